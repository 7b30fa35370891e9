import type { IndexAddress } from '../../catalog/schema.js';
import type { SqlError } from '../../errors.js';
import type { Extent, Lock, RecordLock, RecordMode, TableLock } from '../../trace/lock.js';
import type { Execution } from '../../trace/trace.js';
import type { LockQueue } from './blocking.js';

/** A session, as the lock managers see it. */
export interface Waiter {
  readonly name: string;
  /** The statement that it is running. */
  readonly execution: Execution;
  waitingFor: Lock | undefined;
  /** Ends the wait. With an error, the statement fails. */
  wake(error?: SqlError): void;
}

/** One structure serves all of a transaction's record locks of one mode in one index. */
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

/** A transaction, as the lock table sees it. */
export abstract class LockOwner {
  /** Ended locks stay listed until the transaction ends. */
  locks: QueuedLock[] = [];
  /** AUTO-INC locks, which last only for the statement. */
  readonly statementLocks: QueuedLock[] = [];
  readonly structures = new Map<IndexAddress, Structure[]>();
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

  abstract get undoRecords(): number;
}
