/** How well a simulated deadlock agrees with a logged one. */
import { wasWaiting } from '../../advice/explain/wait.js';
import {
  type Deadlock,
  type DeadlockMember,
  type Lock,
  modeText,
  type RecordLock,
  SUPREMUM,
  type Trace,
} from '../../engine/index.js';
import { decodeRecord, type Tables } from '../decode.js';
import type { LoggedDeadlock, LoggedLock } from '../model.js';
import { type LoggedWait, modeTextOf, waitsOf } from '../relations.js';
import { sameValue } from './rows/made-row.js';

/** What agrees besides the statements, indexes and modes, which always do. Undefined where the log does not say. */
export interface Fit {
  /** The modes of the locks that stand in the way. */
  holds: boolean | undefined;
  records: boolean | undefined;
  counts: boolean | undefined;
  victim: boolean | undefined;
  /** Statements run at once, so a real server deadlocks only some of the time. */
  race: boolean;
  /** The lower, the better; 0 is a perfect fit. */
  distance: number;
}

const WEIGHTS = { hold: 20, record: 6, victim: 2, deleteMark: 2 };
const RACE_WEIGHT = 60;
const MAX_COUNT_DIFFERENCE = 3;

export function isOnSameIndex(lock: Lock, logged: LoggedLock): boolean {
  if (lock.kind === 'metadata') return false;
  const table = lock.kind === 'table' ? lock.table : lock.address.table;
  const index = lock.kind === 'table' ? undefined : lock.address.index.name;
  const isNamed = logged.table === '' || table.name.toLowerCase() === logged.table.toLowerCase();
  return isNamed && index?.toLowerCase() === logged.index?.toLowerCase();
}

export function isSameLock(lock: Lock, logged: LoggedLock): boolean {
  return isOnSameIndex(lock, logged) && modeText(lock) === modeTextOf(logged);
}

/** Numbers that the server gives to new rows are left out, and so is the end of a field that the dump cuts off. */
export function isOnLoggedRecord(lock: Lock, logged: LoggedLock, tables: Tables): boolean | undefined {
  const [record] = logged.records;
  if (!record || (lock.kind !== 'record' && lock.kind !== 'implicit')) return undefined;
  if (record.supremum || lock.record === SUPREMUM) return record.supremum && lock.record === SUPREMUM;
  const { key } = decodeRecord(record, logged, tables);
  if (key.length === 0) return undefined;
  return key.every(({ column, value, cut, logged: { position } }) => {
    const own = lock.record.key[position];
    const isNumbered =
      column?.hidden === 'row-id' || (column?.autoIncrement && lock.record.writer !== 0 && !lock.record.previous);
    if (!column || isNumbered) return true;
    return cut ? String(own).startsWith(String(value)) : sameValue(own, value, column);
  });
}

/** Judges whether a member's statement can be that of the log's transaction at this position. */
type Accepts = (member: DeadlockMember, position: number) => boolean;

/** Each way of turning the cycle that gives it the log's waits, in the log's order. */
function alignments({ cycle }: Deadlock, logged: LoggedDeadlock, accepts: Accepts): DeadlockMember[][] {
  const waits = waitsOf(logged);
  // Before 8.0.18 a log shows two transactions of a cycle, however long it is.
  if (cycle.length < waits.length || (cycle.length > waits.length && logged.format === '8.0')) return [];
  const agrees = (member: DeadlockMember, at: number): boolean =>
    waits[at] !== undefined &&
    isSameLock(member.waitsFor, waits[at].wants) &&
    accepts(member, at) &&
    !member.execution.uncertain;
  return cycle
    .map((_, start) => [...cycle.slice(start), ...cycle.slice(0, start)].slice(0, waits.length))
    .filter((members) => members.every(agrees));
}

/** Undefined unless the trace has a deadlock with the log's waits, and nothing unmodelled before it. */
export function fitOf(trace: Trace, logged: LoggedDeadlock, tables: Tables, accepts: Accepts): Fit | undefined {
  const step = trace.steps.find(({ deadlocks }) => deadlocks.length > 0);
  const deadlock = step?.deadlocks[0];
  // A server shows only the latest of two deadlocks.
  if (!step || !deadlock || step.deadlocks.length > 1) return undefined;
  const fits = alignments(deadlock, logged, accepts).map((members) => {
    const comparisons = waitsOf(logged).flatMap((wait, at) => {
      const member = members[at];
      if (!member) return [];
      const victim = logged.victim?.number === wait.waiter.number ? member === deadlock.victim : undefined;
      return { ...compare(member, wait, tables, trace, deadlock.at), victim };
    });
    return sumUp(comparisons, step.race);
  });
  return fits.sort((a, b) => a.distance - b.distance)[0];
}

type Aspect = keyof typeof WEIGHTS;

/** Whether one member agrees with its transaction in each aspect that the log shows, and how far off each count is. */
type Comparison = Partial<Record<Aspect, boolean>> & { counts: number[] };

function compare(
  member: DeadlockMember,
  { waiter, wants, behind }: LoggedWait,
  tables: Tables,
  trace: Trace,
  at: number,
): Comparison {
  const { waitsFor, blockedBy } = member;
  const [record] = wants.records;
  const counts = [
    [member.lockStructures, waiter.lockStructures],
    [member.rowLocks, waiter.rowLocks],
    [member.undoRecords, waiter.undoEntries],
  ];
  return {
    hold: behind && isSameLock(blockedBy, behind) && behind.waiting === wasWaiting(blockedBy, at),
    record: isOnLoggedRecord(waitsFor, wants, tables),
    deleteMark:
      record && waitsFor.kind === 'record' ? record.deleteMarked === isDeleteMarked(trace, waitsFor, at) : undefined,
    counts: counts.flatMap(([own = 0, logged]) => (logged === undefined ? [] : countDistance(own, logged))),
  };
}

function sumUp(comparisons: Comparison[], race: boolean): Fit {
  const verdicts = (aspect: Aspect): boolean[] => comparisons.flatMap((each) => each[aspect] ?? []);
  const all = (found: boolean[]): boolean | undefined => (found.length > 0 ? !found.includes(false) : undefined);
  const counts = comparisons.flatMap((each) => each.counts);
  const misses = (Object.keys(WEIGHTS) as Aspect[]).flatMap((aspect) =>
    verdicts(aspect).map((agrees) => (agrees ? 0 : WEIGHTS[aspect])),
  );
  return {
    holds: all(verdicts('hold')),
    records: all([...verdicts('record'), ...verdicts('deleteMark')]),
    victim: all(verdicts('victim')),
    counts: all(counts.map((distance) => distance === 0)),
    race,
    distance: [...misses, ...counts].reduce((sum, part) => sum + part, race ? RACE_WEIGHT : 0),
  };
}

/** Statements that have no part in the cycle add to a log's counts, so too few tells less than too many, and far off no more than near. */
function countDistance(own: number, logged: number): number {
  return Math.min(MAX_COUNT_DIFFERENCE, Math.abs(own - logged)) * (own < logged ? 0.5 : 1);
}

function isDeleteMarked({ events }: Trace, { address, record }: RecordLock, at: number): boolean {
  const written = events.findLast(
    (event, position) =>
      position < at &&
      event.type === 'written' &&
      event.address === address &&
      event.record.heapNumber === record.heapNumber,
  );
  return written?.type === 'written' ? written.record.deleteMarked : record.deleteMarked;
}
