import type { Dialect } from '../../dialect/index.js';
import type { IsolationLevel, TableName, WaitPolicy } from '../../sql/ast/index.js';
import type { IndexDefinition, Row, TableDefinition } from '../catalog/schema.js';
import type { KeyRange } from '../storage/record.js';
import type { Table } from '../storage/table.js';
import type { RecordMode } from '../trace/lock.js';
import type { PlanNote } from '../trace/trace.js';
import type { DataType, Environment, StoreOptions } from '../values/index.js';

/** A statement yields `request` before each lock request, where another session may run, and `wait` when it must. */
export type Pause = 'request' | 'wait';
export type Running<T> = Generator<Pause, T, void>;

/** One pass over one index, as the SQL layer asks InnoDB for it. */
export interface Scan {
  table: Table;
  index: IndexDefinition;
  /**
   * `lookup` reads the keys equal to one range's bounds (const, eq_ref and ref access); `range` reads each range in
   * turn; `[{}]` is the whole index. Ranges are in index order even when read backward.
   */
  method: 'lookup' | 'range';
  ranges: readonly KeyRange[];
  backward: boolean;
  /** Absent for a consistent read. */
  lock: RecordMode | undefined;
  policy: WaitPolicy;
  /** The index holds every column needed, so a shared read leaves the row itself alone. */
  covering: boolean;
  /** A condition pushed down to the index. It and the range's end are tested before the row is looked up. */
  pushed?: (row: Row) => boolean;
  /** An UPDATE's scan, which below REPEATABLE READ may test a locked row's last committed version. */
  semiConsistent?: boolean;
  /** The partitions left after pruning; absent for all. */
  partitions?: readonly number[];
  /** The caller relies on index order, so partitions are merged rather than read one after another. */
  sorted?: boolean;
  /** The order wanted goes on into the primary-key fields at the end of a secondary index's records. */
  ordersByRowKey?: boolean;
}

export interface Cursor {
  /** The next row, locked as the scan asks. Read no further than the server would: each call may lock. */
  next(): Running<Row | undefined>;
  /** The last row did not match. Below REPEATABLE READ its new locks are released. */
  reject(): void;
  /**
   * The last row is another transaction's, shown unlocked as last committed (`semiConsistent`). If it matches, do not
   * use it: call `next` again, without `reject`, to wait for it and read it properly.
   */
  readonly provisional: boolean;
}

export interface SystemView {
  columns: { name: string; type: DataType }[];
  rows: Row[];
}

/** All that queries, UPDATE and DELETE may ask of the server. */
export interface StatementContext {
  readonly dialect: Dialect;
  readonly environment: Environment;
  readonly isolation: IsolationLevel;
  /** False for a statement that commits by itself. */
  readonly inTransaction: boolean;
  /** False below REPEATABLE READ and under `innodb_locks_unsafe_for_binlog`. */
  readonly locksGaps: boolean;
  /** From `-- @index`. */
  readonly forcedIndex: string | undefined;
  /** Finds the table and takes its metadata lock. FOR UPDATE is a `write`. */
  openTable(name: TableName, use: 'read' | 'write', alias?: string): Running<Table>;
  /** `performance_schema.data_locks` and its like, as they stand now. */
  systemView(name: TableName): SystemView | undefined;
  scan(scan: Scan): Cursor;
  /**
   * Writes a row that a scan has locked, with its indexes and foreign keys; false if nothing changed. `after` holds
   * the assigned values in their columns' types. Generated columns, ON UPDATE, NOT NULL and CHECK are dealt with here.
   */
  updateRow(
    table: Table,
    before: Row,
    after: Row,
    options: { assigned: ReadonlySet<number>; ignore: boolean },
  ): Running<boolean>;
  deleteRow(table: Table, row: Row, options: { ignore: boolean }): Running<boolean>;
  /** How this statement's values go into the table's columns. */
  storeOptions(table: TableDefinition): StoreOptions;
  notePlan(note: PlanNote): void;
}
