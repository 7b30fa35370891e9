import { ER } from '../../base/server-errors.js';
import type { LockingRules } from '../../dialect/index.js';
import { SqlError } from '../errors.js';
import type { Waiter } from '../innodb/locks/owner.js';
import type { Transaction } from '../innodb/transactions/transaction.js';
import type { Execution } from '../trace/trace.js';

/** A session's XA transaction. */
export interface XaBranch {
  readonly xid: string;
  readonly state: 'ACTIVE' | 'IDLE' | 'PREPARED' | 'ROLLBACK ONLY';
  /** It was rolled back as a deadlock's victim, and has yet to be told. */
  readonly wasVictim?: boolean;
}

/** A prepared transaction that has left its session. It keeps its locks until any session commits it or rolls it back. */
export class DetachedBranch implements Waiter {
  waitingFor = undefined;

  constructor(
    readonly name: string,
    readonly execution: Execution,
    readonly transaction: Transaction | undefined,
  ) {}

  wake(): void {}
}

export function xaStateError(branch: XaBranch | undefined): SqlError {
  return new SqlError(
    ER.XAER_RMFAIL,
    `XAER_RMFAIL: The command cannot be executed when global transaction is in the  ${branch?.state ?? 'NON-EXISTING'} state`,
  );
}

export function xaVictimError(): SqlError {
  return new SqlError(ER.XA_RBDEADLOCK, 'XA_RBDEADLOCK: Transaction branch was rolled back: deadlock was detected');
}

export function checkMayUseTables(branch: XaBranch, rules: LockingRules): void {
  if (branch.state === 'IDLE' || branch.state === 'PREPARED') throw xaStateError(branch);
  if (branch.wasVictim && rules.xaVictimIsStopped) throw xaVictimError();
}
