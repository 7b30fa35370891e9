import type { LockingRules } from '../../../dialect/index.js';
import type { IndexAddress } from '../../catalog/schema.js';
import { pageOf } from '../../statistics/pages.js';
import type { Database } from '../../storage/database.js';
import { type IndexRecord, type Key, SUPREMUM } from '../../storage/record.js';
import { conflicts, covers, type RecordRequest, TABLE_COVERS } from '../../trace/conflicts.js';
import type { Extent, LockEnd, LockReason, TableMode } from '../../trace/lock.js';
import { NOT_YET, type Recorder } from '../../trace/recorder.js';
import type { RecordLock } from '../../trace/trace.js';
import { stopsRecordRequest, stopsTableRequest } from './blocking.js';
import { type LockOwner, LockQueue, type QueuedLock, type Structure } from './owner.js';
import { Waits } from './waits.js';

export interface LockRequest extends RecordRequest {
  address: IndexAddress;
  record: IndexRecord;
  reason: LockReason;
  inserting?: Key;
  /** The whole index is being read, and so are the pages that a sample leaves out. */
  sweeps?: boolean;
}

/** The new lock; or `held` if none was needed; or `waiting`; or `busy` for a request that may not wait. */
export type Grant = QueuedLock | 'held' | 'waiting' | 'busy';

type QueuedRecordLock = QueuedLock & RecordLock;

const RECORD_X: RecordRequest = { mode: 'X', extent: 'record' };
/** A table's own queue is filed under its clustered index, with a number that no record has. */
const TABLE_SLOT = 0;
/** A record that changes size moves on its page by way of the infimum: two moves, and each gives a waiter a new structure. */
const STRUCTURES_FOR_A_MOVE = 2;
const NO_STRUCTURE: Structure = { order: 0 };

/** InnoDB's record and table locks. */
export class LockTable {
  readonly waits: Waits;
  private readonly queues = new Map<IndexAddress, Map<number, LockQueue>>();

  constructor(
    private readonly rules: LockingRules,
    private readonly recorder: Recorder,
    /** Tells the pages of large tables. Without it, each index is one page. */
    private readonly database?: Database,
  ) {
    this.waits = new Waits(rules, recorder);
  }

  /** The lock of a locking read or a constraint check. */
  lockRecord(owner: LockOwner, wanted: LockRequest, mayWait = true): Grant {
    const { address, record, mode } = wanted;
    const request: LockRequest = record === SUPREMUM ? { ...wanted, extent: 'next-key' } : wanted;
    this.recorder.onRequest?.(address, record, mode, wanted.extent);
    const queue = this.queueOf(address, record.heapNumber);
    const isOwn = this.rules.ownImplicitLockServes && queue.implicit?.owner === owner;
    if (!isOwn) this.makeExplicit(address, record, 'converted');
    if (holds(owner, queue, request) || (isOwn && request.extent === 'record')) return 'held';
    if (
      request.extent === 'next-key' &&
      this.rules.nextKeyAddsOnlyGap &&
      holds(owner, queue, { mode, extent: 'record' })
    ) {
      const gap: LockRequest = { ...request, extent: 'gap' };
      if (!holds(owner, queue, gap)) this.grant(owner, queue, gap);
      return 'held';
    }
    if (!stopsRecordRequest(queue, owner, request, record === SUPREMUM, this.rules))
      return this.grant(owner, queue, request);
    return mayWait ? this.wait(owner, queue, request) : 'busy';
  }

  /** Before a record is changed, or a key is inserted before it. Only a request that must wait leaves a lock. */
  checkWrite(owner: LockOwner, address: IndexAddress, record: IndexRecord, inserting?: Key): 'held' | 'waiting' {
    const extent = inserting ? 'insert-intention' : 'record';
    this.recorder.onRequest?.(address, record, 'X', extent);
    const queue = this.queues.get(address)?.get(record.heapNumber);
    if (!queue) return 'held';
    if (!inserting && this.rules.ownImplicitLockServes && queue.implicit?.owner === owner) return 'held';
    if (!inserting && address.index.clustered) this.makeExplicit(address, record, 'converted');
    const reason = inserting ? 'insert-intention' : 'modified';
    const request: LockRequest = { address, record, mode: 'X', extent, reason, inserting };
    if (holds(owner, queue, request)) return 'held';
    if (stopsRecordRequest(queue, owner, request, record === SUPREMUM, this.rules))
      return this.wait(owner, queue, request);
    // A waiter that was passed needs a lock that it can see to wait behind.
    if (!inserting && queue.waiting.some((waiter) => conflicts(request, waiter as RecordLock, false)))
      this.grant(owner, queue, request);
    return 'held';
  }

  /** Notes the implicit lock on a record just written, unless the writer has a lock on it already. */
  lockImplicitly(
    owner: LockOwner,
    address: IndexAddress,
    record: IndexRecord,
    reason: LockReason,
  ): QueuedLock | undefined {
    const queue = this.queueOf(address, record.heapNumber);
    if (queue.implicit || holds(owner, queue, RECORD_X)) return undefined;
    const lock = this.create('implicit', owner, queue, { address, record, ...RECORD_X, reason }, NO_STRUCTURE);
    queue.implicit = lock;
    this.recorder.granted(lock);
    return lock;
  }

  makeExplicit(address: IndexAddress, record: IndexRecord, reason: 'converted' | 'undone-insert'): void {
    const implicit = this.queues.get(address)?.get(record.heapNumber)?.implicit as QueuedRecordLock | undefined;
    if (!implicit) return;
    this.release(implicit, 'converted');
    if (!holds(implicit.owner, implicit.queue, RECORD_X)) this.derive(implicit, record, 'record', reason);
  }

  /** `clustered` is the address of the table's, or the partition's, clustered index. */
  lockTable(owner: LockOwner, clustered: IndexAddress, mode: TableMode, reason: LockReason): Grant {
    const queue = this.queueOf(clustered, TABLE_SLOT);
    if (queue.granted.some((held) => held.owner === owner && TABLE_COVERS[held.mode].includes(mode))) return 'held';
    const lock: QueuedLock = {
      kind: 'table',
      session: owner.waiter.name,
      execution: owner.waiter.execution,
      reason,
      requestedAt: NOT_YET,
      grantedAt: undefined,
      endedAt: undefined,
      end: undefined,
      table: clustered.table,
      partition: clustered.partition,
      mode,
      owner,
      queue,
      structure: { order: this.waits.nextOrder() },
    };
    owner.locks.push(lock);
    owner.structureCount++;
    if (mode === 'AUTO_INC') owner.statementLocks.push(lock);
    if (stopsTableRequest(queue, owner, mode)) {
      this.waits.begin(lock);
      return 'waiting';
    }
    queue.add(lock);
    this.recorder.granted(lock);
    return lock;
  }

  /** The locks on a record, or without one on the table. */
  locksOn(address: IndexAddress, record?: IndexRecord): QueuedLock[] {
    return (
      this.queues
        .get(address)
        ?.get(record?.heapNumber ?? TABLE_SLOT)
        ?.all() ?? []
    );
  }

  release(lock: QueuedLock, end: LockEnd): void {
    if (lock.end !== undefined) return;
    this.drop(lock, end);
    if (lock.kind === 'table') lock.owner.structureCount--;
    if (lock.kind !== 'implicit') this.waits.grantAfterRelease(lock.queue, lock.owner);
  }

  releaseAll(owner: LockOwner, end: LockEnd): void {
    const held = owner.locks.filter((lock) => lock.end === undefined);
    owner.locks = [];
    owner.structures.clear();
    owner.structureCount = 0;
    // The latest goes first. A holds S and then X on a row; B waits for X and C for S: C gets in when the X goes.
    for (const lock of held.reverse()) {
      this.drop(lock, end);
      if (lock.kind !== 'implicit') this.waits.grantAfterRelease(lock.queue, owner);
    }
  }

  /**
   * A locks the gap (10, 20) and inserts 15. The gap is now two,
   * and B must still not insert 12: so 15 takes over the gap locks of 20.
   */
  recordInserted(address: IndexAddress, record: IndexRecord, next: IndexRecord): void {
    for (const lock of this.locksOn(address, next) as QueuedRecordLock[]) {
      if (lock.extent === 'gap' || lock.extent === 'next-key') this.derive(lock, record, 'gap', 'inherited-by-insert');
    }
  }

  /**
   * A has locked 20, or the gap before it, and 20 is removed. What A shut out must stay out,
   * so its lock passes to the next record as a gap lock. Whoever waited for 20 starts its search again.
   */
  recordRemoved(address: IndexAddress, record: IndexRecord, next: IndexRecord, reason: LockReason): void {
    const locks = this.locksOn(address, record) as QueuedRecordLock[];
    for (const lock of locks) if (this.passesOn(lock)) this.derive(lock, next, 'gap', reason);
    for (const lock of locks) {
      if (lock.grantedAt !== undefined) {
        this.drop(lock, 'record-removed');
        continue;
      }
      this.waits.withdraw(lock, 'record-removed');
      lock.owner.waiter.wake();
    }
    this.queues.get(address)?.delete(record.heapNumber);
    if (locks.length === 0) return;
    for (const lock of this.queues.get(address)?.get(next.heapNumber)?.waiting ?? [])
      this.waits.breakDeadlocks(lock.owner);
  }

  hasWaiters(address: IndexAddress, record: IndexRecord): boolean {
    return (this.queues.get(address)?.get(record.heapNumber)?.waiting.length ?? 0) > 0;
  }

  /** A changes a row's size while B waits for it. B gains structures, and so is less likely to be the victim. */
  recordResized(address: IndexAddress, record: IndexRecord): void {
    for (const { owner } of this.queueOf(address, record.heapNumber).waiting)
      owner.structureCount += STRUCTURES_FOR_A_MOVE;
  }

  private passesOn({ owner, mode, extent }: QueuedRecordLock): boolean {
    if (extent === 'insert-intention') return false;
    if (owner.locksGaps) return true;
    if (this.rules.inheritsOnlyDuringChecks) return owner.checkedConstraint;
    return mode === (owner.overwritesDuplicates ? 'X' : 'S');
  }

  private drop(lock: QueuedLock, end: LockEnd): void {
    lock.queue.remove(lock);
    this.recorder.released(lock, end);
  }

  private derive(origin: QueuedRecordLock, record: IndexRecord, wanted: Extent, reason: LockReason): void {
    const { owner, address, mode } = origin;
    const extent = record === SUPREMUM ? 'next-key' : wanted;
    const queue = this.queueOf(address, record.heapNumber);
    const isSame = (held: QueuedLock): boolean =>
      held.owner === owner && held.mode === mode && (held as RecordLock).extent === extent;
    if (queue.granted.some(isSame)) return;
    const request = { address, record, mode, extent, reason };
    const structure = this.structureFor(owner, request, this.mayShare(queue));
    const lock = this.create('record', owner, queue, request, structure, origin);
    queue.add(lock);
    this.recorder.derived(wanted === 'record' ? 'converted' : 'inherited', lock);
  }

  private grant(owner: LockOwner, queue: LockQueue, request: LockRequest): QueuedLock {
    const structure = this.structureFor(owner, request, this.mayShare(queue));
    const lock = this.create('record', owner, queue, request, structure);
    queue.add(lock);
    this.recorder.granted(lock);
    return lock;
  }

  private wait(owner: LockOwner, queue: LockQueue, request: LockRequest): 'waiting' {
    const structure = this.structureFor(owner, request, false);
    this.waits.begin(this.create('record', owner, queue, request, structure));
    return 'waiting';
  }

  /** Where age alone decides, a lock on a record that anyone waits for needs a new structure, to keep its place in the queue. */
  private mayShare(queue: LockQueue): boolean {
    return this.rules.contentionAwareGrants || queue.waiting.length === 0;
  }

  private structureFor(
    owner: LockOwner,
    { address, record, mode, extent, sweeps }: LockRequest,
    mayShare: boolean,
  ): Structure {
    const page = this.database && pageOf(this.database, address, record);
    const structures = owner.structures.get(page ?? address) ?? [];
    const similar =
      mayShare &&
      structures.find((other) => other.mode === mode && other.extent === extent && other !== owner.waiting?.structure);
    if (similar) return similar;
    const structure = { order: this.waits.nextOrder(), mode, extent };
    structures.push(structure);
    owner.structures.set(page ?? address, structures);
    owner.structureCount += page && sweeps ? page.standsFor : 1;
    return structure;
  }

  private create(
    kind: RecordLock['kind'],
    owner: LockOwner,
    queue: LockQueue,
    request: LockRequest,
    structure: Structure,
    origin?: RecordLock,
  ): QueuedRecordLock {
    const lock: QueuedRecordLock = {
      kind,
      session: owner.waiter.name,
      execution: origin?.execution ?? owner.waiter.execution,
      reason: request.reason,
      requestedAt: NOT_YET,
      grantedAt: undefined,
      endedAt: undefined,
      end: undefined,
      address: request.address,
      record: request.record,
      mode: request.mode,
      extent: request.extent,
      origin,
      inserting: request.inserting,
      owner,
      queue,
      structure,
    };
    owner.locks.push(lock);
    return lock;
  }

  private queueOf(address: IndexAddress, slot: number): LockQueue {
    let slots = this.queues.get(address);
    if (!slots) {
      slots = new Map();
      this.queues.set(address, slots);
    }
    let queue = slots.get(slot);
    if (!queue) {
      queue = new LockQueue();
      slots.set(slot, queue);
    }
    return queue;
  }
}

function holds(owner: LockOwner, queue: LockQueue, request: RecordRequest): boolean {
  return queue.granted.some((held) => held.owner === owner && covers(held as RecordLock, request));
}
