import { ER } from '../../base/server-errors.js';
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
