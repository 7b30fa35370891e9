import {
  type Lock,
  type MetadataLock,
  type MetadataMode,
  type RecordLock,
  SUPREMUM,
  type TableMode,
  type Trace,
} from '../../engine/index.js';
import { columnsText, isDescending, isKeyless, keyText } from '../wording/keys.js';
import { sentences } from '../wording/words.js';
import { isWholeIndex, type Stretch, total } from './stretches.js';

const TABLE_LOCK_STOPS: Record<TableMode, string> = {
  IS: 'It stops only an exclusive lock on the whole table, never a lock on a row.',
  IX: 'It stops only locks on the whole table, never a lock on a row.',
  S: 'Other sessions can read the table, but cannot write to it.',
  X: 'Other sessions cannot write to the table or lock any of its rows.',
  AUTO_INC: 'Other inserts into the table must wait.',
};

const METADATA_LOCK_STOPS: Record<MetadataMode, string> = {
  INTENTION_EXCLUSIVE: 'It stops only FLUSH TABLES WITH READ LOCK.',
  SHARED: 'Other sessions cannot alter or drop the table.',
  SHARED_READ: 'ALTER TABLE, DROP TABLE and LOCK TABLES ... WRITE must wait. Reads and writes go on.',
  SHARED_WRITE: 'ALTER TABLE, DROP TABLE and LOCK TABLES must wait. Reads and writes go on.',
  SHARED_UPGRADABLE: 'Other DDL on the table must wait. Reads and writes go on.',
  SHARED_READ_ONLY: 'Other sessions can read the table, but cannot write to it or alter it.',
  SHARED_NO_WRITE: 'Other sessions can read the table, but cannot write to it or alter it.',
  SHARED_NO_READ_WRITE: 'Other sessions cannot use the table at all, not even for a plain SELECT.',
  EXCLUSIVE:
    'Other sessions cannot use the table at all, not even for a plain SELECT, from the moment it is asked for.',
};

/** What a lock keeps other sessions from doing; `stretches` are what it and its like cover. */
export function stopsText(lock: Lock, stretches: Stretch[]): string {
  if (lock.kind === 'table') return TABLE_LOCK_STOPS[lock.mode];
  if (lock.kind === 'metadata') return metadataStops(lock);
  if (lock.extent === 'insert-intention') return 'It stops nobody: nothing ever waits for an insert intention.';
  const [records, gaps] = [total(stretches, 'records'), total(stretches, 'gaps')];
  if (records === 0) {
    return `Other sessions cannot ${insertText(stretches)}. It stops nothing else: they can even lock the same gap.`;
  }
  return sentences(
    `Other sessions cannot ${changeText(lock, records)}${gaps > 0 ? `, nor ${insertText(stretches)}` : ''}.`,
    lock.mode === 'S' ? 'They can still read and share-lock.' : 'A plain SELECT still reads without waiting.',
  );
}

function metadataStops({ scope, mode }: MetadataLock): string {
  if (scope === 'contents' && mode === 'SHARED_READ')
    return 'Other sessions can read the table, but must wait to change its rows.';
  if (scope === 'named') return 'Other sessions that ask for this name must wait. It stops nothing else.';
  if (scope === 'function' || scope === 'procedure')
    return `Other sessions cannot ${mode === 'SHARED' ? 'drop or replace' : 'use'} the ${scope}.`;
  if (scope === 'table' || mode === 'INTENTION_EXCLUSIVE') return METADATA_LOCK_STOPS[mode];
  return scope === 'global' ? 'Other sessions cannot write to any table.' : 'Other sessions cannot commit a change.';
}

function changeText({ address, mode }: RecordLock, records: number): string {
  const [rows, them] = records === 1 ? ['this row', 'it'] : ['these rows', 'them'];
  const locking = mode === 'X' ? `lock ${them}` : `lock ${them} FOR UPDATE`;
  if (address.index.clustered) return `update or delete ${rows} or ${locking}`;
  return `delete ${rows}, change ${columnsText(address)} in ${them} or ${locking} through this index`;
}

function insertText([stretch, ...others]: Stretch[]): string {
  if (!stretch || others.length > 0) return 'insert a row into any of these gaps';
  const { address, low, high } = stretch;
  if (isWholeIndex(stretch)) return 'insert any row at all';
  if (isKeyless(address)) return high === SUPREMUM ? 'insert any row at all' : 'insert a row among them';
  const [from, to] = [low && keyText(address, low), keyText(address, high)];
  if (from === to) return `insert a row with ${columnsText(address)} = ${to} whose primary key sorts it in here`;
  const [above, below] = isDescending(address) ? ['below', 'above'] : ['above', 'below'];
  const range = high === SUPREMUM ? `${above} ${from}` : low ? `between ${from} and ${to}` : `${below} ${to}`;
  // Equal keys are sorted by primary key, so the gap begins and ends among them.
  const edges = address.index.unique ? '' : ' (a row equal to an end may fall inside too, by its primary key)';
  return `insert a row with ${columnsText(address)} ${range}${edges}`;
}

export function releasedText(trace: Trace, lock: Lock): string {
  const actor = lock.endedAt === undefined ? undefined : trace.events[lock.endedAt]?.actor;
  const where = actor ? ` on line ${actor.entry.line}` : '';
  switch (lock.end) {
    case undefined:
      return standingText(lock);
    case 'commit':
    case 'rollback':
      return transactionEndText(lock);
    case 'statement-end':
      return 'It is released when the statement ends.';
    case 'unlock-tables':
      return `It is released when the tables are unlocked${where}.`;
    case 'release-lock':
      return `It is held until the session releases it${where}.`;
    case 'unmatched':
      return 'It is released at once: below REPEATABLE READ, InnoDB lets go of a row that does not match.';
    case 'record-removed':
      return `It ends when its record is removed from the index${where}.`;
    case 'converted': {
      const listed = lock.execution.locks.find((other) => 'origin' in other && other.origin === lock);
      return listed ? releasedText(trace, listed) : `It becomes a listed lock${where}.`;
    }
    case 'undone':
      return `It ends when the change is undone${where}.`;
    case 'cancelled':
      return 'It is never granted: the statement stops waiting first.';
  }
}

function standingText(lock: Lock): string {
  if (lock.grantedAt === undefined) return 'It is still waiting when the transcript ends.';
  if (lock.reason === 'lock-tables' || lock.reason === 'global-read-lock') return 'It is held until UNLOCK TABLES.';
  if (lock.reason === 'named-lock') return 'It is held until RELEASE_LOCK(). COMMIT and ROLLBACK do not release it.';
  const forStatement = ['auto-increment', 'definition-change', 'write-intention', 'whole-table-engine'].includes(
    lock.reason,
  );
  return forStatement
    ? 'It is held until the statement ends.'
    : `It is held until ${lock.session} commits or rolls back.`;
}

function transactionEndText({ execution, session, end }: Lock): string {
  const { transaction } = execution;
  const ended = transaction?.ended;
  if (ended?.how === 'victim') return `It is released when ${session} is rolled back as a deadlock's victim.`;
  if (!transaction || transaction.autocommit) return 'It is released when the statement ends, because of autocommit.';
  const where = ended ? ` on line ${ended.by.entry.line}` : '';
  return `It is held until ${session} ${end === 'commit' ? 'commits' : 'rolls back'}${where}.`;
}
