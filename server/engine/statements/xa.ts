import { ER } from '../../base/server-errors.js';
import type { ControlStatement } from '../../sql/ast/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';
import { DetachedBranch, type XaBranch, xaStateError, xaVictimError } from '../sessions/xa-branch.js';
import { announceWrite } from '../table-access/open-table.js';
import type { Outcome } from '../trace/trace.js';
import { DONE } from './outcomes.js';

type XaStatement = ControlStatement & { kind: 'xa' };

export function* xa(statement: XaStatement, frame: StatementFrame): Running<Outcome> {
  const { verb, xid } = statement;
  const { session } = frame;
  if (verb === 'start') start(xid, frame);
  else if (verb === 'resume') session.xa = { ...ownBranch(session, xid, 'IDLE'), state: 'ACTIVE' };
  else if (verb === 'end') end(ownBranch(session, xid, 'ACTIVE'), session);
  else if (verb === 'prepare') yield* prepare(ownBranch(session, xid, 'IDLE'), frame);
  else if (session.xa?.xid === xid) yield* finishOwn(statement, session.xa, frame);
  else yield* finishDetached(statement, frame);
  return DONE;
}

function unknownXid(): SqlError {
  return new SqlError(ER.XAER_NOTA, 'XAER_NOTA: Unknown XID');
}

function ownBranch({ xa: branch }: Session, xid: string, state: XaBranch['state']): XaBranch {
  if (branch?.state !== state) throw xaStateError(branch);
  if (branch.xid !== xid) throw unknownXid();
  return branch;
}

function start(xid: string, { session, instance }: StatementFrame): void {
  if (session.xa) throw xaStateError(session.xa);
  if (session.transaction || session.lockedTables)
    throw new SqlError(ER.XAER_OUTSIDE, 'XAER_OUTSIDE: Some work is done outside global transaction');
  if (instance.detached.has(xid) || [...instance.sessions.values()].some((other) => other.xa?.xid === xid))
    throw new SqlError(ER.XAER_DUPID, 'XAER_DUPID: The XID already exists');
  session.begin(false);
  session.xa = { xid, state: 'ACTIVE' };
}

function end(branch: XaBranch, session: Session): void {
  session.xa = { ...branch, state: branch.wasVictim ? 'ROLLBACK ONLY' : 'IDLE' };
  if (branch.wasVictim) throw xaVictimError();
}

function* prepare(branch: XaBranch, frame: StatementFrame): Running<void> {
  const { session, instance, dialect } = frame;
  const { transaction } = session;
  const holdsGap = transaction?.locks.some(
    (lock) => 'extent' in lock && !lock.end && (lock.extent === 'gap' || lock.extent === 'next-key'),
  );
  if (holdsGap && !transaction?.locksGaps)
    throw new Unmodelled('how XA PREPARE gives up gap locks below REPEATABLE READ');
  yield* announceWrite(frame, 'commit');
  session.xa = { ...branch, state: 'PREPARED' };
  if (!dialect.locking.preparedTransactionsDetach || !session.isOn('xa_detach_on_prepare')) return;
  const detached = new DetachedBranch(session.name, session.execution, session.transaction);
  instance.detached.set(branch.xid, detached);
  instance.metadata.handOver(session, detached, (lock) => lock.duration === 'transaction');
  session.transaction = undefined;
  session.xa = undefined;
}

function* finishOwn({ verb }: XaStatement, branch: XaBranch, frame: StatementFrame): Running<void> {
  const { session } = frame;
  const commits = verb !== 'rollback' && !branch.wasVictim;
  const allowed = commits ? branch.state === (verb === 'commit' ? 'PREPARED' : 'IDLE') : branch.state !== 'ACTIVE';
  if (!allowed) throw xaStateError(branch);
  if (commits) yield* announceWrite(frame, 'commit');
  session.xa = undefined;
  session.end(commits ? 'commit' : 'rollback');
  if (verb !== 'rollback' && !commits) throw xaVictimError();
}

function* finishDetached({ verb, xid }: XaStatement, frame: StatementFrame): Running<void> {
  const { session, instance } = frame;
  if (session.xa || session.inTransaction) throw xaStateError(session.xa);
  if (instance.detached.has(xid)) yield* announceWrite(frame, 'commit');
  const branch = instance.detached.get(xid);
  if (!branch) throw unknownXid();
  instance.detached.delete(xid);
  session.transaction = branch.transaction;
  session.execution.transaction = branch.transaction?.summary;
  instance.metadata.handOver(branch, session, () => true);
  session.end(verb === 'rollback' ? 'rollback' : 'commit');
}
