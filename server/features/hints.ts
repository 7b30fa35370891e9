import type { InlayHint, Range } from 'vscode-languageserver';
import { headline } from '../advice/explain/summary.js';
import { shorten } from '../advice/wording/words.js';
import { ER, sqlStateOf } from '../base/server-errors.js';
import type { Execution } from '../engine/index.js';
import type { ScriptEntry } from '../transcript/model.js';
import { type AnalyzedDocument, linesOf } from './analyzed.js';
import { statementAround } from './names.js';
import { visible } from './visible.js';

export const HINT_DETAILS = ['all', 'problems', 'off'] as const;
export type HintDetail = (typeof HINT_DETAILS)[number];

/** An editor cuts a line's hints at this many characters in all. */
export const LINE_BUDGET = 43;
/** A shorter hint says nothing. */
const SHORTEST = 10;
const SIGNS = { deadlock: '⚡ ', wait: '◷ ', none: '' };

interface Candidate {
  entry: ScriptEntry;
  isProblem: boolean;
  label(budget: number): string;
}

export function hints(analyzed: AnalyzedDocument, range: Range, detail: HintDetail): InlayHint[] {
  if (detail === 'off') return [];
  const { document } = analyzed;
  const { start, end } = linesOf(document, range);
  const byLine = new Map<number, Candidate[]>();
  for (const candidate of candidates(analyzed)) {
    const at = candidate.entry.span.end;
    // A statement that LockLens supplied has no text to stand beside.
    if (at === candidate.entry.span.start) continue;
    if (at < start || at > end || (detail === 'problems' && !candidate.isProblem)) continue;
    const { line } = document.positionAt(at);
    const sharing = byLine.get(line);
    if (sharing) sharing.push(candidate);
    else byLine.set(line, [candidate]);
  }
  return [...byLine]
    .sort(([a], [b]) => a - b)
    .flatMap(([, sharing]) => shareLine(sharing))
    .map(({ entry, label }) => ({ position: document.positionAt(entry.span.end), label, paddingLeft: true }));
}

function candidates({ analysis, typingAt }: AnalyzedDocument): Candidate[] {
  const { trace } = analysis;
  const typed = typingAt === undefined ? undefined : statementAround(analysis, typingAt);
  const shown = trace.steps.filter(
    ({ execution }) => execution.entry.span.start !== typed?.start || !isUnfinished(execution),
  );
  const ran = shown.map(({ execution }): Candidate => {
    const sign = SIGNS[troubleOf(execution) ?? 'none'];
    const label = (budget: number): string =>
      shorten(sign + visible(headline(trace, execution, budget - sign.length)), budget);
    return { entry: execution.entry, isProblem: isProblem(execution), label };
  });
  const label = (budget: number): string => {
    const reasoned = 'never runs: its session still waits';
    return reasoned.length <= budget ? reasoned : 'never runs';
  };
  return [...ran, ...trace.unreached.map((entry) => ({ entry, isProblem: true, label }))];
}

/** What makes a statement stand out. */
export function troubleOf({ outcome, waits }: Execution): 'deadlock' | 'wait' | undefined {
  if (outcome.status === 'error' && outcome.code === ER.LOCK_DEADLOCK) return 'deadlock';
  return waits.length > 0 ? 'wait' : undefined;
}

/** It failed before it reached a row, as a statement does that is half typed. */
function isUnfinished({ outcome, waits, locks }: Execution): boolean {
  if (outcome.status === 'unsupported') return true;
  const isMisread = outcome.status === 'error' && /^42/.test(sqlStateOf(outcome.code));
  return isMisread && waits.length === 0 && locks.every(({ kind }) => kind === 'metadata');
}

function isProblem({ outcome, waits }: Execution): boolean {
  return outcome.status !== 'ok' || waits.length > 0;
}

/** Statements on one line split its budget. When there are too many, waits and errors go first. */
function shareLine(sharing: Candidate[]): { entry: ScriptEntry; label: string }[] {
  const speaking = sharing.map((each) => ({ each, full: each.label(LINE_BUDGET) })).filter(({ full }) => full !== '');
  const shown = speaking
    .sort((a, b) => Number(b.each.isProblem) - Number(a.each.isProblem))
    .slice(0, Math.floor(LINE_BUDGET / SHORTEST))
    .sort((a, b) => a.full.length - b.full.length);
  let left = LINE_BUDGET;
  const labelled = shown.map(({ each, full }, position) => {
    const share = Math.floor(left / (shown.length - position));
    const label = full.length <= share ? full : each.label(share);
    left -= label.length;
    return { entry: each.entry, label };
  });
  return labelled.sort((a, b) => a.entry.span.end - b.entry.span.end);
}
