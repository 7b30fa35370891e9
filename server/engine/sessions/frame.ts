import type { Expression, NamedTable, ProgramStatement, Statement, TableLockRequest } from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import type { InnoDbContext } from '../innodb/context.js';
import type { MetadataRequest } from '../metadata/metadata-locks.js';
import type { Callable, StatementContext } from '../query/context.js';
import type { Running } from '../running.js';
import type { RecordMode } from '../trace/lock.js';
import type { Outcome } from '../trace/trace.js';
import type { StoreOptions, Value } from '../values/index.js';
import type { Instance, Session } from './session.js';

/**
 * One statement while it runs. A statement that runs another, as EXECUTE does, stacks a frame on its own, and whatever
 * depends on the kind of statement reads the innermost. Queries and InnoDB each see only their own part of a frame.
 */
export interface StatementFrame extends StatementContext, InnoDbContext {
  readonly statement: Statement;
  /** Absent for the statement that the client sent. */
  readonly caller: StatementFrame | undefined;
  /** Set if a trigger or function runs it, which makes it part of an outer statement. */
  readonly inside: 'trigger' | 'function' | undefined;
  readonly programs: ProgramRunner;
  readonly session: Session;
  readonly instance: Instance;
  /** The frame of a statement that this one runs. */
  enter(statement: Statement, inside?: StatementFrame['inside']): StatementFrame;
  storeOptions(target: { name: string }): StoreOptions;
  lockMetadata(request: MetadataRequest): Running<void>;
}

/** OLD and NEW. A BEFORE trigger may change `after`. */
export interface TriggerRows {
  table: TableDefinition;
  before?: Row;
  after?: Value[];
}

/** What statements ask of stored programs, which lie in a layer above them. */
export interface ProgramRunner {
  run(statement: ProgramStatement, frame: StatementFrame): Running<Outcome> | Outcome;
  storedFunction(call: Expression & { kind: 'call' }, frame: StatementFrame): Callable | undefined;
  fireTriggers(triggers: readonly Program[], rows: TriggerRows, frame: StatementFrame): Running<void>;
  prelock(frame: StatementFrame): Running<void>;
  tablesOfTriggers(frame: StatementFrame, written: TableDefinition[]): TableLockRequest[];
  lockInsideProgram(frame: StatementFrame, node: NamedTable, asked: RecordMode | undefined): RecordMode | undefined;
}
