/** Which feature answers each question about an analyzed document. Questions and answers are plain data. */
import type { CodeActionParams, Diagnostic, Position, Range } from 'vscode-languageserver';
import { deadlockingVersions } from '../analysis/versions.js';
import { type AnalyzedDocument, rangeOf } from '../features/analyzed.js';
import { codeActions } from '../features/code-actions.js';
import { codeLenses } from '../features/code-lens.js';
import { completion } from '../features/completion.js';
import { definition } from '../features/definition.js';
import { diagnostics } from '../features/diagnostics.js';
import { folding } from '../features/folding.js';
import { blockerHighlights } from '../features/highlight.js';
import { hints } from '../features/hints.js';
import { hover } from '../features/hover.js';
import { flatOutline, outline } from '../features/outline.js';
import { reportOf } from '../features/report/index.js';
import { transcriptStatus } from '../features/status.js';
import { frameOf, timelineOf } from '../features/timeline/index.js';
import { sourceOf } from '../features/timeline/source.js';
import type { DocumentStatus, FrameParams, ReportParams, TimelineParams } from '../protocol/index.js';
import type { Transcript } from '../transcript/model.js';
import type { DocumentInput } from './document-input.js';

type At = { position: Position };

export interface News {
  diagnostics: Diagnostic[];
  status: DocumentStatus['transcript'];
  search: AnalyzedDocument['search']['state'];
}

export interface ToVerify {
  transcript: Transcript;
  /** Of each step, by its line. */
  ranges: Map<number, Range>;
}

const question = <P, R>(answer: (analyzed: AnalyzedDocument, params: P, input: DocumentInput) => R): typeof answer =>
  answer;

export const QUESTIONS = {
  isRunnable: question((_, __: null) => true),
  deadlockingVersions: question(({ analysis }, _: null) => deadlockingVersions(analysis)),
  news: question(
    (each, _: null, { client }): News => ({
      diagnostics: diagnostics(each, client),
      status: transcriptStatus(each),
      search: each.search.state,
    }),
  ),
  hints: question((each, { range }: { range: Range }, { settings }) => hints(each, range, settings.hints)),
  hover: question((each, { position }: At, { client }) => hover(each, position, client)),
  codeActions: question((each, params: CodeActionParams, { client }) => codeActions(each, params, client)),
  codeLenses: question((each, _: unknown, { client }) => codeLenses(each, client)),
  highlights: question((each, { position }: At) => blockerHighlights(each, position)),
  folding: question((each, _: unknown) => folding(each)),
  outline: question((each, _: unknown, { client, uri }) =>
    client.nestedSymbols ? outline(each) : flatOutline(uri, outline(each)),
  ),
  completion: question(({ document, analysis }, { position }: At, { client }) =>
    completion(document, analysis, position, client),
  ),
  definition: question((each, { position }: At, { includes }) => {
    const files = [...includes.values()].flatMap((result) => ('file' in result ? result : []));
    return definition(each, position, (file) => files.find((result) => result.file === file)?.text);
  }),
  timeline: question((each, params: TimelineParams) => timelineOf(sourceOf(each), params)),
  frame: question((each, params: FrameParams) => frameOf(sourceOf(each), params)),
  report: question((each, params: ReportParams) => reportOf(sourceOf(each), params)),
  toVerify: question(
    ({ document, analysis: { transcript } }, _: null): ToVerify => ({
      transcript,
      ranges: new Map(transcript.script.map(({ line, span }) => [line, rangeOf(document, span)])),
    }),
  ),
};

export type Question = keyof typeof QUESTIONS;
export type ParamsOf<Q extends Question> = Parameters<(typeof QUESTIONS)[Q]>[1];
export type AnswerOf<Q extends Question> = ReturnType<(typeof QUESTIONS)[Q]>;
