import { DEADLOCK, TIMEOUT as LOCK_WAIT_TIMEOUT } from '../../engine/errors.js';
import type { Execution } from '../../engine/trace/trace.js';

export { DEADLOCK, LOCK_WAIT_TIMEOUT };
export const DUPLICATE_KEY = 1062;
export const NO_SUCH_TABLE = 1146;
export const SYNTAX_ERROR = 1064;

const LOCKS_STAY = 'The statement is undone, but its locks stay until the transaction ends.';

/** The errors that transcripts are about: a few words for a headline, and what they do to the transaction's locks. */
export const KNOWN_ERRORS: Partial<Record<number, { brief: string; effect?: string }>> = {
  [DEADLOCK]: { brief: 'deadlock victim', effect: 'The whole transaction is rolled back, and its locks are released.' },
  [LOCK_WAIT_TIMEOUT]: {
    brief: 'times out',
    effect: 'Only this statement is undone: the transaction stays open and keeps its locks.',
  },
  [DUPLICATE_KEY]: { brief: 'duplicate key', effect: LOCKS_STAY },
  [NO_SUCH_TABLE]: { brief: 'no such table' },
  [SYNTAX_ERROR]: { brief: 'syntax error' },
  1451: { brief: 'row has children', effect: LOCKS_STAY },
  1452: { brief: 'no parent row', effect: LOCKS_STAY },
  3572: { brief: 'NOWAIT: row is locked' },
};

export function errorOf({ outcome }: Execution): number | undefined {
  return outcome.status === 'error' ? outcome.code : undefined;
}

/** The error that a paste shows a real server to have given. */
export function pastedErrorOf({ entry }: Execution): number | undefined {
  const result = entry.kind === 'statement' ? entry.pasted?.result : undefined;
  return result?.status === 'error' ? result.code : undefined;
}
