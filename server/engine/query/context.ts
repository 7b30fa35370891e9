import type { Dialect } from '../../dialect/index.js';
import type { Expression, IsolationLevel, NamedTable, TableName } from '../../sql/ast/index.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import type { ViewDefinition } from '../catalog/view.js';
import type { Unmodelled } from '../errors.js';
import type { Cursor, Scan } from '../innodb/rows/scan.js';
import type { Running } from '../running.js';
import type { Table } from '../storage/table.js';
import type { RecordMode } from '../trace/lock.js';
import type { PlanNote } from '../trace/trace.js';
import type { DataType, Environment, StoreOptions, TypedValue, Value } from '../values/index.js';

export interface SystemView {
  columns: { name: string; type: DataType }[];
  rows: Row[];
  /** Set if the real one has more columns: what to throw when a statement asks for one that is not here. */
  incomplete?: Unmodelled;
}

/** A function that runs statements or waits, such as a stored function. */
export interface Callable {
  type: DataType;
  /** In a condition, a call with constant arguments is then made once, and an index can be searched for its result. */
  deterministic: boolean;
  /** Hears that the call is made once where the server may repeat it. */
  noteCalledOnce?(): void;
  call(args: TypedValue[]): Running<Value>;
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
  /** False for SET, and for a stored program's own expressions. */
  readonly pushesIntoDerived: boolean;
  /** From `-- @index`. */
  readonly forcedIndex: string | undefined;
  readonly hasViews: boolean;
  /** The transaction's read view, if it has one yet. */
  readonly readView: number | undefined;
  /** `cte_max_recursion_depth`. */
  readonly mostRecursions: number;
  /** Finds the table and takes its metadata lock. FOR UPDATE is a `write`. */
  openTable(name: TableName, use: 'read' | 'write', alias?: string): Running<Table>;
  /** The same for a view. Undefined if the name is none. */
  openView(name: TableName, use: 'read' | 'write', alias?: string): Running<ViewDefinition | undefined>;
  /** Runs `work`, and notes on each lock that it takes that it was taken through the view. */
  throughView<Result>(view: ViewDefinition, work: Running<Result>): Running<Result>;
  /** Locks a MyISAM or MEMORY table of a join, once it is known whether the statement changes it. */
  lockWholeTable(table: Table, use: 'read' | 'write'): Running<void>;
  /** `performance_schema.data_locks` and its like, as they stand now. */
  systemView(name: TableName): SystemView | undefined;
  /** Asked for every call, before the built-in functions. A statement that binds one is bound anew each time it runs. */
  callable?(call: Expression & { kind: 'call' }): Callable | undefined;
  /** The lock that reading a table takes. It is the one asked for, except inside a trigger or function. */
  lockFor(node: NamedTable, asked: RecordMode | undefined): RecordMode | undefined;
  /** In lower case, the columns that the table's BEFORE UPDATE triggers may set. */
  columnsSetByTriggers(table: TableDefinition): string[];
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
