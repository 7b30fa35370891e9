import { explainLocks, isRoutine } from '../../advice/explain/lock.js';
import { outcomeText } from '../../advice/explain/statement.js';
import { headline } from '../../advice/explain/summary.js';
import { blockingSessions } from '../../advice/explain/wait.js';
import { KNOWN_ERRORS } from '../../advice/wording/errors.js';
import { list, shorten } from '../../advice/wording/words.js';
import type { Execution, Trace } from '../../engine/index.js';
import type { TimelineRow, Tone, Verdict } from '../../protocol/index.js';
import { lastLineOf } from '../../transcript/positions.js';
import type { Chapter } from './chapters.js';
import { nestedSteps } from './nested.js';
import type { Story } from './story.js';

const LONGEST_SQL = 240;
const LONGEST_RESULT = 64;

/** `text` is the document, in which a statement's last line is found. */
export function rowsOf({ trace, sessions, chapters, moments }: Story, text: string): TimelineRow[] {
  return chapters.map((chapter, row) => {
    const { execution, step } = chapter;
    const entry = chapter.opens ? step.execution.entry : execution.entry;
    return {
      kind: kindOf(chapter),
      step: chapter.stepNumber,
      session: sessions.indexOf(execution.session),
      line: entry.line,
      endLine: lastLineOf(text, entry),
      sql: execution.entry.kind === 'statement' ? shorten(execution.entry.sql, LONGEST_SQL) : '',
      result: resultOf(trace, chapter),
      waitsFor: chapter.is === 'waited' ? blockingSessions(chapter.wait).map((name) => sessions.indexOf(name)) : [],
      ends: chapter.is === 'ended' ? endingOf(execution) : undefined,
      race: step.race && chapter.opens,
      inferred: (chapter.opens && entry.kind === 'statement' && entry.inferred) || undefined,
      nested: nestedSteps(trace, chapter, moments[row] ?? []),
      moments: moments[row]?.length ?? 0,
    };
  });
}

function kindOf({ opens, step, is }: Chapter): TimelineRow['kind'] {
  if (opens) return step.execution.statement ? 'statement' : 'timeout';
  if (is === 'deadlock') return 'deadlock';
  return is === 'waited' ? 'waits-again' : 'resumed';
}

function endingOf(execution: Execution): TimelineRow['ends'] {
  const { ended, autocommit } = execution.transaction ?? {};
  return ended?.by === execution && (!autocommit || ended.how === 'victim') ? ended.how : undefined;
}

/** What came of a row, in a few words. It never tells what a later row will. */
export function resultOf(trace: Trace, chapter: Chapter): Verdict {
  const { execution } = chapter;
  switch (chapter.is) {
    case 'interrupted':
      return { text: progressText(trace, chapter), tone: 'plain' };
    case 'deadlock':
      if (chapter.deadlock.detector === 'none') return { text: 'Deadlock, which MySQL does not detect', tone: 'bad' };
      return { text: `Deadlock: ${execution.session} is the victim`, tone: 'bad' };
    case 'waited': {
      const holders = list(blockingSessions(chapter.wait));
      const text = chapter.opens ? `waits for ${holders}` : `${verbOf(execution)} goes on, then waits for ${holders}`;
      return { text, tone: 'waiting' };
    }
    case 'ended': {
      const inOneGo = chapter.opens && execution === chapter.step.execution;
      const text = inOneGo ? headline(trace, execution, LONGEST_RESULT) : laterEnding(execution);
      return { text, tone: toneOf(execution) };
    }
  }
}

function progressText(trace: Trace, { execution, opens, firstEvent, endEvent }: Chapter): string {
  const taken = execution.locks.filter(
    (lock) => lock.requestedAt >= firstEvent && lock.requestedAt < endEvent && !isRoutine(lock),
  );
  const last = explainLocks(trace, taken).at(-1);
  const start = opens ? 'starts' : `${verbOf(execution)} goes on`;
  return last ? `${start}, and locks ${last.interval ? `${last.interval} in ` : ''}${last.place}` : start;
}

function laterEnding(execution: Execution): string {
  const { outcome } = execution;
  const verb = verbOf(execution);
  if (outcome.status === 'unsupported') return `${verb} is not modelled`;
  if (outcome.status !== 'error') {
    const sentence = outcomeText(execution).replace(/^Returns/, 'returns');
    return `${verb} completes: ${sentence.slice(0, -1)}`;
  }
  const what = endingOf(execution) === 'victim' ? 'rolled back' : KNOWN_ERRORS[outcome.code]?.brief;
  return `${verb} fails with ${outcome.code}${what ? `: ${what}` : ''}`;
}

function verbOf({ entry }: Execution): string {
  const word = entry.kind === 'statement' ? /^[a-z]+/i.exec(entry.sql)?.[0] : undefined;
  return word?.toUpperCase() ?? 'The statement';
}

function toneOf({ outcome, uncertain }: Execution): Tone {
  if (outcome.status === 'unsupported' || uncertain) return 'unknown';
  return outcome.status === 'error' ? 'bad' : 'plain';
}
