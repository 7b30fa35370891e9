import { roughly } from '../explain/at-size.js';
/** A hazard that several statements share is told once, on the first. */

import { type Execution, type PlanNote, type RecordLock, SUPREMUM, type Trace } from '../../engine/index.js';
import { closesTableEnd, keptLocks } from '../explain/coverage.js';
import { explainLock } from '../explain/lock.js';
import { belowWhenTaken, isRecordLock } from '../explain/neighbours.js';
import { wasWaiting } from '../explain/wait.js';
import { type Finding, type Fix, finding, related } from '../finding.js';
import { deadlocksOf, executionsOf, type Subject } from '../subject.js';
import { list, sentences, unique, uniqueBy } from '../wording/words.js';
import { appendToSetup } from './edits.js';
import { createIndex, INDEX_CAVEAT } from './new-index.js';

/** How many absent integers make a gap wide. */
const WIDE_GAP = 1000;

export function wholeTableLocks(subject: Subject): Finding[] {
  const { trace } = subject;
  const scans = executionsOf(trace).flatMap((execution) =>
    execution.plans.filter((plan) => locksWholeTable(execution, plan)).map((plan) => ({ execution, plan })),
  );
  return uniqueBy(scans, ({ plan }) => `${plan.table.name} ${plan.wantedColumns}`).map(({ execution, plan }) => {
    const until = execution.transaction?.autocommit ? 'while it runs' : `until ${execution.session}'s transaction ends`;
    const message = sentences(
      `This locks every row and gap of ${plan.table.name}${plan.size ? `, ${roughly(plan.size.tableRows)} rows` : ''}, so nobody else can write to the table ${until}.`,
      plan.why,
      plan.wantedColumns.length > 0 && `An index on (${plan.wantedColumns.join(', ')}) would narrow the locks.`,
    );
    return finding('whole-table-lock', execution.entry, message, { fixes: indexFixes(subject, plan) });
  });
}

/** The index goes at the end of the set-up, so the table must exist by then. */
export function indexFixes(subject: Subject, plan: PlanNote): Fix[] {
  const { table, wantedColumns } = plan;
  if (wantedColumns.length === 0 || subject.trace.initial.definition(table.name) !== table) return [];
  const edits = [appendToSetup(subject, [`${createIndex(plan)};`])];
  return [{ title: `Add an index on ${table.name} (${wantedColumns.join(', ')})`, edits, caveat: INDEX_CAVEAT }];
}

export function locksWholeTable({ locks }: Execution, { table, lacksIndex }: PlanNote): boolean {
  return (
    lacksIndex &&
    locks.some((lock) => lock.reason === 'index-end' && isRecordLock(lock) && lock.address.table === table)
  );
}

export function failedInserts({ trace }: Subject): Finding[] {
  const executions = executionsOf(trace);
  return executions.flatMap((execution, position) => {
    const { outcome, transaction, session, entry } = execution;
    const endsNext = transaction?.ended !== undefined && transaction.ended.by === executions[position + 1];
    if (outcome.status !== 'error' || endsNext) return [];
    const lock = keptLocks(trace, execution).filter(isRecordLock).find(closesTableEnd);
    if (!lock) return [];
    const { interval, place } = explainLock(trace, lock);
    const message = `The insert fails, but undoing its row leaves a lock on ${interval} in ${place}. Until ${session}'s transaction ends, nobody else can append a row to ${lock.address.table.name}. Roll back at once after the error, or use READ COMMITTED.`;
    return finding('failed-insert-blocks', entry, message);
  });
}

export function wideGapLocks({ trace }: Subject): Finding[] {
  const inDeadlocks = new Set(deadlocksOf(trace).flatMap(({ cycle }) => cycle.map((member) => member.blockedBy)));
  const locks = executionsOf(trace).flatMap((execution) =>
    keptLocks(trace, execution)
      .filter(isRecordLock)
      .filter((lock) => lock.reason === 'missing-key' && !inDeadlocks.has(lock) && isWide(trace, lock)),
  );
  return uniqueBy(locks, (lock) => lock.address).map((lock) => {
    const { interval, place, stops } = explainLock(trace, lock);
    const message = `The search finds no row, so it locks the whole gap ${interval} in ${place} until ${lock.session}'s transaction ends. ${stops}`;
    return finding('wide-gap-lock', lock.execution.entry, message);
  });
}

/** The gap after the last record is the widest of all: growing keys all go there. An empty table has its own finding. */
function isWide(trace: Trace, lock: RecordLock): boolean {
  const below = belowWhenTaken(trace)(lock);
  if (!below) return false;
  if (lock.record === SUPREMUM) return true;
  const isInteger = lock.address.index.parts[0]?.column.type.kind === 'integer' && below.key[0] !== null;
  return isInteger && Math.abs(Number(lock.record.key[0]) - Number(below.key[0])) > WIDE_GAP;
}

export function ddlBehindTransactions({ trace }: Subject): Finding[] {
  const waits = executionsOf(trace).flatMap((execution) =>
    execution.waits.filter(({ lock }) => lock.kind === 'metadata'),
  );
  const ddlWaits = waits.filter(({ lock }) => lock.reason === 'definition-change');
  return uniqueBy(ddlWaits, ({ lock }) => lock.execution).flatMap(({ lock, blockers }) => {
    const open = blockers.filter((one) => !wasWaiting(one, lock.requestedAt) && one.reason !== 'lock-tables');
    const holders = unique(open.flatMap((one) => (one.reason === 'definition-change' ? [] : one.session)));
    if (holders.length === 0 || lock.kind !== 'metadata') return [];
    const queued = waits.filter((wait) => wait.blockers.includes(lock)).map((wait) => wait.lock.execution);
    const message = sentences(
      `This DDL waits for the open transaction of ${list(holders)}, and every later statement ${lock.scope === 'table' ? 'on' : 'that calls'} ${lock.name} queues behind it.`,
      'Set a short lock_wait_timeout in the session that runs DDL, and retry.',
    );
    return finding('ddl-behind-transaction', lock.execution.entry, message, {
      related: queued.map(({ entry, session }) => related(entry, `${session} is stuck behind the DDL.`)),
    });
  });
}
