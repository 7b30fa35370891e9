import { useLayoutEffect, useReducer, useRef } from 'preact/hooks';
import type { ContentMessage, Frame, HostMessage, TimelinePosition } from '../../server/protocol/index.js';
import type { Channel, SavedState } from './channel.js';
import { atLine, clamped } from './navigation.js';

export interface ViewState extends SavedState {
  shown?: ContentMessage;
  /** It stays up until the next one arrives, so that stepping does not flicker. */
  frame?: Frame;
  /** The lock of `frame` that was asked "why?", and the part of the view that asked. */
  asked?: { lock: number; place: string };
  /** The answer makes room while the user looks at anything but the deadlock. */
  folded?: boolean;
}

export type Action =
  | HostMessage
  | { type: 'go'; position: TimelinePosition }
  | { type: 'ask'; asked: ViewState['asked'] }
  | { type: 'unfold' };

function withContent(state: ViewState, shown: ContentMessage): ViewState {
  const { uri, content, cursorLine } = shown;
  if (content.kind === 'empty') return { uri, shown, position: { row: 0 } };
  if (content.kind === 'stills') {
    const kept = uri === state.uri && state.position.row < content.stills.length;
    return { uri, shown, position: kept ? state.position : { row: 0 } };
  }
  const { witness } = content;
  const hadRows = state.shown === undefined ? state.uri !== undefined : state.shown.content.kind === 'timeline';
  const same = hadRows && uri === state.uri && witness === state.witness;
  const kept = same ? clamped(content, state.position) : undefined;
  // A restored position, and a witness that was just chosen, matter more than where the cursor happens to be.
  const followsCursor = cursorLine !== undefined && (same ? state.shown !== undefined : witness === undefined);
  const picked = followsCursor ? atLine(content.rows, cursorLine, kept) : undefined;
  const position = picked ?? kept ?? { row: content.highlight };
  return { uri, witness, shown, position, frame: same ? state.frame : undefined, folded: same && state.folded };
}

function movedTo(state: ViewState, position: TimelinePosition): ViewState {
  const content = state.shown?.content;
  if (content?.kind !== 'timeline' || position === state.position) return { ...state, position };
  const atDeadlock = content.rows[position.row]?.kind === 'deadlock' && position.moment === undefined;
  return { ...state, position, folded: content.answer !== undefined && !atDeadlock };
}

/** An open answer outlives a redrawing, such as that at the end of a search, if its lock is still the same. */
function withFrame(state: ViewState, frame: Frame | undefined): ViewState {
  const { lock = -1 } = state.asked ?? {};
  const [before, now] = [state.frame?.locks[lock], frame?.locks[lock]];
  const stays = now !== undefined && now.title === before?.title && now.session === before.session;
  return { ...state, frame, asked: stays ? state.asked : undefined };
}

export function reduce(state: ViewState, action: Action): ViewState {
  switch (action.type) {
    case 'content':
      return withContent(state, action);
    case 'frame':
      return withFrame(state, action.frame ?? undefined);
    case 'cursor': {
      const content = state.shown?.content;
      const position = content?.kind === 'timeline' ? atLine(content.rows, action.line, state.position) : undefined;
      return position ? movedTo(state, position) : state;
    }
    case 'go':
      return { ...movedTo(state, action.position), asked: undefined };
    case 'unfold':
      return { ...state, folded: false };
    case 'focus':
      return state;
    case 'ask':
      return { ...state, asked: action.asked };
  }
}

/** Keeps the view in step with its host: asks for the frame of each position, and saves what a reload needs. */
export function useViewState(channel: Channel): [ViewState, (action: Action) => void] {
  const [state, dispatch] = useReducer<ViewState, Action>(reduce, channel.saved ?? { position: { row: 0 } });
  const latestRequest = useRef(0);
  const { shown, uri, witness, position } = state;

  useLayoutEffect(() => {
    channel.listen((message) => {
      if (message.type === 'focus') window.focus();
      else if (message.type !== 'frame' || message.id === latestRequest.current) dispatch(message);
    });
    channel.post({ type: 'ready', uri: channel.saved?.uri, witness: channel.saved?.witness });
  }, [channel]);

  useLayoutEffect(() => {
    if (!shown) return;
    channel.save({ uri, witness, position });
    latestRequest.current += 1;
    if (shown.content.kind === 'timeline') channel.post({ type: 'frame', id: latestRequest.current, position });
  }, [channel, shown, uri, witness, position]);

  return [state, dispatch];
}
