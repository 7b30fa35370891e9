import type { Deadlock, Execution, Trace } from '../engine/index.js';
import type { DeleteStatement, QueryBlock, Statement, UpdateStatement } from '../sql/ast/index.js';
import type { Transcript } from '../transcript/model.js';

/** A document and what running it gave: all that advice is drawn from. */
export interface Subject {
  text: string;
  transcript: Transcript;
  trace: Trace;
  /** Runs another script from the same set-up. */
  replay?(transcript: Transcript): Trace;
}

/** The transcript with `-- @index` above some statements, which are given by where they start. */
export function withPlans(transcript: Transcript, pins: ReadonlyMap<number, string>): Transcript {
  const script = transcript.script.map((entry) =>
    entry.kind === 'statement' && pins.has(entry.span.start)
      ? { ...entry, forcedIndex: pins.get(entry.span.start) }
      : entry,
  );
  return { ...transcript, script };
}

/** In the order in which they started. */
export function executionsOf(trace: Trace): Execution[] {
  return trace.steps.map((step) => step.execution);
}

/** Nobody is rolled back for a cycle that is not detected, or that GET_LOCK() breaks by failing. */
export function rollsBack({ detector, victim }: Deadlock): boolean {
  return detector !== 'none' && victim.waitsFor.reason !== 'named-lock';
}

export function deadlocksOf(trace: Trace): Deadlock[] {
  return trace.steps.flatMap((step) => step.deadlocks);
}

/** The part of a statement that has the FROM and the WHERE. */
export function blockOf(statement: Statement): QueryBlock | UpdateStatement | DeleteStatement | undefined {
  if (statement.kind === 'update' || statement.kind === 'delete') return statement;
  return statement.kind === 'select' && statement.query.kind === 'block' ? statement.query : undefined;
}

/** Its second such read in a transaction takes no table lock, so the statement's own clauses are asked too. */
export function isLockingRead({ statement, locks, transaction }: Execution): boolean {
  if (statement?.kind !== 'select') return false;
  const asksForLocks = statement.query.kind === 'block' && statement.query.locking.length > 0;
  const isSerializable = transaction?.isolation === 'SERIALIZABLE' && !transaction.autocommit;
  return asksForLocks || isSerializable || locks.some((lock) => lock.kind !== 'metadata');
}

export function locksRows(execution: Execution): boolean {
  const kind = execution.statement?.kind;
  return kind === 'insert' || kind === 'update' || kind === 'delete' || isLockingRead(execution);
}
