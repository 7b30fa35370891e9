import type { Dialect } from '../../dialect/index.js';
import type { PurgeMode } from '../../transcript/model.js';
import { LockTable } from '../innodb/locks/lock-table.js';
import type { Waiter } from '../innodb/locks/owner.js';
import { Transactions } from '../innodb/transactions/transactions.js';
import { MetadataLocks } from '../metadata/metadata-locks.js';
import type { Database } from '../storage/database.js';
import { Recorder } from '../trace/recorder.js';
import { WorkBudget } from '../values/budget.js';
import type { Variables } from './variables.js';
import type { DetachedBranch } from './xa-branch.js';

/** One simulated server: what its sessions share. */
export class SharedState<Session extends Waiter> {
  readonly recorder = new Recorder();
  readonly budget = new WorkBudget(this.recorder.events);
  readonly locks: LockTable;
  readonly metadata: MetadataLocks;
  readonly transactions: Transactions;
  readonly sessions = new Map<string, Session>();
  /** Prepared XA transactions that no session has, by their id. */
  readonly detached = new Map<string, DetachedBranch>();
  /** The sessions whose statements can go on, in the order of their turns. */
  readonly ready = new Set<Session>();
  /** Only the ready sessions will run until none is left; no new statement starts meanwhile. */
  settling = false;
  /** An autocommit statement's commit is a turn of its own, so that others can queue behind its last lock. */
  pausesBeforeCommit = false;
  /** A statement has met something unmodelled. */
  uncertain = false;

  constructor(
    readonly dialect: Dialect,
    readonly database: Database,
    /** Replaced, never changed, so that the set-up's can be shared. */
    public globals: Variables,
    purge: PurgeMode,
    /** The set-up runs alone, so it takes no row locks. */
    readonly loading: boolean,
  ) {
    this.locks = new LockTable(dialect.locking, this.recorder, database);
    this.metadata = new MetadataLocks(dialect.locking, this.recorder);
    this.transactions = new Transactions(dialect.locking, this.recorder, this.locks, purge === 'lagging');
  }

  isOn(name: string): boolean {
    return this.globals.get(name) === 'ON';
  }
}
