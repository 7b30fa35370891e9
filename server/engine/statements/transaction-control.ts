import { ER } from '../../base/server-errors.js';
import type { ControlStatement } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import type { Savepoint } from '../innodb/transactions/transaction.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';
import { xaStateError } from '../sessions/xa-branch.js';
import { announceWrite } from '../table-access/open-table.js';
import type { Outcome } from '../trace/trace.js';
import { DONE } from './outcomes.js';

type Of<Kind> = ControlStatement & { kind: Kind };

/** Also what DDL, LOCK TABLES and a new BEGIN do to an open transaction. */
export function* commit(frame: StatementFrame): Running<void> {
  if (frame.session.xa) throw xaStateError(frame.session.xa);
  if (frame.session.transaction?.changes.length) yield* announceWrite(frame, 'commit');
  frame.session.end('commit');
}

export function* begin({ consistentSnapshot, readOnly }: Of<'begin'>, frame: StatementFrame): Running<Outcome> {
  const { session, instance } = frame;
  // Unlike COMMIT, a BEGIN that ends a transaction does not put the session's own isolation level back.
  session.next = { ...session.next, isolation: session.isolation };
  yield* commit(frame);
  releaseLockedTables(session);
  const transaction = session.begin(false, readOnly);
  transaction.engaged = consistentSnapshot;
  if (consistentSnapshot && session.isolation === 'REPEATABLE READ') instance.transactions.openView(transaction);
  return DONE;
}

export function* endTransaction({ kind, chain }: Of<'commit' | 'rollback'>, frame: StatementFrame): Running<Outcome> {
  const { session } = frame;
  const next = { isolation: session.isolation, readOnly: session.transaction?.readOnly };
  if (session.xa) throw xaStateError(session.xa);
  if (kind === 'commit') yield* commit(frame);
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

export function setSavepoint({ name }: Of<'savepoint'>, frame: StatementFrame): Outcome {
  if (!frame.inTransaction && !frame.inside) return DONE;
  const { transaction, instance } = frame;
  const savepoint = {
    name: name.toLowerCase(),
    changes: transaction.changes.length,
    engaged: transaction.engaged,
    at: instance.recorder.events.length,
  };
  transaction.savepoints = [...transaction.savepoints.filter((other) => other.name !== savepoint.name), savepoint];
  return DONE;
}

export function releaseSavepoint({ name }: Of<'release-savepoint'>, frame: StatementFrame): Outcome {
  const position = positionOf(name, frame.session);
  frame.transaction.savepoints.length = position;
  return DONE;
}

export function rollBackToSavepoint({ name }: Of<'rollback-to-savepoint'>, frame: StatementFrame): Outcome {
  const position = positionOf(name, frame.session);
  const { transaction, instance, session } = frame;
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
