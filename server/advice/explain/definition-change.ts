/** What a statement that defines tables does to everyone else, in words. */
import type { Blocker, BlockingCause, DefinitionChange, Execution } from '../../engine/index.js';
import { tablesOf } from '../../sql/index.js';
import { list, sentences, unique } from '../wording/words.js';

const REASONS: Record<BlockingCause, (column: string) => string> = {
  asked: () => 'its ALGORITHM or LOCK clause asks for that',
  'column-type': (column) => `the type of ${column} changes`,
  'length-prefix': (column) => `${column} grows past 255 bytes, where its length needs a second byte`,
  'character-set': (column) => `the character set or collation of ${column} changes`,
  members: (column) => `the members of ${column} are stored by number, and the numbers or their size change`,
  'not-null-unchecked': (column) => `${column} becomes NOT NULL outside strict mode`,
  'auto-increment': (column) => `AUTO_INCREMENT is put on or taken off ${column}`,
  'stored-column': (column) => `${column} is computed and stored for every row`,
  'expression-default': (column) => `the default of ${column} is computed for every row`,
  formula: (column) => `the formula of ${column} changes`,
  'virtual-columns': () => 'it adds or moves virtual columns in a way that InnoDB cannot do in place',
  'primary-key-dropped': () => 'it drops the primary key without adding another',
  'foreign-key': () => 'every row is checked against the new foreign key',
  check: () => 'every row is checked against the CHECK constraint',
  'row-order': () => 'it has ORDER BY',
  partitioning: () => 'the partitioning changes',
  engine: () => 'the storage engine changes',
  'not-innodb': () => 'only InnoDB changes a table during writes',
  'fulltext-index': () => 'a FULLTEXT index cannot be built during writes',
  'spatial-index': () => 'a SPATIAL index cannot be built during writes',
  'functional-index': () => 'an index on an expression cannot be built during writes',
  'fulltext-table': () => 'a table with a FULLTEXT index cannot be rebuilt in place',
  'spatial-table': () => 'a table with a SPATIAL index cannot be rebuilt during writes',
};

const WORK = {
  definition: { doing: 'changes the definition of', noun: 'change' },
  index: { doing: 'builds an index on', noun: 'index build' },
  rebuild: { doing: 'rebuilds', noun: 'rebuild' },
  copy: { doing: 'copies every row of', noun: 'copy' },
};

/** With no work to do, even an exclusive lock is gone at once. */
export function isBlocking({ blocks, work }: DefinitionChange): boolean {
  return blocks !== 'nothing' && work !== 'definition';
}

const blocked = ({ blocks }: DefinitionChange): string => (blocks === 'reads' ? 'reads and writes' : 'writes');

/** For a hint, the fullest first. None for a statement that changes no table. */
export function changeWordings(execution: Execution): string[] {
  const { change } = execution;
  if (!change) return [];
  const { noun } = WORK[change.work];
  let short = [`${noun}; writes go on`, 'online'];
  if (change.work === 'definition') short = [change.algorithm === 'instant' ? 'instant' : 'metadata only'];
  else if (isBlocking(change)) short = [`blocks ${blocked(change)} for the whole ${noun}`, `blocks ${blocked(change)}`];
  const others = othersLocked(execution).map(({ name }) => name);
  return others.length > 0 ? [...short.map((text) => `${text}; locks ${others.join(', ')}`), ...short] : short;
}

export function changeText(execution: Execution): string | undefined {
  const { change } = execution;
  if (!change) return undefined;
  const others = othersLocked(execution);
  const namesOf = (stopsReads: boolean): string =>
    list(others.flatMap((each) => (each.stopsReads === stopsReads ? each.name : [])));
  return sentences(
    effectText(change),
    namesOf(true) && `Through foreign keys it also needs ${namesOf(true)} to itself for a moment.`,
    namesOf(false) && `Through foreign keys it also stops writes to ${namesOf(false)} until it ends.`,
  );
}

function effectText(change: DefinitionChange): string {
  const { table, work, algorithm, blockers } = change;
  const { doing, noun } = WORK[work];
  if (work === 'definition')
    return `${algorithm === 'instant' ? 'Instant: it' : 'It'} touches no row, and needs ${table} to itself only for a moment.`;
  if (!isBlocking(change))
    return `It ${doing} ${table} while reads and writes go on, and needs the table to itself for a moment at the start and at the end.`;
  const reasons = unique(blockers.map(({ cause, column = 'a column' }: Blocker) => REASONS[cause](column)));
  return `It ${doing} ${table}, and blocks ${blocked(change)} for the whole ${noun}, because ${list(reasons)}.`;
}

/** The tables that it locks besides those that it changes. */
function othersLocked({ locks, statement, change }: Execution): { name: string; stopsReads: boolean }[] {
  const isRenaming =
    statement?.kind === 'alter-table' && statement.alterations.some(({ kind }) => kind === 'rename-table');
  const listsOwn = statement && (isRenaming || (statement.kind !== 'alter-table' && statement.kind !== 'create-table'));
  const own = [change?.table, ...(listsOwn ? tablesOf(statement).map(({ name }) => name) : [])];
  const held = locks.flatMap((lock) =>
    lock.kind === 'metadata' && lock.reason === 'definition-change' && !own.includes(lock.name) ? lock : [],
  );
  return unique(held.map(({ name }) => name)).map((name) => ({
    name,
    stopsReads: held.some((lock) => lock.name === name && lock.mode === 'EXCLUSIVE'),
  }));
}
