import type { Dialect, LockingRules } from '../../dialect/index.js';
import type { Expression, IsolationLevel, NamedTable, Statement, TableName } from '../../sql/ast/index.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import type { ViewDefinition } from '../catalog/view.js';
import type { CounterSettings } from '../innodb/context.js';
import type { LockTable } from '../innodb/locks/lock-table.js';
import { ScanCursor } from '../innodb/rows/cursor.js';
import type { Cursor, Scan } from '../innodb/rows/scan.js';
import type { Transaction } from '../innodb/transactions/transaction.js';
import type { Transactions } from '../innodb/transactions/transactions.js';
import type { MetadataRequest } from '../metadata/metadata-locks.js';
import type { Callable, SystemView } from '../query/context.js';
import type { Running } from '../running.js';
import type { ProgramRunner, StatementFrame } from '../sessions/frame.js';
import type { Instance, Session } from '../sessions/session.js';
import type { Database } from '../storage/database.js';
import type { Table } from '../storage/table.js';
import { openTable, openView } from '../table-access/open-table.js';
import { lockWholeTable, UnversionedCursor } from '../table-access/other-engines.js';
import { deleteRow, type UpdateOptions, updateRow } from '../table-access/row-changes.js';
import { withGeneratedColumns } from '../table-access/row-rules.js';
import { systemView } from '../table-access/system-views.js';
import type { RecordMode } from '../trace/lock.js';
import type { Recorder } from '../trace/recorder.js';
import type { PlanNote } from '../trace/trace.js';
import type { Environment, StoreOptions, Value } from '../values/index.js';
import { namedLockFunction } from './named-locks.js';

/** Joins a statement to its session, to the tables and to InnoDB. */
export function openFrame(statement: Statement, session: Session, programs: ProgramRunner): StatementFrame {
  return new OpenFrame(statement, session, programs, undefined, undefined);
}

class OpenFrame implements StatementFrame {
  readonly instance: Instance;
  readonly dialect: Dialect;
  readonly environment: Environment;
  readonly rules: LockingRules;
  readonly database: Database;
  readonly locks: LockTable;
  readonly transactions: Transactions;
  readonly recorder: Recorder;
  readonly loading: boolean;
  private counterSettings: CounterSettings | undefined;

  constructor(
    readonly statement: Statement,
    readonly session: Session,
    readonly programs: ProgramRunner,
    readonly caller: StatementFrame | undefined,
    readonly inside: StatementFrame['inside'],
  ) {
    const { instance } = session;
    this.instance = instance;
    this.dialect = instance.dialect;
    this.environment = session.environment;
    this.rules = instance.dialect.locking;
    this.database = instance.database;
    this.locks = instance.locks;
    this.transactions = instance.transactions;
    this.recorder = instance.recorder;
    this.loading = instance.loading;
  }

  enter(statement: Statement, inside = this.inside): StatementFrame {
    return new OpenFrame(statement, this.session, this.programs, this, inside);
  }

  get isolation(): IsolationLevel {
    return this.session.isolation;
  }

  get inTransaction(): boolean {
    return this.session.inTransaction;
  }

  get locksGaps(): boolean {
    return this.session.transaction?.locksGaps ?? this.session.locksGaps;
  }

  get isolatesSnapshots(): boolean {
    return this.dialect.defaults.snapshotIsolationVariable && this.session.isOn('innodb_snapshot_isolation');
  }

  get pushesIntoDerived(): boolean {
    return this.statement.kind !== 'set';
  }

  get forcedIndex(): string | undefined {
    const { entry } = this.session.execution;
    return entry.kind === 'statement' && !this.session.execution.within ? entry.forcedIndex : undefined;
  }

  get transaction(): Transaction {
    return this.session.transaction ?? this.session.begin(!this.session.inTransaction);
  }

  get mayBeOvertaken(): boolean {
    return !this.instance.settling || this.instance.ready.size > 0;
  }

  /** The range scan of an UPDATE or a DELETE always asks for index order, even with no use for it. */
  get ordersRanges(): boolean {
    return this.statement.kind === 'update' || this.statement.kind === 'delete';
  }

  get counter(): CounterSettings {
    const { session, instance } = this;
    const setting = (name: string): bigint =>
      BigInt(Math.max(1, Number.parseInt(session.variables.get(name) ?? '', 10) || 1));
    this.counterSettings ??= {
      lockMode: Number(instance.globals.get('innodb_autoinc_lock_mode')),
      step: setting('auto_increment_increment'),
      offset: setting('auto_increment_offset'),
      keepsZero: session.hasSqlMode('NO_AUTO_VALUE_ON_ZERO'),
    };
    return this.counterSettings;
  }

  get schemaName(): string {
    return this.environment.database;
  }

  get errorsNameTheKeysTable(): boolean {
    return this.dialect.reporting.errorsNameTheKeysTable;
  }

  completeRow(table: TableDefinition, row: Value[]): Row {
    return withGeneratedColumns(this, table, row);
  }

  *lockMetadata(request: MetadataRequest): Running<void> {
    if (!this.instance.loading && this.instance.metadata.acquire(this.session, request) === 'waiting') yield 'wait';
  }

  openTable(name: TableName, use: 'read' | 'write', alias?: string): Running<Table> {
    return openTable(this, name, use, alias);
  }

  get readView(): number | undefined {
    return this.session.transaction?.view;
  }

  get hasViews(): boolean {
    return this.database.views.size > 0;
  }

  get mostRecursions(): number {
    return Number(this.session.variables.get('cte_max_recursion_depth'));
  }

  openView(name: TableName, use: 'read' | 'write', alias?: string): Running<ViewDefinition | undefined> {
    return openView(this, name, use, alias);
  }

  *throughView<Result>({ place, text }: ViewDefinition, work: Running<Result>): Running<Result> {
    const { execution } = this.session;
    const outer = execution.within;
    const { sql: definition, start, end } = text;
    execution.within = { type: 'view', name: place.name, definition, start, end, statement: this.statement, outer };
    try {
      return yield* work;
    } finally {
      execution.within = outer;
    }
  }

  lockWholeTable(table: Table, use: 'read' | 'write'): Running<void> {
    return lockWholeTable(this, table.definition, use);
  }

  systemView(name: TableName): SystemView | undefined {
    return systemView(name, this);
  }

  callable(call: Expression & { kind: 'call' }): Callable | undefined {
    return namedLockFunction(call, this) ?? this.programs.storedFunction(call, this);
  }

  lockFor(node: NamedTable, asked: RecordMode | undefined): RecordMode | undefined {
    return this.inside ? this.programs.lockInsideProgram(this, node, asked) : asked;
  }

  columnsSetByTriggers({ name }: TableDefinition): string[] {
    return this.database.programs.columnsSetOnUpdate(name);
  }

  takeInsertId(): bigint | undefined {
    const { insertId } = this.session;
    this.session.insertId = undefined;
    return insertId;
  }

  scan(scan: Scan): Cursor {
    if (scan.table.definition.engine !== 'innodb') return new UnversionedCursor(this.recorder, scan);
    return new ScanCursor(this, scan, undefined);
  }

  updateRow(table: Table, before: Row, after: Row, options: UpdateOptions): Running<boolean> {
    return updateRow(this, table, before, after, options);
  }

  deleteRow(table: Table, row: Row, options: { ignore: boolean }): Running<boolean> {
    return deleteRow(this, table, row, options);
  }

  storeOptions({ name }: { name: string }): StoreOptions {
    const { session, environment, dialect } = this;
    const zeroDates = !session.hasSqlMode('NO_ZERO_DATE') && !session.hasSqlMode('TRADITIONAL');
    return { strict: environment.strict, row: 1, zeroDates, table: name, dialect };
  }

  notePlan(note: PlanNote): void {
    this.session.execution.plans.push(note);
  }
}
