import type { Index } from '../../storage/index-tree.js';
import type { IndexRecord } from '../../storage/record.js';
import type { TransactionSummary } from '../../trace/trace.js';
import { LockOwner, type QueuedLock, type Waiter } from '../locks/owner.js';

/** One change to one index record. */
export interface Change {
  index: Index;
  before: IndexRecord | undefined;
  after: IndexRecord;
  implicitLock: QueuedLock | undefined;
}

export interface Savepoint {
  name: string;
  changes: number;
  /** InnoDB was already part of the transaction when it was set. */
  engaged: boolean;
  /** Its position in the trace's events. */
  at: number;
}

export class Transaction extends LockOwner {
  readonly changes: Change[] = [];
  /** How many of its changes belong to statements that have ended. */
  settledChanges = 0;
  savepoints: Savepoint[] = [];

  /** Its read view: it sees the transactions that had committed when this many had. */
  view: number | undefined;
  /** It has used a table. */
  engaged = false;
  hasDeleteMarked = false;

  constructor(
    readonly summary: TransactionSummary,
    readonly readOnly: boolean,
    waiter: Waiter,
    locksGaps: boolean,
  ) {
    super(waiter, locksGaps);
  }

  /** InnoDB logs a change of a clustered record, and works out the secondary ones from that. */
  get undoRecords(): number {
    return this.changes.filter((change) => change.index.address.index.clustered).length;
  }
}
