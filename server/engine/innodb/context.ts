import type { LockingRules } from '../../dialect/index.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import type { Database } from '../storage/database.js';
import type { Recorder } from '../trace/recorder.js';
import type { Value } from '../values/index.js';
import type { LockTable } from './locks/lock-table.js';
import type { Transaction } from './transactions/transaction.js';
import type { Transactions } from './transactions/transactions.js';

/** How AUTO_INCREMENT values are handed out. */
export interface CounterSettings {
  /** `innodb_autoinc_lock_mode`: 0, 1 or 2. */
  lockMode: number;
  step: bigint;
  offset: bigint;
  /** A zero is stored as it is, and asks for no new value. */
  keepsZero: boolean;
}

/** All that InnoDB is told while it reads and writes rows for a statement. */
export interface InnoDbContext {
  readonly rules: LockingRules;
  readonly database: Database;
  readonly locks: LockTable;
  readonly transactions: Transactions;
  readonly recorder: Recorder;
  /** The open transaction; asking begins one. */
  readonly transaction: Transaction;
  /** False below REPEATABLE READ and under `innodb_locks_unsafe_for_binlog`. */
  readonly locksGaps: boolean;
  /** `innodb_snapshot_isolation`: a row that has changed since the read view was opened cannot be locked. */
  readonly isolatesSnapshots: boolean;
  /** The set-up runs alone, so it takes no locks. */
  readonly loading: boolean;
  /** Whether another transaction could run before the next lock request. If none could, there is no need to pause. */
  readonly mayBeOvertaken: boolean;
  /** A bounded range is wanted in index order across partitions, whatever the scan says. */
  readonly ordersRanges: boolean;
  readonly counter: CounterSettings;
  /** The first AUTO_INCREMENT value, if the session has dictated one. It is given once. */
  takeInsertId(): bigint | undefined;
  /** For the text of errors. */
  readonly schemaName: string;
  readonly errorsNameTheKeysTable: boolean;
  /** Fills in the generated columns of a row that a cascade has changed. */
  completeRow(table: TableDefinition, row: Value[]): Row;
}
