import type { LockingRules } from '../../dialect/index.js';
import { BACK_OFF, deadlockError } from '../errors.js';
import type { Waiter } from '../innodb/locks/owner.js';
import { type Edge, findCycle } from '../innodb/locks/wait-graph.js';
import { METADATA_CONFLICTS, METADATA_YIELDS_TO } from '../trace/conflicts.js';
import type { LockEnd, LockReason, MetadataMode } from '../trace/lock.js';
import { NOT_YET, type Recorder } from '../trace/recorder.js';
import type { DeadlockMember, MetadataLock } from '../trace/trace.js';

/** `explicit` locks last until UNLOCK TABLES, and `named` ones until RELEASE_LOCK. */
export type Duration = 'statement' | 'transaction' | 'explicit' | 'named';

export interface MetadataRequest {
  scope: MetadataLock['scope'];
  name: string;
  mode: MetadataMode;
  reason: LockReason;
  duration: Duration;
}

interface Queue {
  granted: Set<HeldMetadataLock>;
  waiting: Set<HeldMetadataLock>;
  /** How many of the granted and the waiting locks could stop an ordinary read or write. */
  obtrusive: number;
}

export interface HeldMetadataLock extends MetadataLock {
  owner: Waiter;
  readonly duration: Duration;
  readonly queue: Queue;
}

/** What queries and data changes take. These never conflict with one another. */
function isEveryday(mode: MetadataMode): boolean {
  return mode === 'SHARED_READ' || mode === 'SHARED_WRITE' || mode === 'INTENTION_EXCLUSIVE';
}

/** The SQL layer's locks on table definitions and on the whole server. InnoDB's deadlock detector cannot see them. */
export class MetadataLocks {
  private readonly queues = new Map<string, Queue>();
  private readonly byOwner = new Map<Waiter, HeldMetadataLock[]>();

  constructor(
    private readonly rules: LockingRules,
    private readonly recorder: Recorder,
  ) {}

  heldBy(owner: Waiter): readonly HeldMetadataLock[] {
    return this.byOwner.get(owner) ?? [];
  }

  /** Whether anyone holds or wants the global read lock. Until then, writers need not announce themselves. */
  get globalReadLockInUse(): boolean {
    return (this.queues.get('\0global')?.obtrusive ?? 0) > 0;
  }

  acquire(owner: Waiter, request: MetadataRequest): 'held' | 'waiting' {
    const queue = this.queueOf(request);
    const own = this.mustAskAgain(owner, queue, request.mode)
      ? []
      : this.heldBy(owner).filter((held) => held.queue === queue && isAtLeast(held.mode, request.mode));
    if (own.some((held) => held.duration === request.duration || held.duration === 'explicit')) return 'held';
    const lock: HeldMetadataLock = {
      kind: 'metadata',
      session: owner.name,
      execution: owner.execution,
      reason: request.reason,
      requestedAt: NOT_YET,
      grantedAt: undefined,
      endedAt: undefined,
      end: undefined,
      scope: request.scope,
      name: request.name,
      mode: request.mode,
      owner,
      duration: request.duration,
      queue,
    };
    this.byOwner.set(owner, [...this.heldBy(owner), lock]);
    const blockers = own.length > 0 ? [] : this.blockersOf(lock);
    if (!isEveryday(lock.mode)) queue.obtrusive++;
    if (blockers.length === 0) {
      queue.granted.add(lock);
      this.recorder.granted(lock);
      return 'held';
    }
    queue.waiting.add(lock);
    owner.waitingFor = lock;
    this.recorder.waited(lock, blockers);
    this.breakDeadlocks(owner);
    return 'waiting';
  }

  release(owner: Waiter, end: LockEnd, which: (lock: HeldMetadataLock) => boolean): void {
    const released = this.heldBy(owner).filter(which);
    if (released.length === 0) return;
    this.byOwner.set(
      owner,
      this.heldBy(owner).filter((lock) => !which(lock)),
    );
    for (const lock of released) {
      if (!lock.queue.granted.delete(lock)) lock.queue.waiting.delete(lock);
      if (!isEveryday(lock.mode)) lock.queue.obtrusive--;
      this.recorder.released(lock, end);
    }
    for (const { queue } of released) this.grantWaiters(queue);
  }

  isTaken(key: Pick<MetadataRequest, 'scope' | 'name'>): boolean {
    return this.queueOf(key).granted.size > 0;
  }

  handOver(from: Waiter, to: Waiter, which: (lock: HeldMetadataLock) => boolean): void {
    const moved = this.heldBy(from).filter(which);
    this.byOwner.set(
      from,
      this.heldBy(from).filter((lock) => !which(lock)),
    );
    this.byOwner.set(to, [...this.heldBy(to), ...moved]);
    for (const lock of moved) lock.owner = to;
  }

  cancel(owner: Waiter): void {
    this.release(owner, 'cancelled', (lock) => lock.grantedAt === undefined);
  }

  private grantWaiters(queue: Queue): void {
    for (const lock of queue.waiting) {
      if (this.blockersOf(lock).length > 0) continue;
      queue.waiting.delete(lock);
      queue.granted.add(lock);
      this.recorder.granted(lock);
      lock.owner.wake();
    }
  }

  private breakDeadlocks(start: Waiter): void {
    while (start.waitingFor) {
      const edges = findCycle(start, (from) => this.edgesFrom(from));
      if (!edges) return;
      const cycle = edges.map(memberOf);
      // Redoing DDL costs more than redoing a transaction, so a query or data change loses first, and then GET_LOCK.
      const everyday = cycle.filter(
        ({ waitsFor }) =>
          waitsFor.kind === 'metadata' &&
          waitsFor.scope !== 'global' &&
          (isEveryday(waitsFor.mode) || waitsFor.reason === 'routine-use'),
      );
      const named = cycle.filter(({ waitsFor }) => waitsFor.reason === 'named-lock');
      const pool = [everyday, named].find((members) => members.length > 0) ?? cycle;
      const victim = (pool.at(-1) === cycle.at(-1) ? pool.at(-1) : pool[0]) as DeadlockMember;
      const victimRule = pool.length === 1 ? 'data-before-definition' : 'tie-latest-waiter';
      const loser = (edges[cycle.indexOf(victim)] as Edge<Waiter>).from;
      // A statement that holds only what it took itself, opening its tables, loses nothing by starting again.
      const backsOff =
        everyday.length > 0 &&
        this.heldBy(loser).every(
          (lock) => lock.execution === loser.execution && lock.within === loser.execution.within,
        );
      if (!backsOff) this.recorder.victim({ detector: 'metadata', cycle, victim, candidates: cycle, victimRule });
      loser.wake(backsOff ? BACK_OFF : deadlockError());
      this.release(loser, 'cancelled', (lock) => backsOff || lock.grantedAt === undefined);
    }
  }

  /** In 5.6, LOCK TABLES ... READ passes an open transaction that wrote to the table, and then stops its next write. */
  private mustAskAgain(owner: Waiter, queue: Queue, mode: MetadataMode): boolean {
    if (this.rules.readLockWaitsForWriters || mode !== 'SHARED_WRITE' || queue.obtrusive === 0) return false;
    return [...queue.granted].some((other) => other.mode === 'SHARED_READ_ONLY' && other.owner !== owner);
  }

  private blockersOf({ owner, mode, queue }: HeldMetadataLock): HeldMetadataLock[] {
    if (queue.obtrusive === 0 && isEveryday(mode)) return [];
    const passesWriters = mode === 'SHARED_READ_ONLY' && !this.rules.readLockWaitsForWriters;
    const granted = [...queue.granted].filter(
      (other) => METADATA_CONFLICTS[mode].includes(other.mode) && !(passesWriters && other.mode === 'SHARED_WRITE'),
    );
    const waiting = [...queue.waiting].filter((other) => METADATA_YIELDS_TO[mode].includes(other.mode));
    return [...granted, ...waiting].filter((other) => other.owner !== owner);
  }

  edgesFrom(from: Waiter): Edge<Waiter>[] {
    const waitsFor = from.waitingFor;
    if (waitsFor?.kind !== 'metadata') return [];
    return this.blockersOf(waitsFor as HeldMetadataLock).map((blockedBy) => ({
      from,
      waitsFor,
      blockedBy,
      to: blockedBy.owner,
    }));
  }

  private queueOf({ scope, name }: Pick<MetadataRequest, 'scope' | 'name'>): Queue {
    const key = scope === 'table' ? name : `\0${scope}${name}`;
    const queue = this.queues.get(key) ?? { granted: new Set(), waiting: new Set(), obtrusive: 0 };
    this.queues.set(key, queue);
    return queue;
  }
}

function isAtLeast(held: MetadataMode, wanted: MetadataMode): boolean {
  return held === wanted || METADATA_CONFLICTS[wanted].every((mode) => METADATA_CONFLICTS[held].includes(mode));
}

export function memberOf({ from, waitsFor, blockedBy }: Edge<Waiter>): DeadlockMember {
  return { execution: from.execution, waitsFor, blockedBy, undoRecords: 0, lockStructures: 0, rowLocks: 0 };
}
