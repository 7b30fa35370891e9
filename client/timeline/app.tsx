import type { VNode } from 'preact';
import type { Stills, Timeline, TimelinePosition } from '../../server/protocol/index.js';
import type { Channel } from './channel.js';
import { Details } from './details.js';
import { EmptyState } from './empty-state.js';
import { Lanes } from './lanes.js';
import { Moments } from './moments.js';
import { KEY_MOVES, type Move, moved } from './navigation.js';
import { type Action, useViewState, type ViewState } from './state.js';
import { OrderPicker, Picker, Stepper, Toolbar } from './toolbar.js';
import type { Asking } from './why.js';

interface ViewProps<Content> {
  content: Content;
  title: string;
  state: ViewState;
  dispatch(action: Action): void;
  channel: Channel;
}

export function App({ channel }: { channel: Channel }): VNode | null {
  const [state, dispatch] = useViewState(channel);
  if (!state.shown) return null;
  const { content, title } = state.shown;
  const props = { title, state, dispatch, channel };
  switch (content.kind) {
    case 'empty':
      return <EmptyState message={content.message} run={(command) => channel.post({ type: 'command', command })} />;
    case 'stills':
      return <StillsView content={content} {...props} />;
    case 'timeline':
      return <TimelineView content={content} {...props} />;
  }
}

function askingOf({ state, dispatch, channel }: ViewProps<unknown>): Asking {
  return {
    asked: state.asked,
    ask: (asked) => dispatch({ type: 'ask', asked }),
    goToLine: channel.hasEditor ? (line) => channel.post({ type: 'reveal', line, focus: true }) : undefined,
  };
}

function TimelineView(props: ViewProps<Timeline>): VNode {
  const { content: timeline, title, state, dispatch, channel } = props;
  const { frame, position } = state;
  const asking = askingOf(props);
  // As a key, it makes another file or order start unscrolled.
  const order = `${state.uri} ${timeline.witness}`;

  function go(target: TimelinePosition | undefined): void {
    const row = target && timeline.rows[target.row];
    if (!row) return;
    dispatch({ type: 'go', position: target });
    channel.post({ type: 'reveal', line: row.line, focus: false });
  }
  const move = (how: Move): void => go(moved(timeline.rows, position, how));
  const canMove = (how: Move): boolean => moved(timeline.rows, position, how) !== undefined;

  function onKeyDown(event: KeyboardEvent): void {
    const how = KEY_MOVES[event.key];
    const ownsArrows = event.target instanceof Element && event.target.closest('select, .details') !== null;
    if (!how || ownsArrows || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move(how);
  }

  return (
    <main class="view" onKeyDown={onKeyDown}>
      <Toolbar verdict={timeline.verdict} source={`${title} · ${timeline.server}`}>
        <OrderPicker timeline={timeline} choose={(witness) => channel.post({ type: 'witness', witness })} />
        <div class="controls">
          <Moments count={timeline.rows[position.row]?.moments ?? 0} position={position} go={go} move={move} />
          <Stepper rows={timeline.rows} row={position.row} move={move} canMove={canMove} />
        </div>
      </Toolbar>
      <div class="panes">
        <Lanes
          key={order}
          timeline={timeline}
          selected={position.row}
          asked={state.asked && frame?.locks[state.asked.lock]}
          select={(row) => go({ row })}
          goToLine={asking.goToLine}
        />
        <Details key={`details ${order}`} frame={frame} asking={asking} withLanes />
      </div>
    </main>
  );
}

function StillsView(props: ViewProps<Stills>): VNode {
  const { content, title, state, dispatch } = props;
  return (
    <main class="view">
      <Toolbar verdict={content.verdict} source={title}>
        {content.stills.length > 1 && (
          <Picker
            label="Deadlock"
            options={content.stills.map((still) => still.title)}
            chosen={state.position.row}
            choose={(row) => dispatch({ type: 'go', position: { row } })}
          />
        )}
      </Toolbar>
      <div class="panes">
        <Details frame={content.stills[state.position.row]?.frame} asking={askingOf(props)} withLanes={false} />
      </div>
    </main>
  );
}
