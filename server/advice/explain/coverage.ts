import {
  type Execution,
  type IndexAddress,
  type Lock,
  type RecordLock,
  SUPREMUM,
  type Trace,
} from '../../engine/index.js';
import { isKeyless } from '../wording/keys.js';
import { count, groupBy, list, unique } from '../wording/words.js';
import { isRoutine, lockPlace } from './lock.js';
import { belowWhenTaken, isRecordLock } from './neighbours.js';
import { aftermathOf } from './steps.js';
import { intervalText, isWholeIndex, type Stretch, stretchesOf, total } from './stretches.js';

const MOST_STRETCHES_NAMED = 3;

/** False for the locks that only lead to others, and those that go without saying. */
export function isNotable(lock: Lock): boolean {
  if (!isRecordLock(lock)) return !isRoutine(lock) && lock.reason !== 'table-use' && lock.reason !== 'auto-increment';
  if (lock.kind === 'implicit') return lock.address.index.clustered;
  if (lock.reason === 'converted') return lock.address.index.clustered;
  return lock.extent !== 'insert-intention' && lock.end !== 'unmatched';
}

/** The notable locks that a statement leaves behind. */
export function keptLocks(trace: Trace, execution: Execution): Lock[] {
  const { endedAt } = aftermathOf(trace, execution);
  return execution.locks.filter(
    (lock) => (lock.grantedAt ?? endedAt) < endedAt && (lock.endedAt ?? Infinity) > endedAt && isNotable(lock),
  );
}

/** An undone insert leaves this where every appended row must go. */
export function closesTableEnd(lock: Lock): boolean {
  return (
    isRecordLock(lock) &&
    lock.reason === 'inherited-from-rollback' &&
    lock.record === SUPREMUM &&
    lock.address.index.clustered
  );
}

/** What some locks cover, in a few words: several ways to say it, the fullest first. */
export function coverage(trace: Trace, locks: Lock[]): string[] {
  const onRecords = locks.filter(isRecordLock);
  if (onRecords.length > 0) return recordCoverage(trace, onRecords);
  const tables = unique(locks.filter((lock) => lock.kind !== 'metadata' || lock.scope === 'table').map(lockPlace));
  if (tables.length === 0) return ['the server'];
  return [`${tables.length === 1 ? 'table' : 'tables'} ${list(tables)}`, count(tables.length, 'table')];
}

/** What is locked of one index. */
interface Part {
  address: IndexAddress;
  isNew: boolean;
  stretches: Stretch[];
}

function recordCoverage(trace: Trace, locks: RecordLock[]): string[] {
  const parts = [...groupBy(locks, (lock) => lock.address).values()].map((own) => ({
    address: own[0].address,
    isNew: own.every((lock) => lock.reason === 'inserted'),
    stretches: stretchesOf(own, belowWhenTaken(trace)),
  }));
  const counted = countsText(stretchesIn(parts));
  const rows = parts.filter(({ address }) => address.index.clustered);
  const manyTables = unique(parts.map(({ address }) => address.table)).length > 1;
  const whole = stretchesIn(rows).find((stretch) => isWholeIndex(stretch) && stretch.records > 1);
  if (whole && !manyTables && whole.address.partition === undefined) {
    return [`all ${count(whole.records, 'row')} and every gap`, 'the whole table', counted];
  }
  const named = [partsText(parts, true, manyTables), partsText(parts, false, manyTables)];
  if (rows.length === 0) return [...named, counted];
  const rowGaps = total(stretchesIn(rows), 'gaps');
  const otherGaps = total(stretchesIn(parts), 'gaps') - rowGaps;
  const rest = otherGaps > 0 ? ` + ${count(otherGaps, rowGaps > 0 ? 'more gap' : 'gap')}` : '';
  return [...named, partsText(rows, false, manyTables) + rest, counted];
}

function stretchesIn(parts: Part[]): Stretch[] {
  return parts.flatMap(({ stretches }) => stretches);
}

function partsText(parts: Part[], inFull: boolean, withTables: boolean): string {
  const texts = parts.map(({ address, isNew, stretches }) => {
    const table = withTables && address.index.clustered ? ` of ${address.table.name}` : '';
    return rangeText(stretches, inFull, isNew) + table;
  });
  return texts.join(' + ');
}

/** `row 5`, `gap (90, 102)`, `range (90, +∞)`, `(10, 30] in index by_age`, or counts where there is too much to name. */
export function rangeText(stretches: Stretch[], inFull: boolean, isNew = false): string {
  const [first] = stretches;
  if (!first) return '';
  const { index } = first.address;
  const [records, gaps] = [total(stretches, 'records'), total(stretches, 'gaps')];
  const row = isNew ? 'new row' : 'row';
  if (stretches.length > MOST_STRETCHES_NAMED || isKeyless(first.address)) {
    return index.clustered ? countsText(stretches, row) : `parts of index ${index.name}`;
  }
  const intervals = stretches.map(intervalText).join(', ');
  const gap = stretches.length === 1 ? 'gap' : 'gaps';
  if (index.clustered && gaps === 0) return `${row}${records === 1 ? '' : 's'} ${intervals}`;
  if (index.clustered && stretches.length > 1 && records > 0)
    return stretches.map((one) => rangeText([one], inFull)).join(' + ');
  if (index.clustered) return `${records > 0 ? 'range' : gap} ${intervals}`;
  const noun = records === 0 ? `${gap} ` : gaps === 0 ? 'key ' : '';
  if (inFull) return `${noun}${intervals} in index ${index.name}`;
  return gaps === 0 ? `${index.name} = ${intervals}` : `${index.name} ${intervals}`;
}

function countsText(stretches: Stretch[], row = 'row'): string {
  const clustered = stretches.filter(({ address }) => address.index.clustered);
  const [rows, entries, gaps] = [total(clustered, 'records'), total(stretches, 'records'), total(stretches, 'gaps')];
  const records = rows > 0 ? count(rows, row) : entries > 0 && count(entries, 'entry', 'entries');
  return [records, gaps > 0 && count(gaps, 'gap')].filter(Boolean).join(', ');
}
