import type { IndexAddress } from '../../catalog/schema.js';
import type { SqlError } from '../../errors.js';
import type { Page } from '../../statistics/pages.js';
import type { Extent, RecordMode } from '../../trace/lock.js';
import type { Execution, Lock, RecordLock, TableLock } from '../../trace/trace.js';

/** A session, as the lock managers see it. */
export interface Waiter {
  readonly name: string;
  /** The statement that it is running. */
  readonly execution: Execution;
  waitingFor: Lock | undefined;
  /** Ends the wait. With an error, the statement fails. */
  wake(error?: SqlError): void;
}

/** One structure serves all of a transaction's record locks of one mode on one page. */
export interface Structure {
  /** When it was made, among all structures. */
  order: number;
  mode?: RecordMode;
  extent?: Extent;
}

export type QueuedLock = (RecordLock | TableLock) & {
  readonly owner: LockOwner;
  readonly queue: LockQueue;
  readonly structure: Structure;
};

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
}

/** A transaction, as the lock table sees it. */
export abstract class LockOwner {
  /** Ended locks stay listed until the transaction ends. */
  locks: QueuedLock[] = [];
  /** AUTO-INC locks, which last only for the statement. */
  readonly statementLocks: QueuedLock[] = [];
  /** By page; a small index is its own one page. */
  readonly structures = new Map<IndexAddress | Page, Structure[]>();
  structureCount = 0;
  waiting: QueuedLock | undefined;
  /** The one transaction that the server notes as the cause of the wait. */
  blocker: LockOwner | undefined;
  /** The running statement has checked a unique or foreign key. */
  checkedConstraint = false;
  /** The running statement is an upsert or a REPLACE, whose duplicate checks take X. */
  overwritesDuplicates = false;

  constructor(
    readonly waiter: Waiter,
    /** False below REPEATABLE READ. */
    readonly locksGaps: boolean,
  ) {}

  /** It has changed a MyISAM or MEMORY table, which no rollback can undo. */
  wroteWithoutUndo = false;
  abstract get undoRecords(): number;
}
