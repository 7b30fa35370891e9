import type { Execution, Lock, PlanNote, Trace } from '../../engine/index.js';
import { CAUSES } from '../causes.js';
import { locksRows } from '../subject.js';
import { KNOWN_ERRORS } from '../wording/errors.js';
import { isKeyless } from '../wording/keys.js';
import { count, linesText, list, sentences, unique } from '../wording/words.js';
import { lockedRowsTexts, widestEstimate } from './at-size.js';
import { explainDeadlock } from './deadlock.js';
import { changeText } from './definition-change.js';
import { explainLocks, isRoutine, type LockExplanation } from './lock.js';
import { isRecordLock } from './neighbours.js';
import { notableRivalsOf, rivalText } from './other-plans.js';
import { snapshotConflictText } from './snapshot-conflict.js';
import { aftermathOf } from './steps.js';
import { explainWait } from './wait.js';

/** All that there is to say about one statement, as plain text. */
export interface StatementExplanation {
  outcome: string;
  /** Its deadlocks, its plan, what it released, and how far it can be trusted. */
  notes: string[];
  waits: string[];
  /** The routine ones last. */
  locks: LockExplanation[];
}

export const UNCERTAIN =
  'Uncertain: something that LockLens does not model came before this, so a real server may differ.';
export const RACED = 'Several statements were woken at once, so a real server may run them in another order.';

const KEYLESS = ', the hidden index that keeps a table with no primary key in order of insertion';

export function explainStatement(trace: Trace, execution: Execution): StatementExplanation {
  // Later statements split, inherit and convert its locks. Those are told as they were when it ended.
  const { endedAt } = aftermathOf(trace, execution);
  const onlyLeadsOn = (lock: Lock): boolean =>
    lock.reason === 'undone-insert' || (lock.end === 'converted' && (lock.endedAt ?? 0) < endedAt);
  const lasting = execution.locks.filter((lock) => lock.requestedAt < endedAt && !onlyLeadsOn(lock));
  const locks = explainLocks(trace, lasting);
  const notes = [
    execution.uncertain && execution.outcome.status !== 'unsupported' && UNCERTAIN,
    ...deadlockNotes(trace, execution),
    execution.outcome.status !== 'error' && changeText(execution),
    snapshotConflictText(trace, execution),
    sizeText(execution),
    ...unique(execution.plans.map(planText)),
    otherPlanText(execution),
    plainReadNote(execution),
    releaseText(trace, execution),
  ];
  return {
    outcome: outcomeText(execution),
    notes: notes.filter((note) => typeof note === 'string'),
    waits: execution.waits.map((wait) => explainWait(trace, wait)),
    locks: [...locks.filter((lock) => !lock.routine), ...locks.filter((lock) => lock.routine)],
  };
}

export function outcomeText({ outcome, statement, session, transaction }: Execution): string {
  if (!statement) return `${session}'s waiting statement times out.`;
  switch (outcome.status) {
    case 'waiting':
      return 'Still waiting when the transcript ends.';
    case 'unsupported':
      return outcome.message;
    case 'error':
      return sentences(
        `Error ${outcome.code}: ${outcome.message.replace(/\.?$/, '.')}`,
        transaction?.autocommit === false && KNOWN_ERRORS[outcome.code]?.effect,
      );
    case 'ok':
      if ('rows' in outcome) return `Returns ${count(outcome.rows.length, 'row')}.`;
      return ['insert', 'update', 'delete'].includes(statement.kind)
        ? `${count(outcome.affected, 'row')} affected.`
        : 'OK.';
  }
}

export function planText({ table, index, why }: PlanNote): string {
  return `Reads ${table.name} through ${index.name}${isKeyless({ table, index }) ? KEYLESS : ''}. ${why}`;
}

export function otherPlanText(execution: Execution): string | false {
  const [rival] = notableRivalsOf(execution);
  return rival !== undefined && `${rivalText(execution, rival)} -- @index ${rival.other.pin} shows that.`;
}

export function sizeText(execution: Execution): string | false {
  const { plan, rows } = widestEstimate(execution) ?? {};
  if (!plan?.size || !rows) return false;
  const sample = `The locks listed are those on its sample of ${count(plan.size.sampleRows, 'row')}.`;
  return `At the full size of ${plan.table.name}, this locks ${lockedRowsTexts(execution, rows)[0]}. ${sample}`;
}

function deadlockNotes(trace: Trace, execution: Execution): string[] {
  const { deadlocks, raced } = aftermathOf(trace, execution);
  if (deadlocks.length === 0) return raced ? [RACED] : [];
  return deadlocks.map((deadlock) => {
    const { summary, cause, race } = explainDeadlock(trace, deadlock);
    return sentences(`Deadlock: ${summary}`, `Cause: ${CAUSES[cause].title}.`, race);
  });
}

function plainReadNote(execution: Execution): string | false {
  if (execution.outcome.status !== 'ok' || execution.plans.length === 0) return false;
  if (!locksRows(execution)) return 'A plain SELECT locks no row, and reads past the row locks of others.';
  const isBare = !execution.locks.some(isRecordLock);
  return (
    isBare && 'It takes no new row lock: the transaction already holds what it needs, or there is nothing to lock.'
  );
}

export function releaseText(trace: Trace, execution: Execution): string | false {
  const { released, resumed } = aftermathOf(trace, execution);
  if (released.length === 0) return false;
  const notable = released.filter((lock) => !isRoutine(lock));
  const lines = (notable.length > 0 ? notable : released).map((lock) => lock.execution.entry.line);
  return sentences(
    `Releases the locks that ${execution.session} took on ${linesText(lines)}.`,
    resumed.length > 0 &&
      `That ends the wait of ${list(resumed, (other) => `${other.session} (line ${other.entry.line})`)}.`,
  );
}
