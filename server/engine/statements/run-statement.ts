import { ER } from '../../base/server-errors.js';
import type { Statement } from '../../sql/ast/index.js';
import { BACK_OFF, LimitReached, SqlError, UnknownRoutine, Unmodelled } from '../errors.js';
import type { Running } from '../running.js';
import { conditionOf, RaisedError } from '../sessions/conditions.js';
import type { ProgramRunner, StatementFrame } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';
import type { Outcome } from '../trace/trace.js';
import { dispatch } from './dispatch.js';
import { openFrame } from './open-frame.js';

/** Runs what a client sent. */
export function* runStatement(statement: Statement, session: Session, programs: ProgramRunner): Running<Outcome> {
  const frame = openFrame(statement, session, programs);
  let outcome: Outcome;
  try {
    outcome = yield* asStatement(frame, dispatch);
  } catch (error) {
    if (!(error instanceof SqlError || error instanceof Unmodelled)) throw error;
    outcome = failure(session, error);
  }
  noteRowCount(frame, outcome);
  return outcome;
}

/**
 * Does the work as one statement: undone if it fails, and committed if it is a transaction of its own. Inside a trigger
 * or function neither happens, so a handler there goes on from a half-done change.
 */
export function* asStatement<Result extends object>(
  frame: StatementFrame,
  work: (frame: StatementFrame) => Running<Result> | Result,
): Running<Result> {
  const { session, inside } = frame;
  try {
    const result = work(frame);
    const done = Symbol.iterator in result && 'throw' in result ? yield* result : (result as Result);
    const { transaction, instance } = session;
    if (instance.pausesBeforeCommit && !inside && transaction?.summary.autocommit && transaction.changes.length > 0) {
      yield 'request';
    }
    return done;
  } catch (error) {
    if (inside) throw error;
    if (error === BACK_OFF) return yield* asStatement(frame, work);
    if (error instanceof SqlError || error instanceof Unmodelled) undo(session, error);
    throw error;
  } finally {
    if (!inside) finish(session);
    else if (session.transaction) session.transaction.overwritesDuplicates = false;
  }
}

export function noteRowCount({ environment, statement }: StatementFrame, outcome: Outcome): void {
  if (statement.kind !== 'get-diagnostics') environment.rowCount = 'affected' in outcome ? outcome.affected : -1;
}

function undo(session: Session, error: SqlError | Unmodelled): void {
  const { transaction, instance } = session;
  if (!transaction) return;
  const code = error instanceof SqlError && !(error instanceof RaisedError) ? error.code : undefined;
  if (code === ER.LOCK_DEADLOCK) {
    session.end('victim');
    session.xa &&= { ...session.xa, wasVictim: true };
    session.stillBegun = !instance.dialect.locking.victimLeavesTransaction && !transaction.summary.autocommit;
  } else if (
    code === ER.CHECKREAD ||
    transaction.summary.autocommit ||
    (code === ER.LOCK_WAIT_TIMEOUT && instance.isOn('innodb_rollback_on_timeout'))
  )
    session.end('rollback');
  else instance.transactions.undoTo(transaction, transaction.settledChanges);
}

function failure(session: Session, error: SqlError | Unmodelled): Outcome {
  const { instance } = session;
  if (error instanceof SqlError) session.condition = conditionOf(error);
  const waitedFor = session.execution.waits.at(-1)?.lock.mode;
  const isVictim = error instanceof SqlError && error.code === ER.LOCK_DEADLOCK;
  if (isVictim && waitedFor === 'AUTO_INC' && instance.dialect.locking.counterHidesDeadlock) {
    const message = 'Failed to read auto-increment value from storage engine';
    return { status: 'error', code: ER.AUTOINC_READ_FAILED, message };
  }
  if (error instanceof SqlError) return { status: 'error', code: error.code, message: error.message };
  instance.uncertain ||= !error.harmless;
  if (!error.harmless) session.execution.leavesDoubt = error instanceof UnknownRoutine ? 'anywhere' : 'named';
  return { status: 'unsupported', message: error.message, ...(error instanceof LimitReached && { limit: true }) };
}

function finish(session: Session): void {
  const { transaction, instance } = session;
  if (transaction?.summary.autocommit) session.end('commit');
  else if (transaction) {
    transaction.settledChanges = transaction.changes.length;
    transaction.checkedConstraint = false;
    transaction.overwritesDuplicates = false;
    if (transaction.summary.isolation === 'READ COMMITTED') transaction.view = undefined;
    for (const lock of transaction.statementLocks.splice(0)) instance.locks.release(lock, 'statement-end');
  }
  instance.metadata.release(session, 'statement-end', (lock) => lock.duration === 'statement');
}
