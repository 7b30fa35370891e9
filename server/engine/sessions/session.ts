import type { IsolationLevel, TableLockRequest } from '../../sql/ast/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import type { SqlError } from '../errors.js';
import type { Waiter } from '../innodb/locks/owner.js';
import { SETUP_WRITER } from '../innodb/transactions/history.js';
import { Transaction } from '../innodb/transactions/transaction.js';
import type { Execution, Lock } from '../trace/trace.js';
import type { Environment } from '../values/index.js';
import type { Condition } from './conditions.js';
import { SessionEnvironment } from './environment.js';
import type { SharedState } from './instance.js';
import { ISOLATION, isolationOf, READ_ONLY, type Variables } from './variables.js';
import type { XaBranch } from './xa-branch.js';

export type Instance = SharedState<Session>;

/** One connection: its settings, its transaction, and whether it waits. */
export class Session implements Waiter {
  /** Set when a statement starts. */
  execution!: Execution;
  waitingFor: Lock | undefined;
  /** The error with which its statement's wait ended. */
  interruption: SqlError | undefined;
  transaction: Transaction | undefined;
  /** Its transaction was rolled back under it, and the BEGIN holds for the next. */
  stillBegun = false;
  /** From SET TRANSACTION, for the next transaction only. */
  next: { isolation?: IsolationLevel; readOnly?: boolean } = {};
  lockedTables: TableLockRequest[] | undefined;
  holdsGlobalReadLock = false;
  /** How many times it has taken each. */
  readonly namedLocks = new Map<string, number>();
  xa: XaBranch | undefined;
  /** The last statement's error or warning. */
  condition: Condition | undefined;
  /** What the handler that is running was called for. */
  handled: Condition | undefined;
  /** From SET insert_id, for the next statement that wants an AUTO_INCREMENT value. */
  insertId: bigint | undefined;
  readonly openedTables = new Set<TableDefinition>();
  readonly prepared = new Map<string, string>();
  readonly environment: Environment;
  /** Replaced, never changed, so that the server's can be shared. */
  variables: Variables;

  constructor(
    readonly name: string,
    readonly instance: Instance,
  ) {
    this.variables = instance.globals;
    this.environment = new SessionEnvironment(this, instance.sessions.size + 1);
  }

  isOn(variable: string): boolean {
    return this.variables.get(variable) === 'ON';
  }

  get sqlMode(): string {
    return this.variables.get('sql_mode') as string;
  }

  hasSqlMode(mode: string): boolean {
    return this.sqlMode.includes(mode);
  }

  get isStrict(): boolean {
    return this.hasSqlMode('STRICT_') || this.hasSqlMode('TRADITIONAL');
  }

  get isolation(): IsolationLevel {
    return (
      this.transaction?.summary.isolation ?? this.next.isolation ?? isolationOf(this.variables.get(ISOLATION) as string)
    );
  }

  get locksGaps(): boolean {
    const level = this.isolation;
    return (
      level !== 'READ COMMITTED' &&
      level !== 'READ UNCOMMITTED' &&
      !this.instance.isOn('innodb_locks_unsafe_for_binlog')
    );
  }

  get inTransaction(): boolean {
    return this.transaction ? !this.transaction.summary.autocommit : this.stillBegun || !this.isOn('autocommit');
  }

  wake(error?: SqlError): void {
    this.waitingFor = undefined;
    this.interruption ??= error;
    this.instance.ready.add(this);
  }

  begin(autocommit: boolean, readOnly = this.next.readOnly ?? this.isOn(READ_ONLY)): Transaction {
    const { transactions, loading } = this.instance;
    const id = loading ? SETUP_WRITER : transactions.nextId();
    const summary = { id, session: this.name, isolation: this.isolation, autocommit, first: this.execution };
    this.transaction = new Transaction(summary, readOnly, this, this.locksGaps);
    this.execution.transaction = summary;
    this.next = {};
    transactions.open.add(this.transaction);
    return this.transaction;
  }

  end(how: 'commit' | 'rollback' | 'victim'): void {
    const { transaction, instance } = this;
    this.stillBegun = false;
    if (transaction) {
      this.transaction = undefined;
      transaction.summary.ended = { by: this.execution, how };
      if (how === 'commit') instance.transactions.commit(transaction);
      else instance.transactions.rollBack(transaction);
    }
    instance.metadata.release(
      this,
      how === 'commit' ? 'commit' : 'rollback',
      (lock) => lock.duration === 'transaction',
    );
  }
}
