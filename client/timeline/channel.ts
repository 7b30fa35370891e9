import type { HostMessage, ReportData, TimelinePosition, ViewMessage } from '../../server/protocol/index.js';

export interface SavedState {
  uri?: string;
  witness?: number;
  position: TimelinePosition;
}

/** The view's one tie to what is around it: VS Code, or the data of an exported page. */
export interface Channel {
  /** Whether there is an editor whose lines can be gone to. */
  hasEditor: boolean;
  saved: SavedState | undefined;
  save(state: SavedState): void;
  post(message: ViewMessage): void;
  listen(listener: (message: HostMessage) => void): void;
}

declare function acquireVsCodeApi(): {
  postMessage(message: ViewMessage): void;
  getState(): SavedState | undefined;
  setState(state: SavedState): void;
};

export function editorChannel(): Channel {
  const api = acquireVsCodeApi();
  return {
    hasEditor: true,
    saved: api.getState(),
    save: (state) => api.setState(state),
    post: (message) => api.postMessage(message),
    listen: (listener) => window.addEventListener('message', (event) => listener(event.data)),
  };
}

/** Answers as the editor would, from what the page carries. */
export function pageChannel({ title, recordings }: ReportData): Channel {
  let current = recordings[0];
  let send: (message: HostMessage) => void = () => {};

  function post(message: ViewMessage): void {
    if (message.type === 'witness') {
      current = recordings.find(({ content }) => content.kind === 'timeline' && content.witness === message.witness);
    }
    if (!current) return;
    if (message.type === 'frame') {
      const { row, moment = -1 } = message.position;
      send({ type: 'frame', id: message.id, frame: current.frames[row]?.at(moment) ?? null });
    } else if (message.type === 'ready' || message.type === 'witness') {
      send({ type: 'content', title, content: current.content });
    }
  }

  return {
    hasEditor: false,
    saved: undefined,
    save: () => {},
    post,
    listen: (listener) => {
      send = listener;
    },
  };
}
