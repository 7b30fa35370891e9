import type { RecordMode } from '../../trace/lock.js';
import type { StatementContext } from '../context.js';

/** A plain SELECT locks only under SERIALIZABLE, and only inside a transaction. */
export function selectLock({ isolation, inTransaction }: StatementContext): RecordMode | undefined {
  return isolation === 'SERIALIZABLE' && inTransaction ? 'S' : undefined;
}

/**
 * INSERT ... SELECT, CREATE ... SELECT and a single-table UPDATE read other tables without locks where gaps are not
 * locked. Every other statement but SELECT takes S on what it reads, at any isolation level.
 */
export function copyLock({ locksGaps, isolation }: StatementContext): RecordMode | undefined {
  return locksGaps || isolation === 'SERIALIZABLE' ? 'S' : undefined;
}
