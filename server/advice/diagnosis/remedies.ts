/** Stock advice, less what cannot help the statements at hand. */
import type { Statement } from '../../sql/index.js';
import { CAUSES, type Cause } from '../causes.js';
import { selectionOf } from './matching.js';

export interface Circumstances {
  /** An insert already copes with a duplicate: it is an upsert, a REPLACE or an INSERT IGNORE. */
  upserts?: boolean;
  /** Every insert reads the table itself, so there is no separate check to drop. */
  copies?: boolean;
  /** The condition has an OR, which no one index serves. */
  either?: boolean;
  /** The transactions run under READ COMMITTED already, or it was tried and does not help. */
  readCommitted?: boolean;
  /** No index can serve the condition as it is written. */
  unsearchable?: boolean;
}

export function circumstancesOf(statements: Statement[]): Circumstances {
  const inserts = statements.filter((statement) => statement.kind === 'insert');
  const conditions = statements.flatMap((statement) => selectionOf(statement)?.where ?? []);
  return {
    upserts: inserts.some(({ replace, ignore, onDuplicate }) => replace || ignore || onDuplicate),
    copies: inserts.length > 0 && inserts.every(({ source }) => source.kind === 'query'),
    either: conditions.some(({ kind }) => kind === 'or'),
  };
}

const RETRY = CAUSES['same-record'].remedy;
const KEYS_FIRST = CAUSES['two-paths'].remedy;

export function remedyFor(cause: Cause, circumstances: Circumstances): string {
  return exceptionFor(cause, circumstances) ?? CAUSES[cause].remedy;
}

function exceptionFor(
  cause: Cause,
  { upserts, copies, either, readCommitted, unsearchable }: Circumstances,
): string | undefined {
  switch (cause) {
    case 'check-then-insert':
      if (copies) return 'Let a unique key or AUTO_INCREMENT do what the SELECT does, or retry on error 1213.';
      if (upserts)
        return `The insert copes with an existing row by itself, so drop the locking search before it${readCommitted ? '' : ', or use READ COMMITTED'}.`;
      return readCommitted ? 'Drop the check and insert first, and retry on error 1213.' : undefined;
    case 'duplicate-check':
    case 'insert-behind-waiter':
      return upserts ? RETRY : undefined;
    case 'duplicate-on-append':
      return readCommitted ? 'Make the unique key the primary key, or retry on error 1213.' : undefined;
    case 'moved-entry':
      return readCommitted ? KEYS_FIRST : undefined;
    case 'index-merge':
      return either ? KEYS_FIRST : undefined;
    case 'unindexed-scan':
      return unsearchable
        ? 'No index can serve the condition as it is written. Compare the bare column with a value of its own type, and see that an index begins with it.'
        : undefined;
    default:
      return undefined;
  }
}
