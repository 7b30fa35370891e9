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
import type { LoggedDeadlock, LoggedLock, LoggedTransaction } from '../model.js';
import { isOnSupremum, type LoggedWait, modeTextOf, queuedBehind, waitsOf } from '../relations.js';
import { sameValue } from './rows/made-row.js';
import { COUNT, MISMATCH } from './scores.js';

/** What agrees besides the statements, indexes and kinds of lock, which always do. Undefined where the log does not say. */
export interface Fit {
  /** The modes of the locks that stand in the way. */
  holds: boolean | undefined;
  records: boolean | undefined;
  counts: boolean | undefined;
  victim: boolean | undefined;
  /** Each wait is for a record or for the end of the index, as logged. */
  modes: boolean;
  /** Some transaction has more changes or lock structures than the log counts. */
  exceeds: boolean;
  /** Statements run at once, so a real server deadlocks only some of the time. */
  race: boolean;
  /** The lower, the better; 0 is a perfect fit. */
  distance: number;
  deadlock: Deadlock;
  /** Its members in the log's order. */
  members: DeadlockMember[];
}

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

/** As `isSameLock`, but any gap will do for an insert, the one at the index's end included. */
export function isSameKind(lock: Lock, logged: LoggedLock): boolean {
  const inserts = lock.kind === 'record' && lock.extent === 'insert-intention' && logged.extent === lock.extent;
  return inserts ? isOnSameIndex(lock, logged) : isSameLock(lock, logged);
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
    const { unique, parts } = lock.address.index;
    const isNew = lock.record.writer !== 0 && !lock.record.previous;
    // One unique key may have several entries, deleted ones among them, that differ only in their numbers.
    const followsUniqueKey = unique && position >= parts.length;
    const isNumbered = column?.hidden === 'row-id' || (column?.autoIncrement && (isNew || followsUniqueKey));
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
    isSameKind(member.waitsFor, waits[at].wants) &&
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
  if (!step || !deadlock) return undefined;
  const fits = alignments(deadlock, logged, accepts).map((members): Fit => {
    const comparisons = waitsOf(logged).flatMap((wait, at) => {
      const member = members[at];
      if (!member) return [];
      const victim = logged.victim?.number === wait.waiter.number ? member === deadlock.victim : undefined;
      return [...compare(member, wait, tables, trace, deadlock.at), ...agreement('victim', victim, MISMATCH.victim)];
    });
    const agrees = (aspect: Aspect): boolean | undefined => {
      const own = comparisons.filter((each) => each.aspect === aspect);
      return own.length > 0 ? own.every(({ cost }) => cost === 0) : undefined;
    };
    return {
      holds: agrees('holds'),
      records: agrees('records'),
      counts: agrees('counts'),
      victim: agrees('victim'),
      modes: agrees('modes') !== false,
      exceeds: members.some((member, at) => exceeds(member, logged.transactions[at])),
      race: trace.steps.slice(0, trace.steps.indexOf(step) + 1).some(({ race }) => race),
      distance: comparisons.reduce((sum, { cost }) => sum + cost, 0),
      deadlock,
      members,
    };
  });
  return fits.sort((a, b) => a.distance - b.distance)[0];
}

export function exceeds(member: DeadlockMember, logged: LoggedTransaction | undefined): boolean {
  const { undoEntries = Infinity, lockStructures = Infinity } = logged ?? {};
  return member.undoRecords > undoEntries || member.lockStructures > lockStructures;
}

type Aspect = 'holds' | 'records' | 'counts' | 'victim' | 'modes';

/** One thing that the log shows. It costs nothing when the story agrees. */
interface Comparison {
  aspect: Aspect;
  cost: number;
}

function agreement(aspect: Aspect, agrees: boolean | undefined, cost: number): Comparison[] {
  return agrees === undefined ? [] : [{ aspect, cost: agrees ? 0 : cost }];
}

function compare(member: DeadlockMember, wait: LoggedWait, tables: Tables, trace: Trace, at: number): Comparison[] {
  const { waitsFor, blockedBy } = member;
  const { waiter, wants, behind } = wait;
  const inserts = wants.extent === 'insert-intention';
  const modes = isSameLock(waitsFor, wants);
  const isHeld = behind && (modes ? isSameLock(blockedBy, behind) : blockedBy.mode === behind.mode);
  const isNeedless = mayBeInherited(wait);
  const coversIt = behind?.extent === 'gap' && blockedBy.mode === behind.mode && !wasWaiting(blockedBy, at);
  const [record] = wants.records;
  const written = record && !record.supremum && waitsFor.kind === 'record' ? lastWrite(trace, waitsFor, at) : undefined;
  const writer = inserts ? undefined : isBlockersWrite(wait, tables);
  return [
    ...agreement('modes', modes, MISMATCH.endOfIndex),
    ...agreement(
      'holds',
      isHeld && behind?.waiting === wasWaiting(blockedBy, at),
      isNeedless ? MISMATCH.needlessHeldLock : coversIt ? MISMATCH.widerHeldLock : MISMATCH.heldLock,
    ),
    ...agreement('records', isOnLoggedRecord(waitsFor, wants, tables), inserts ? MISMATCH.nextRecord : MISMATCH.record),
    ...agreement(
      'records',
      written && written.deleteMarked === record?.deleteMarked,
      inserts ? MISMATCH.nextRecord : MISMATCH.deleteMark,
    ),
    ...agreement(
      'records',
      written && writer !== undefined ? writer === (written.session === blockedBy.session) : undefined,
      MISMATCH.writer,
    ),
    ...compareCount('lockStructures', member.lockStructures, waiter),
    ...compareCount('rowLocks', member.rowLocks, waiter),
    ...compareCount('undoEntries', member.undoRecords, waiter),
  ];
}

/** A table lock, the wait, and one that a wait before it left. */
const USUAL_SPARE_STRUCTURES = 2;

/**
 * A log lists one lock in the way, and purge passes gap locks around. Such a one tells little if its owner's request is
 * in the way too, or if structures with no lock left in them show that records were removed from under its owner.
 */
function mayBeInherited(wait: LoggedWait): boolean {
  const { behind, wants, blocker } = wait;
  if (!behind || behind.waiting || wants.extent !== 'insert-intention') return false;
  const { lockStructures = 0, rowLocks = Infinity, undoEntries = 0 } = blocker ?? {};
  const lostRecords = undoEntries <= 1 && lockStructures > rowLocks + USUAL_SPARE_STRUCTURES;
  return (behind.extent === 'gap' || isOnSupremum(wants)) && (queuedBehind(wait) !== undefined || lostRecords);
}

/** Undefined where the record has no transaction id, or the log gives ids in another form. */
function isBlockersWrite({ wants, blocker }: LoggedWait, tables: Tables): boolean | undefined {
  const writer = wants.records[0] && decodeRecord(wants.records[0], wants, tables).writer;
  return writer !== undefined && /^\d+$/.test(blocker?.id ?? '') ? writer === blocker?.id : undefined;
}

function compareCount(name: keyof typeof COUNT.tooFew, own: number, transaction: LoggedTransaction): Comparison[] {
  const logged = transaction[name];
  if (logged === undefined) return [];
  const unit = (own < logged ? COUNT.tooFew : COUNT.tooMany)[name];
  return [{ aspect: 'counts', cost: Math.min(COUNT.cap, Math.abs(own - logged)) * unit }];
}

/** The record as it was at the deadlock, and the session that had last written it. */
function lastWrite(
  { events }: Trace,
  { address, record }: RecordLock,
  at: number,
): { deleteMarked: boolean; session?: string } {
  const written = events.findLast(
    (event, position) =>
      position < at &&
      event.type === 'written' &&
      event.address === address &&
      event.record.heapNumber === record.heapNumber,
  );
  return written?.type === 'written'
    ? { deleteMarked: written.record.deleteMarked, session: written.actor?.session }
    : { deleteMarked: record.deleteMarked };
}
