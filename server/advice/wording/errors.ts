import { ER } from '../../base/server-errors.js';
import type { Execution } from '../../engine/index.js';

const LOCKS_STAY = 'The statement is undone, but its locks stay until the transaction ends.';

/** The errors that transcripts are about: a few words for a headline, and what they do to the transaction's locks. */
export const KNOWN_ERRORS: Partial<Record<number, { brief: string; effect?: string }>> = {
  [ER.LOCK_DEADLOCK]: {
    brief: 'deadlock victim',
    effect: 'The whole transaction is rolled back, and its locks are released.',
  },
  [ER.LOCK_WAIT_TIMEOUT]: {
    brief: 'times out',
    effect: 'Only this statement is undone: the transaction stays open and keeps its locks.',
  },
  [ER.CHECKREAD]: {
    brief: 'row changed since read',
    effect: 'The whole transaction is rolled back, and its locks are released.',
  },
  [ER.DUP_ENTRY]: { brief: 'duplicate key', effect: LOCKS_STAY },
  [ER.NO_SUCH_TABLE]: { brief: 'no such table' },
  [ER.PARSE_ERROR]: { brief: 'syntax error' },
  [ER.ROW_IS_REFERENCED_2]: { brief: 'row has children', effect: LOCKS_STAY },
  [ER.NO_REFERENCED_ROW_2]: { brief: 'no parent row', effect: LOCKS_STAY },
  [ER.USER_LOCK_DEADLOCK]: {
    brief: 'deadlock of named locks',
    effect: 'Only this statement fails: the transaction stays open, and the session keeps its named locks.',
  },
  [ER.SIGNAL_EXCEPTION]: { brief: 'SIGNAL', effect: 'The locks stay until the transaction ends.' },
  [ER.LOCK_NOWAIT]: { brief: 'NOWAIT: row is locked' },
};

export function errorOf({ outcome }: Execution): number | undefined {
  return outcome.status === 'error' ? outcome.code : undefined;
}

/** The error that a paste shows a real server to have given. */
export function pastedErrorOf({ entry }: Execution): number | undefined {
  const result = entry.kind === 'statement' ? entry.pasted?.result : undefined;
  return result?.status === 'error' ? result.code : undefined;
}
