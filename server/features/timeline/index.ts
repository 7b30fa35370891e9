import type { Analysis } from '../../analysis/index.js';
import { titleOf } from '../../dialect/index.js';
import type { Trace } from '../../engine/index.js';
import type { Witness } from '../../explore/index.js';
import type {
  Frame,
  Stills,
  Timeline,
  TimelineContent,
  TimelineParams,
  TimelinePosition,
} from '../../protocol/index.js';
import { answerOf, leadingCase } from './answer.js';
import { frameAt } from './frame.js';
import { rowsOf } from './rows.js';
import { type Source, traceOf } from './source.js';
import { spansOf } from './spans.js';
import { type Story, storyOf } from './story.js';
import { verdictOf } from './verdict.js';

/** A transcript, or the frames that were made of a deadlock log. */
export type Drawable = Source | Stills;

export type Order = Pick<TimelineParams, 'witness'>;

export const NO_TRANSCRIPT =
  'LockLens found no transcript here. Paste a deadlock log, or put "-- @session A" above the statements that each session runs. For any other SQL, run "LockLens: Analyze This File".';
const NO_STEPS = 'So far no session runs anything. Write its statements under its "-- @session" line.';

const stories = new WeakMap<Trace, Story>();

function storyFor(analysis: Analysis, witness: Witness | undefined): Story {
  const trace = traceOf(analysis, witness);
  const story = stories.get(trace) ?? storyOf(trace, analysis.transcript.sessions);
  stories.set(trace, story);
  return story;
}

/** The lanes. */
export function timelineOf(drawable: Drawable, order: Order): TimelineContent {
  if (!('analysis' in drawable)) return drawable;
  const { analysis, search } = drawable;
  const { trace, transcript, isRunnable } = analysis;
  if (trace.steps.length === 0 && transcript.namesSessions) {
    return { kind: 'empty', message: NO_STEPS };
  }
  if (!isRunnable || trace.steps.length === 0) return { kind: 'empty', message: NO_TRANSCRIPT };
  const witness = search?.witnesses[order.witness ?? -1];
  const story = storyFor(analysis, witness);
  const rows = rowsOf(story, analysis.text);
  const spans = spansOf(story);
  const leading = leadingCase(drawable, witness);
  return {
    kind: 'timeline',
    answer: leading && answerOf(drawable, leading),
    covered: leading ? undefined : search?.note,
    server: titleOf(trace.dialect.name),
    verdict: verdictOf(story.trace, search),
    witnesses: search?.witnesses.map(({ title }) => title) ?? [],
    witness: witness && order.witness,
    sessions: story.sessions,
    rows,
    spans,
    highlight: highlightOf({ rows, spans }),
  };
}

/** The locks at one position; null when there is no such position. */
export function frameOf(drawable: Drawable, position: Order & TimelinePosition): Frame | null {
  if (!('analysis' in drawable)) return null;
  const witness = drawable.search?.witnesses[position.witness ?? -1];
  return frameAt(storyFor(drawable.analysis, witness), position) ?? null;
}

function highlightOf({ rows, spans }: Pick<Timeline, 'rows' | 'spans'>): number {
  const candidates = [
    rows.findIndex((row) => row.kind === 'deadlock'),
    rows.findIndex((row) => row.waitsFor.length > 0),
    spans.findLast((span) => span.kind === 'locks')?.from ?? -1,
  ];
  return candidates.find((row) => row >= 0) ?? rows.length - 1;
}
