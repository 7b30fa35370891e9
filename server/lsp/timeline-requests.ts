import type { Connection } from 'vscode-languageserver';
import { logStills } from '../features/log/index.js';
import { reportOf } from '../features/report/index.js';
import { type Drawable, frameOf, NO_TRANSCRIPT, timelineOf } from '../features/timeline/index.js';
import { FRAME_REQUEST, type NothingToDraw, REPORT_REQUEST, TIMELINE_REQUEST } from '../protocol/index.js';
import type { Editor } from './editor.js';
import type { ParamsOf } from './questions.js';
import type { Workspace } from './workspace.js';

export function answerTimelineRequests(connection: Connection, editor: Editor, workspace: Workspace): void {
  const answer = <Q extends 'timeline' | 'frame' | 'report'>(
    method: string,
    question: Q,
    drawLog: (drawable: Drawable, params: ParamsOf<Q>) => unknown,
  ): void => {
    const otherwise = (nothing: NothingToDraw): unknown => (question === 'timeline' ? nothing : null);
    connection.onRequest(method, async (params: ParamsOf<Q>): Promise<unknown> => {
      // An opening timeline takes the focus, however late, and VS Code then drops a refresh that is under way.
      if (question === 'timeline') editor.refreshCodeLenses();
      const log = workspace.logs.of(params.uri);
      const stills = log && logStills(log);
      if (stills) return 'message' in stills ? otherwise(stills) : drawLog(stills, params);
      const drawn = await workspace.open(params.uri)?.answer(question, params);
      return drawn ?? otherwise({ kind: 'empty', message: NO_TRANSCRIPT });
    });
  };
  answer(TIMELINE_REQUEST, 'timeline', timelineOf);
  answer(FRAME_REQUEST, 'frame', frameOf);
  answer(REPORT_REQUEST, 'report', reportOf);
}
