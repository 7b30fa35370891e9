import type { LockingRules } from '../../../dialect/index.js';
import { SUPREMUM } from '../../storage/record.js';
import { conflicts, type RecordRequest, TABLE_CONFLICTS } from '../../trace/conflicts.js';
import type { TableMode } from '../../trace/lock.js';
import type { RecordLock } from '../../trace/trace.js';
import type { LockOwner, LockQueue, QueuedLock } from './owner.js';

/** Whether a new request for a record lock would wait. */
export function stopsRecordRequest(
  queue: LockQueue,
  owner: LockOwner,
  request: RecordRequest,
  onSupremum: boolean,
  rules: LockingRules,
): boolean {
  const stops = (other: QueuedLock): boolean =>
    other.owner !== owner && conflicts(request, other as RecordLock, onSupremum);
  return (
    queue.granted.some(stops) ||
    queue.waiting.some((other) => stops(other) && !mayPass(queue, owner, request, other, rules))
  );
}

export function stopsTableRequest(queue: LockQueue, owner: LockOwner, mode: TableMode): boolean {
  const stops = (other: QueuedLock): boolean => other.owner !== owner && TABLE_CONFLICTS[mode].includes(other.mode);
  return queue.granted.some(stops) || queue.waiting.some(stops);
}

/** What a waiting lock waits behind, in the order in which the server finds them. */
export function blockersOf(lock: QueuedLock, rules: LockingRules): QueuedLock[] {
  const granted = grantedBlockersOf(lock, rules);
  const earlier = lock.queue.waiting
    .slice(0, lock.queue.waiting.indexOf(lock))
    .filter(
      (other) =>
        waitsFor(lock, other) && !(lock.kind === 'record' && mayPass(lock.queue, lock.owner, lock, other, rules)),
    );
  return [...granted, ...earlier];
}

export function grantedBlockersOf(lock: QueuedLock, rules: LockingRules): QueuedLock[] {
  // Where age alone decides, a gap lock that was granted later is not looked at until the insert tries again.
  const direction = rules.contentionAwareGrants ? -1 : 1;
  const counts = (other: QueuedLock): boolean =>
    rules.contentionAwareGrants || other.structure.order < lock.structure.order;
  return lock.queue.granted
    .filter((other) => waitsFor(lock, other) && counts(other))
    .sort((a, b) => direction * (a.structure.order - b.structure.order));
}

/**
 * A holds S on a row. B asks for X and waits for A. A now asks for X:
 * queueing behind B could only deadlock, so newer servers let A pass.
 */
function mayPass(
  queue: LockQueue,
  owner: LockOwner,
  request: RecordRequest,
  waiter: QueuedLock,
  rules: LockingRules,
): boolean {
  if (!rules.holderPassesWaiter || request.extent === 'insert-intention') return false;
  if (request.mode !== 'X' || waiter.mode !== 'X') return false;
  return queue.granted.some((held) => held.owner === owner && waitsFor(waiter, held));
}

export function waitsFor(lock: QueuedLock, other: QueuedLock): boolean {
  if (lock.owner === other.owner) return false;
  if (lock.kind === 'table') return TABLE_CONFLICTS[lock.mode].includes(other.mode);
  return conflicts(lock, other as RecordLock, lock.record === SUPREMUM);
}
