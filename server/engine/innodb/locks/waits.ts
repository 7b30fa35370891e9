import type { LockingRules } from '../../../dialect/index.js';
import { deadlockError } from '../../errors.js';
import type { LockEnd } from '../../trace/lock.js';
import type { Recorder } from '../../trace/recorder.js';
import { blockersOf, grantedBlockersOf, waitsFor } from './blocking.js';
import type { LockOwner, LockQueue, QueuedLock } from './owner.js';
import { findDeadlock } from './wait-graph.js';

/** How many of the waiters ahead a wait names: a long queue would otherwise be listed again for each member. */
const BLOCKERS_NAMED = 16;

/** Who waits for InnoDB locks, who is granted next, and who is the victim. */
export class Waits {
  private readonly contended = new Set<LockQueue>();
  private order = 0;

  constructor(
    private readonly rules: LockingRules,
    private readonly recorder: Recorder,
  ) {}

  /** The age of a new lock structure, which decides its place in every queue. */
  nextOrder(): number {
    return ++this.order;
  }

  begin(lock: QueuedLock): void {
    const { owner, queue } = lock;
    queue.waiting = [...queue.waiting, lock];
    this.contended.add(queue);
    const blockers = blockersOf(lock, this.rules);
    owner.waiting = lock;
    owner.blocker = blockers[0]?.owner;
    owner.waiter.waitingFor = lock;
    this.recorder.waited(lock, blockers.slice(0, BLOCKERS_NAMED));
    this.breakDeadlocks(owner);
  }

  /** Takes a waiting lock out of its queue; waking its owner is the caller's business. */
  withdraw(lock: QueuedLock, end: LockEnd): void {
    this.leave(lock);
    this.recorder.released(lock, end);
  }

  cancel(owner: LockOwner): void {
    const lock = owner.waiting;
    if (!lock) return;
    this.withdraw(lock, 'cancelled');
    owner.structureCount--;
    this.grantAfterRelease(lock.queue, owner);
  }

  grantAfterRelease(queue: LockQueue, releaser: LockOwner): void {
    if (queue.waiting.length === 0) return;
    if (this.rules.contentionAwareGrants && queue.waiting[0]?.kind === 'record') this.grantByWeight(queue, releaser);
    else this.grantByAge(queue);
  }

  breakDeadlocks(owner: LockOwner): void {
    while (owner.waiting && this.mayBlockOthers(owner)) {
      const found = findDeadlock(owner, this.rules);
      if (!found) return;
      this.recorder.victim(found.deadlock);
      found.victim.waiter.wake(deadlockError());
      this.cancel(found.victim);
    }
  }

  private mayBlockOthers(owner: LockOwner): boolean {
    for (const { granted, waiting } of this.contended) {
      if (granted.some((lock) => lock.owner === owner)) return true;
      if (waiting === owner.waiting?.queue.waiting && waiting.at(-1) !== owner.waiting) return true;
    }
    return false;
  }

  private grantByAge(queue: LockQueue): void {
    for (const lock of queue.waiting) {
      const isAhead = (other: QueuedLock): boolean =>
        other.structure.order < lock.structure.order && waitsFor(lock, other);
      if (!queue.granted.some(isAhead) && !queue.waiting.some(isAhead)) this.grant(lock);
    }
  }

  private grantByWeight(queue: LockQueue, releaser: LockOwner): void {
    const candidates = queue.waiting.filter((lock) => lock.owner.blocker === releaser);
    if (candidates.length > 1) {
      const weights = this.blockedCounts();
      if (weights.size > 0) candidates.sort((a, b) => (weights.get(b.owner) ?? 0) - (weights.get(a.owner) ?? 0));
    }
    for (const lock of candidates) {
      const [blocker] = grantedBlockersOf(lock, this.rules);
      if (blocker) lock.owner.blocker = blocker.owner;
      else this.grant(lock);
    }
  }

  /** For each waiting transaction, how many others wait for it, directly or not. */
  private blockedCounts(): Map<LockOwner, number> {
    const counts = new Map<LockOwner, number>();
    for (const queue of this.contended) {
      for (const { owner } of queue.waiting) {
        if (!owner.blocker?.waiting) continue;
        const seen = new Set([owner]);
        for (let next: LockOwner | undefined = owner.blocker; next?.waiting && !seen.has(next); next = next.blocker) {
          seen.add(next);
          counts.set(next, (counts.get(next) ?? 0) + 1);
        }
      }
    }
    return counts;
  }

  private grant(lock: QueuedLock): void {
    this.leave(lock);
    lock.queue.add(lock);
    if (this.rules.contentionAwareGrants && lock.kind === 'record') lock.structure.order = this.nextOrder();
    this.recorder.granted(lock);
    lock.owner.waiter.wake();
  }

  private leave(lock: QueuedLock): void {
    lock.queue.remove(lock);
    if (lock.queue.waiting.length === 0) this.contended.delete(lock.queue);
    lock.owner.waiting = undefined;
    lock.owner.blocker = undefined;
  }
}
