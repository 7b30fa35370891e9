import { ER } from '../../base/server-errors.js';
import type { Statement } from '../../sql/ast/index.js';
import { BACK_OFF, LimitReached, SqlError, Unmodelled } from '../errors.js';
import type { Running } from '../running.js';
import type { Session } from '../sessions/session.js';
import type { Outcome } from '../trace/trace.js';
import { dispatch } from './dispatch.js';
import { openFrame } from './open-frame.js';

/** Runs a statement to its end: undone if it fails, and committed if it is a transaction of its own. */
export function* runStatement(statement: Statement, session: Session): Running<Outcome> {
  const open = session.transaction;
  const mark = open?.changes.length ?? 0;
  let outcome: Outcome;
  try {
    const result = dispatch(openFrame(statement, session));
    outcome = 'status' in result ? result : yield* result;
  } catch (error) {
    if (error === BACK_OFF) return yield* runStatement(statement, session);
    if (!(error instanceof SqlError || error instanceof Unmodelled)) throw error;
    undo(session, error, session.transaction === open ? mark : 0);
    outcome = failure(session, error);
  }
  finish(session);
  session.environment.rowCount = 'affected' in outcome ? outcome.affected : -1;
  return outcome;
}

function undo(session: Session, error: SqlError | Unmodelled, mark: number): void {
  const { transaction, instance } = session;
  if (!transaction) return;
  const code = error instanceof SqlError ? error.code : undefined;
  if (code === ER.LOCK_DEADLOCK) {
    session.end('victim');
    session.stillBegun = !instance.dialect.locking.victimLeavesTransaction && !transaction.summary.autocommit;
  } else if (
    transaction.summary.autocommit ||
    (code === ER.LOCK_WAIT_TIMEOUT && instance.isOn('innodb_rollback_on_timeout'))
  )
    session.end('rollback');
  else instance.transactions.undoTo(transaction, mark);
}

function failure({ instance }: Session, error: SqlError | Unmodelled): Outcome {
  if (error instanceof SqlError) return { status: 'error', code: error.code, message: error.message };
  instance.uncertain ||= !error.harmless;
  return { status: 'unsupported', message: error.message, ...(error instanceof LimitReached && { limit: true }) };
}

function finish(session: Session): void {
  const { transaction, instance } = session;
  if (transaction?.summary.autocommit) session.end('commit');
  else if (transaction) {
    transaction.checkedConstraint = false;
    transaction.overwritesDuplicates = false;
    if (transaction.summary.isolation === 'READ COMMITTED') transaction.view = undefined;
    for (const lock of transaction.statementLocks.splice(0)) instance.locks.release(lock, 'statement-end');
  }
  instance.metadata.release(session, 'statement-end', (lock) => lock.duration === 'statement');
}
