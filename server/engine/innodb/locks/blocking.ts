import type { LockingRules } from '../../../dialect/index.js';
import { SUPREMUM } from '../../storage/record.js';
import { conflicts, type RecordRequest, TABLE_CONFLICTS } from '../../trace/conflicts.js';
import type { RecordLock, TableMode } from '../../trace/lock.js';
import type { LockOwner, QueuedLock } from './owner.js';

const NONE: readonly QueuedLock[] = [];

/** The locks on one record or one table. */
export class LockQueue {
  granted: readonly QueuedLock[] = NONE;
  /** Oldest first. */
  waiting: readonly QueuedLock[] = NONE;
  /** The lock of an open transaction that wrote the record and holds no explicit one. */
  implicit: QueuedLock | undefined;

  all(): QueuedLock[] {
    return [...this.granted, ...this.waiting];
  }

  /** Most queues only ever hold one lock, and `push` would reserve room for many. */
  add(lock: QueuedLock): void {
    this.granted = this.granted.length === 0 ? [lock] : this.granted.concat(lock);
  }

  remove(lock: QueuedLock): void {
    if (lock === this.implicit) this.implicit = undefined;
    else if (lock.grantedAt === undefined) this.waiting = this.waiting.filter((other) => other !== lock);
    else this.granted = this.granted.length === 1 ? NONE : this.granted.filter((other) => other !== lock);
  }

  /** Whether a new request for a record lock would wait. */
  stopsRecordRequest(owner: LockOwner, request: RecordRequest, onSupremum: boolean, rules: LockingRules): boolean {
    const stops = (other: QueuedLock): boolean =>
      other.owner !== owner && conflicts(request, other as RecordLock, onSupremum);
    return (
      this.granted.some(stops) ||
      this.waiting.some((other) => stops(other) && !this.mayPass(owner, request, other, rules))
    );
  }

  stopsTableRequest(owner: LockOwner, mode: TableMode): boolean {
    const stops = (other: QueuedLock): boolean => other.owner !== owner && TABLE_CONFLICTS[mode].includes(other.mode);
    return this.granted.some(stops) || this.waiting.some(stops);
  }

  /** What a waiting lock waits behind, in the order in which the server finds them. */
  blockersOf(lock: QueuedLock, rules: LockingRules): QueuedLock[] {
    const granted = this.grantedBlockersOf(lock, rules);
    const earlier = this.waiting
      .slice(0, this.waiting.indexOf(lock))
      .filter(
        (other) => waitsFor(lock, other) && !(lock.kind === 'record' && this.mayPass(lock.owner, lock, other, rules)),
      );
    return [...granted, ...earlier];
  }

  grantedBlockersOf(lock: QueuedLock, rules: LockingRules): QueuedLock[] {
    // Where age alone decides, a gap lock that was granted later is not looked at until the insert tries again.
    const direction = rules.contentionAwareGrants ? -1 : 1;
    const counts = (other: QueuedLock): boolean =>
      rules.contentionAwareGrants || other.structure.order < lock.structure.order;
    return this.granted
      .filter((other) => waitsFor(lock, other) && counts(other))
      .sort((a, b) => direction * (a.structure.order - b.structure.order));
  }

  /**
   * A holds S on a row. B asks for X and waits for A. A now asks for X:
   * queueing behind B could only deadlock, so newer servers let A pass.
   */
  private mayPass(owner: LockOwner, request: RecordRequest, waiter: QueuedLock, rules: LockingRules): boolean {
    if (!rules.holderPassesWaiter || request.extent === 'insert-intention') return false;
    if (request.mode !== 'X' || waiter.mode !== 'X') return false;
    return this.granted.some((held) => held.owner === owner && waitsFor(waiter, held));
  }
}

export function waitsFor(lock: QueuedLock, other: QueuedLock): boolean {
  if (lock.owner === other.owner) return false;
  if (lock.kind === 'table') return TABLE_CONFLICTS[lock.mode].includes(other.mode);
  return conflicts(lock, other as RecordLock, lock.record === SUPREMUM);
}
