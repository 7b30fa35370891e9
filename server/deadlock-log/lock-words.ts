/** Plain words for the locks and records of a log. */
import { capitalize, count, list, shorten, withArticle } from '../advice/wording/words.js';
import { isClustered } from './clues.js';
import { type DecodedField, type DecodedRecord, decodeRecord, indexOf, isGuessed, type Tables } from './decode.js';
import type { LoggedLock } from './model.js';
import { isOnSupremum } from './relations.js';

const LONGEST_VALUE = 48;
const TABLE_LOCK_NAMES = {
  IS: 'intention shared lock',
  IX: 'intention exclusive lock',
  S: 'shared table lock',
  X: 'exclusive table lock',
  AUTO_INC: 'AUTO-INC lock',
};

function isAllSupremum({ records }: LoggedLock): boolean {
  return records.length > 0 && records.every(({ supremum }) => supremum);
}

/** On the supremum a next-key lock covers only a gap, and is called a gap lock. */
export function lockName(lock: LoggedLock): string {
  if (!lock.extent) return TABLE_LOCK_NAMES[lock.mode];
  if (lock.extent === 'insert-intention') return 'insert intention lock';
  return `${lock.mode === 'S' ? 'shared' : 'exclusive'} ${isAllSupremum(lock) ? 'gap' : lock.extent} lock`;
}

/** `seat.code` */
export function placeOf({ table, index, partition }: LoggedLock): string {
  const name = [table, index].filter(Boolean).join('.') || 'an index that the log does not name';
  return partition === undefined ? name : `${name} (partition ${partition})`;
}

function tuple(items: string[]): string {
  return items.length === 1 ? items.join('') : `(${items.join(', ')})`;
}

export function fieldText({ text }: DecodedField): string {
  return shorten(text, LONGEST_VALUE);
}

/** `'A5', 2`, or with a question mark where it is a guess. */
export function keyText(record: DecodedRecord): string {
  if (record.key.length === 0)
    return record.logged.heapNumber === undefined ? '?' : `heap no ${record.logged.heapNumber}`;
  return record.key.map(fieldText).join(', ') + (isGuessed(record) ? ' ?' : '');
}

/** `the record (code, id) = ('A5', 2)` */
export function recordText(record: DecodedRecord): string {
  const { key, logged } = record;
  if (logged.supremum) return 'the end of the index';
  const noun = logged.deleteMarked ? 'the delete-marked record' : 'the record';
  if (key.length === 0) return logged.heapNumber === undefined ? noun : `${noun} with heap number ${logged.heapNumber}`;
  const values = tuple(key.map(fieldText));
  if (isGuessed(record)) return `${noun} ${values} (a guess)`;
  return `${noun} ${tuple(key.map(({ name = '?' }) => name))} = ${values}`;
}

function recordsText(records: DecodedRecord[]): string {
  const [first] = records;
  if (!first) return 'a record that the log does not show';
  if (records.length === 1) return recordText(first);
  const keys = list(records, (record) => (record.key.length > 1 ? `(${keyText(record)})` : keyText(record)));
  return `${count(records.length, 'record')} (${keys})`;
}

/** Where 8.0 puts a table's first root page. The other indexes' follow it. */
const FIRST_ROOT_PAGE = 4;

function pageNumberOf({ page }: LoggedLock): number {
  return Number(page?.split(':')[1] ?? 0);
}

/** Every page has a supremum. Only in an index of one page, its root, is that sure to be the index's end. */
export function mayEndOnlyAPage(lock: LoggedLock, tables: Tables): boolean {
  const position = indexOf(lock, tables(lock.table))?.position ?? (isClustered(lock) ? 0 : 1);
  const hasSupremum = isOnSupremum(lock) || lock.records.some(({ supremum }) => supremum);
  return hasSupremum && pageNumberOf(lock) > FIRST_ROOT_PAGE + position;
}

/** What it covers: `the gap before the record id = 5`. */
export function coverText(lock: LoggedLock, tables: Tables): string {
  if (!lock.extent) return 'the whole table';
  const ordinary = lock.records.filter(({ supremum }) => !supremum).map((record) => decodeRecord(record, lock, tables));
  const end = mayEndOnlyAPage(lock, tables)
    ? `the gap at the end of its page ${pageNumberOf(lock)}`
    : 'the gap at the end of the index';
  if (ordinary.length === 0 && isOnSupremum(lock)) return end;
  const records = recordsText(ordinary);
  const gaps = ordinary.length > 1 ? 'gaps' : 'gap';
  const covered = {
    record: records,
    'next-key': `${records} and the ${gaps} before ${ordinary.length > 1 ? 'them' : 'it'}`,
    gap: `the ${gaps} before ${records}`,
    'insert-intention': `the gap before ${records}`,
  }[lock.extent];
  return ordinary.length < lock.records.length ? `${covered}, and ${end}` : covered;
}

/** `an exclusive gap lock in seat.code, on the gap before ...` */
export function lockText(lock: LoggedLock, tables: Tables): string {
  const name = withArticle(lockName(lock));
  return lock.extent ? `${name} in ${placeOf(lock)}, on ${coverText(lock, tables)}` : `${name} on ${placeOf(lock)}`;
}

/** What a lock of this kind is for, and what it stops. */
export function meaningOf(lock: LoggedLock): string {
  if (lock.mode === 'AUTO_INC')
    return 'An insert holds this lock while it numbers its rows, and other inserts into the table wait for it.';
  if (!lock.extent)
    return lock.mode.startsWith('I')
      ? 'It only announces locks on rows, and conflicts with locks on the whole table.'
      : 'It covers the whole table.';
  if (lock.extent === 'insert-intention') {
    return 'A new entry is about to go into this gap. It waits for any other lock on the gap, and itself stops nobody.';
  }
  const noInserts = 'insert into the gap, which is the space between the record and the one before it';
  if (isAllSupremum(lock))
    return "Nobody else can insert after the page's last record. Others can still lock the same gap.";
  if (lock.extent === 'gap')
    return `Nobody else can ${noInserts}. Others can still lock the same gap, and the record is free.`;
  const noChanges = lock.mode === 'S' ? 'change the record or lock it FOR UPDATE' : 'change or lock the record';
  return `Nobody else can ${noChanges}${lock.extent === 'next-key' ? `, nor ${noInserts}` : ''}.`;
}

/** The rule that makes one wait for the other. */
export function conflictText(wanted: LoggedLock, held: LoggedLock): string {
  const queue = held.waiting ? ' A request that is still waiting stops later ones just as a granted lock does.' : '';
  if (!wanted.extent)
    return `${capitalize(withArticle(lockName(wanted)))} cannot be granted beside ${withArticle(lockName(held))}.${queue}`;
  if (wanted.extent === 'insert-intention')
    return `An insert must wait for every other transaction's lock on its gap.${queue}`;
  if (wanted.mode === 'X' && held.mode === 'X') return `Only one transaction can lock a record exclusively.${queue}`;
  return `A record cannot have a shared and an exclusive lock at once.${queue}`;
}
