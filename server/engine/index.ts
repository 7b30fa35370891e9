/** The engine's only entrance: running a transcript or a schedule, and reading the trace and the tables. */
export {
  type Column,
  type ForeignKey,
  findColumn,
  findIndex,
  type IndexAddress,
  type IndexDefinition,
  type KeyPart,
  type TableDefinition,
} from './catalog/schema.js';
export { waitsFor } from './innodb/locks/blocking.js';
export type { QueuedLock } from './innodb/locks/owner.js';
export type { HeldMetadataLock } from './metadata/metadata-locks.js';
export type { Instance, Session } from './sessions/session.js';
export { ISOLATION, isolationOf, isolationValue, storedValue, variableExists } from './sessions/variables.js';
export { Checkpoint } from './simulation/checkpoint.js';
export { prepare, type ServerOptions, type Setup, SetupCache } from './simulation/setup.js';
export { Simulation } from './simulation/simulation.js';
export { simulate } from './simulation/written-order.js';
export { readStatement } from './statements/dispatch.js';
export { columnsAfterKey } from './statements/show/engine-status.js';
export type { Database } from './storage/database.js';
export { INDEX_START, Index } from './storage/index-tree.js';
export { type IndexRecord, type Key, type Position, SUPREMUM } from './storage/record.js';
export type { Table } from './storage/table.js';
export { conflicts, covers, TABLE_CONFLICTS } from './trace/conflicts.js';
export type { Blocker, BlockingCause, DefinitionChange } from './trace/definition-change.js';
export type { Extent, LockReason, MetadataMode, TableMode } from './trace/lock.js';
export { type LockRow, lockData, lockRow, modeText } from './trace/lock-rows.js';
export type { OtherPlan } from './trace/plan-note.js';
export { Playback } from './trace/playback.js';
export type {
  Deadlock,
  DeadlockMember,
  Execution,
  Lock,
  MetadataLock,
  Outcome,
  PlanNote,
  ProgramStep,
  RecordLock,
  Step,
  Trace,
  TraceEvent,
  TransactionSummary,
  Wait,
} from './trace/trace.js';
export { evaluateDetached } from './values/detached.js';
export {
  BIGINT,
  comparatorOf,
  type DataType,
  decodeField,
  type Environment,
  evaluateConstant,
  implicitDefault,
  lockDataText,
  sqlLiteral,
  storeValue,
  type Value,
  valueBetween,
} from './values/index.js';
