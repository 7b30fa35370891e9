import { ER } from '../../base/server-errors.js';
import type { ControlStatement } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import type { Savepoint } from '../innodb/transactions/transaction.js';
import type { Running } from '../query/context.js';
import type { StatementRun } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';
import { announceWrite } from '../table-access/open-table.js';
import type { Outcome } from '../trace/trace.js';
import { DONE } from './outcomes.js';

type Of<Kind> = ControlStatement & { kind: Kind };

/** Also what DDL, LOCK TABLES and a new BEGIN do to an open transaction. */
export function* commit(run: StatementRun): Running<void> {
  if (run.session.transaction?.changes.length) yield* announceWrite(run, 'commit');
  run.session.end('commit');
}

export function* begin({ consistentSnapshot, readOnly }: Of<'begin'>, run: StatementRun): Running<Outcome> {
  const { session, instance } = run;
  // Unlike COMMIT, a BEGIN that ends a transaction does not put the session's own isolation level back.
  session.next = { ...session.next, isolation: session.isolation };
  yield* commit(run);
  releaseLockedTables(session);
  const transaction = session.begin(false, readOnly);
  transaction.engaged = consistentSnapshot;
  if (consistentSnapshot && session.isolation === 'REPEATABLE READ') instance.transactions.openView(transaction);
  return DONE;
}

export function* endTransaction({ kind, chain }: Of<'commit' | 'rollback'>, run: StatementRun): Running<Outcome> {
  const { session } = run;
  const next = { isolation: session.isolation, readOnly: session.transaction?.readOnly };
  if (kind === 'commit') yield* commit(run);
  else session.end('rollback');
  session.next = chain ? next : {};
  if (chain) session.begin(false);
  return DONE;
}

export function releaseLockedTables(session: Session): void {
  if (!session.lockedTables) return;
  session.lockedTables = undefined;
  session.instance.metadata.release(
    session,
    'unlock-tables',
    (lock) => lock.duration === 'explicit' && lock.scope === 'table',
  );
}

export function setSavepoint({ name }: Of<'savepoint'>, run: StatementRun): Outcome {
  if (!run.inTransaction) return DONE;
  const { transaction, instance } = run;
  const savepoint = {
    name: name.toLowerCase(),
    changes: transaction.changes.length,
    engaged: transaction.engaged,
    at: instance.recorder.events.length,
  };
  transaction.savepoints = [...transaction.savepoints.filter((other) => other.name !== savepoint.name), savepoint];
  return DONE;
}

export function releaseSavepoint({ name }: Of<'release-savepoint'>, run: StatementRun): Outcome {
  const position = positionOf(name, run.session);
  run.transaction.savepoints.length = position;
  return DONE;
}

export function rollBackToSavepoint({ name }: Of<'rollback-to-savepoint'>, run: StatementRun): Outcome {
  const position = positionOf(name, run.session);
  const { transaction, instance, session } = run;
  const savepoint = transaction.savepoints[position] as Savepoint;
  transaction.savepoints.length = position + 1;
  // InnoDB never heard of a savepoint set before it joined the transaction, so it rolls back all that it has.
  if (savepoint.engaged) instance.transactions.undoTo(transaction, savepoint.changes);
  else instance.transactions.restart(transaction);
  if (transaction.structureCount === 0) {
    instance.metadata.release(
      session,
      'rollback',
      (lock) => lock.duration === 'transaction' && lock.requestedAt >= savepoint.at,
    );
  }
  return DONE;
}

function positionOf(name: string, { transaction }: Session): number {
  const position = transaction?.savepoints.findIndex((savepoint) => savepoint.name === name.toLowerCase()) ?? -1;
  if (position < 0) throw new SqlError(ER.SP_DOES_NOT_EXIST, `SAVEPOINT ${name} does not exist`);
  return position;
}
