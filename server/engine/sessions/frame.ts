import type { Dialect } from '../../dialect/index.js';
import type { IsolationLevel, TableName } from '../../sql/ast/index.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import { ScanCursor } from '../innodb/rows/cursor.js';
import type { Transaction } from '../innodb/transactions/transaction.js';
import type { MetadataRequest } from '../metadata/metadata-locks.js';
import type { Cursor, Running, Scan, StatementContext, SystemView } from '../query/context.js';
import type { Table } from '../storage/table.js';
import { openTable } from '../table-access/open-table.js';
import { deleteRow, type UpdateOptions, updateRow } from '../table-access/row-changes.js';
import { systemView } from '../table-access/system-views.js';
import type { LockReason, TableMode } from '../trace/lock.js';
import type { PlanNote } from '../trace/trace.js';
import type { Environment, StoreOptions } from '../values/index.js';
import type { Instance } from './instance.js';
import type { Session } from './session.js';

/** One statement's hold on the server while it runs. */
export class StatementRun implements StatementContext {
  readonly instance: Instance;
  readonly dialect: Dialect;
  readonly environment: Environment;

  constructor(readonly session: Session) {
    this.instance = session.instance;
    this.dialect = session.instance.dialect;
    this.environment = session.environment;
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

  get forcedIndex(): string | undefined {
    const { entry } = this.session.execution;
    return entry.kind === 'statement' ? entry.forcedIndex : undefined;
  }

  /** The open transaction; asking begins one. */
  get transaction(): Transaction {
    return this.session.transaction ?? this.session.begin(!this.session.inTransaction);
  }

  /** Whether another session could run before this statement's next lock request. If none could, it need not pause. */
  get mayBeOvertaken(): boolean {
    return !this.instance.settling || this.instance.ready.size > 0;
  }

  /** Whether anyone else could meet this table's rows. */
  sharesRows(table: Table): boolean {
    return !this.instance.loading && !table.definition.source.temporary;
  }

  *lockTable(table: Table, part: number, mode: TableMode, reason: LockReason): Running<void> {
    if (!this.sharesRows(table)) return;
    const { address } = table.index(table.definition.clustered, part);
    if (this.instance.locks.lockTable(this.transaction, address, mode, reason) === 'waiting') yield 'wait';
  }

  *lockMetadata(request: MetadataRequest): Running<void> {
    if (!this.instance.loading && this.instance.metadata.acquire(this.session, request) === 'waiting') yield 'wait';
  }

  openTable(name: TableName, use: 'read' | 'write', alias?: string): Running<Table> {
    return openTable(this, name, use, alias);
  }

  systemView(name: TableName): SystemView | undefined {
    return systemView(name, this.instance);
  }

  scan(scan: Scan, reason?: LockReason): Cursor {
    return new ScanCursor(this, scan, reason);
  }

  updateRow(table: Table, before: Row, after: Row, options: UpdateOptions): Running<boolean> {
    return updateRow(this, table, before, after, options);
  }

  deleteRow(table: Table, row: Row, options: { ignore: boolean }): Running<boolean> {
    return deleteRow(this, table, row, options);
  }

  storeOptions({ name }: TableDefinition): StoreOptions {
    const { session, environment, dialect } = this;
    const zeroDates = !session.hasSqlMode('NO_ZERO_DATE') && !session.hasSqlMode('TRADITIONAL');
    return { strict: environment.strict, row: 1, zeroDates, table: name, dialect };
  }

  notePlan(note: PlanNote): void {
    this.session.execution.plans.push(note);
  }
}
