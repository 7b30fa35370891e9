import type { Connection } from 'vscode-languageserver';
import { logStills } from '../features/log/index.js';
import { reportOf } from '../features/report/index.js';
import { type Drawable, frameOf, NO_TRANSCRIPT, timelineOf } from '../features/timeline/index.js';
import { sourceOf } from '../features/timeline/source.js';
import {
  FRAME_REQUEST,
  type Frame,
  type FrameParams,
  type NothingToDraw,
  REPORT_REQUEST,
  type ReportParams,
  TIMELINE_REQUEST,
  type TimelineParams,
} from '../protocol/index.js';
import type { Workspace } from './workspace.js';

export { NO_TRANSCRIPT };

export function answerTimelineRequests(connection: Connection, workspace: Workspace): void {
  const answer = <P extends TimelineParams, R>(
    method: string,
    draw: (drawable: Drawable, params: P) => R,
    otherwise: (nothing: NothingToDraw) => R,
  ): void => {
    connection.onRequest(method, (params: P): unknown => {
      const subject = subjectOf(workspace, params.uri);
      return 'message' in subject ? otherwise(subject) : draw(subject, params);
    });
  };
  answer(TIMELINE_REQUEST, timelineOf, (nothing) => nothing);
  answer<FrameParams, Frame | null>(FRAME_REQUEST, frameOf, () => null);
  answer<ReportParams, string | null>(REPORT_REQUEST, reportOf, () => null);
}

function subjectOf(workspace: Workspace, uri: string): Drawable | NothingToDraw {
  const log = workspace.logs.of(uri);
  if (log) return logStills(log);
  const analyzed = workspace.analyzed(uri);
  if (!analyzed) return { kind: 'empty', message: NO_TRANSCRIPT };
  return sourceOf(analyzed);
}
