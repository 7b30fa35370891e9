import type { Dialect } from '../../dialect/index.js';
import type { IsolationLevel, ProgramType, Statement } from '../../sql/ast/index.js';
import type { Problem, PurgeMode, ScriptEntry } from '../../transcript/model.js';
import type { IndexAddress, TableDefinition } from '../catalog/schema.js';
import type { Database } from '../storage/database.js';
import type { IndexRecord, Key } from '../storage/record.js';
import type { DefinitionChange } from './definition-change.js';
import type { Extent, LockEnd, LockReason, MetadataMode, RecordMode, TableMode } from './lock.js';
import type { PlanNote } from './plan-note.js';

export type { PlanNote };

export type Outcome =
  | { status: 'ok'; columns: string[]; rows: (string | null)[][] }
  | { status: 'ok'; affected: number }
  | { status: 'error'; code: number; message: string }
  | { status: 'waiting' }
  /** `limit`: the statement is modelled, but was stopped at a limit of work. */
  | { status: 'unsupported'; message: string; limit?: true };

/** One run of a statement, or of a condition, in a stored program's body; or a read through a view. */
export interface ProgramStep {
  readonly type: ProgramType | 'view';
  readonly name: string;
  /** The text of the program's CREATE statement, and the step's place in it. */
  readonly definition: string;
  readonly start: number;
  readonly end: number;
  /** A condition or an assignment is told as a DO. */
  readonly statement: Statement;
  /** The step that called the program or fired it, unless the client's statement did. */
  readonly outer: ProgramStep | undefined;
}

interface LockLife {
  readonly session: string;
  /** The owner's statement that took it, or that took the lock that it came from. */
  readonly execution: Execution;
  readonly reason: LockReason;
  /** Where in a stored program it was taken. */
  within?: ProgramStep;
  /** Positions in the trace's events. A lock waits from `requestedAt` until `grantedAt`. */
  requestedAt: number;
  grantedAt: number | undefined;
  endedAt: number | undefined;
  end: LockEnd | undefined;
}

export interface RecordLock extends LockLife {
  /** An implicit lock is the writer's id on the record, and no row of `data_locks`. */
  readonly kind: 'record' | 'implicit';
  readonly address: IndexAddress;
  /** The record as it was when the lock was asked for. */
  readonly record: IndexRecord;
  readonly mode: RecordMode;
  readonly extent: Extent;
  /** The lock that this one was converted or inherited from. */
  readonly origin: RecordLock | undefined;
  /** Of an insert intention: the key that wants in. */
  readonly inserting?: Key;
}

export interface TableLock extends LockLife {
  readonly kind: 'table';
  readonly table: TableDefinition;
  readonly partition: string | undefined;
  readonly mode: TableMode;
}

export interface MetadataLock extends LockLife {
  readonly kind: 'metadata';
  /** `contents` is the lock that MyISAM and MEMORY take on a whole table. */
  readonly scope: 'table' | 'contents' | 'global' | 'commit' | 'function' | 'procedure' | 'named';
  /** Empty in the global and commit scopes. */
  readonly name: string;
  readonly mode: MetadataMode;
}

export type Lock = RecordLock | TableLock | MetadataLock;

export interface TransactionSummary {
  id: number;
  session: string;
  isolation: IsolationLevel;
  /** It is one statement, run with autocommit. */
  autocommit: boolean;
  first: Execution;
  /** The statement that opened its latest read view. */
  viewOpenedBy?: Execution;
  /** The statement that ended it, and how. */
  ended?: { by: Execution; how: 'commit' | 'rollback' | 'victim' };
}

export interface Wait {
  lock: Lock;
  /** The locks that stood in its way when it began, granted or themselves waiting. */
  blockers: Lock[];
}

/** One run of one entry of the script. */
export interface Execution {
  entry: ScriptEntry;
  session: string;
  /** Absent for `-- @timeout`. */
  statement: Statement | undefined;
  /** How it ended, or `waiting` if it never did. */
  outcome: Outcome;
  transaction: TransactionSummary | undefined;
  /** The step of a stored program that it is running now. */
  within?: ProgramStep;
  plans: PlanNote[];
  /** Of a statement that defines or changes a table. */
  change?: DefinitionChange;
  /** Of error 1020: the version of the row that is newer than the read view. */
  changedRow?: { address: IndexAddress; record: IndexRecord };
  /** The locks that it asked for, implicit ones included, and those that were later derived from them. */
  locks: Lock[];
  waits: Wait[];
  /** Something unmodelled came before it, so it may not be what a server does. */
  uncertain: boolean;
  /** It met something unmodelled that may have changed or locked what it names, or that could reach anywhere. */
  leavesDoubt?: 'named' | 'anywhere';
  /** It ran to its end on a guess at this, which fits in "LockLens does not model ...". */
  guessed?: string;
  /** It used a value that its session keeps between statements, such as a user variable or LAST_INSERT_ID(). */
  recalls?: true;
}

export interface DeadlockMember {
  execution: Execution;
  waitsFor: Lock;
  /** The next member's lock that `waitsFor` waits behind. It may itself be waiting. */
  blockedBy: Lock;
  /** Their sum is the transaction's weight. */
  undoRecords: number;
  lockStructures: number;
  rowLocks: number;
}

export interface Deadlock {
  /** InnoDB and the metadata locks each have a detector and a choice of victim of their own. Neither sees a mixed cycle. */
  detector: 'innodb' | 'metadata' | 'none';
  /** Each waits for the next, and the last, whose request closed the cycle, for the first. */
  cycle: DeadlockMember[];
  /** With no detector nobody is rolled back, and this is the member that closed the cycle. */
  victim: DeadlockMember;
  /** Whom the victim was chosen from: before 8.0.18, two of the cycle. */
  candidates: DeadlockMember[];
  victimRule: 'lightest' | 'none' | 'tie-latest-waiter' | 'data-before-definition' | 'undoable';
  /** Its position in the trace's events. */
  at: number;
}

/** `actor` is the statement that was running; purge has none. */
export type TraceEvent = { actor: Execution | undefined } & (
  | { type: 'started' | 'ended' }
  /** `granted` follows `waited`, or stands alone for a request that did not wait. */
  | { type: 'granted' | 'waited' | 'released'; lock: Lock }
  | { type: 'inherited' | 'converted'; lock: RecordLock }
  /** A record was added, or replaced by another version; a delete mark is one. */
  | { type: 'written' | 'removed'; address: IndexAddress; record: IndexRecord }
  /** DDL gave the database other tables. */
  | { type: 'redefined'; database: Database }
  | { type: 'victim'; deadlock: Deadlock }
);

export interface Step {
  execution: Execution;
  /** Once all has settled in this step; the execution may end in a later one. */
  outcome: Outcome;
  /** Waiting statements that ended in this step. */
  resumed: Execution[];
  /** Several statements ran at once, so a real server may go another way. */
  race: boolean;
  deadlocks: Deadlock[];
  /** Its events are those from `firstEvent` up to, and not including, `endEvent`. */
  firstEvent: number;
  endEvent: number;
}

export interface Trace {
  dialect: Dialect;
  purge: PurgeMode;
  /** The database after the set-up. */
  initial: Database;
  /** Set-up statements that failed or are unmodelled, and refused directives. */
  problems: Problem[];
  /** Where each stored program is defined, by its text. */
  definitions?: ReadonlyMap<string, { line: number; file?: string }>;
  steps: Step[];
  events: TraceEvent[];
  /** Entries typed into a session whose wait never ended. */
  unreached: ScriptEntry[];
}
