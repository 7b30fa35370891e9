import {
  type Lock,
  lockData,
  type MetadataLock,
  type MetadataMode,
  modeText,
  type Playback,
  type RecordLock,
  SUPREMUM,
  type TableMode,
  type Trace,
} from '../../engine/index.js';
import { placeText, recordText } from '../wording/keys.js';
import { count, groupBy, list, number } from '../wording/words.js';
import { releasedText, stopsText } from './lock-effects.js';
import { whyText } from './lock-reasons.js';
import { belowNow, belowWhenTaken, isRecordLock, type RecordBelow } from './neighbours.js';
import { coversRecord, intervalText, type Stretch, stretchesOf, total } from './stretches.js';

/** Words for one lock, or for many that differ only in their record. All are plain text. */
export interface LockExplanation {
  locks: Lock[];
  /** `exclusive next-key lock`, or `3 exclusive next-key locks` */
  name: string;
  /** `child.PRIMARY` */
  place: string;
  /** `(90, 102]`; empty for a lock on a whole table. */
  interval: string;
  /** `row id = 102 and the gap before it` */
  covers: string;
  /** LOCK_MODE and LOCK_DATA in `data_locks`, or LOCK_TYPE in `metadata_locks`. */
  spelling: string;
  data: string;
  why: string;
  stops: string;
  released: string;
  /** Nearly every statement takes it and it rarely matters, so it can be folded away. */
  routine: boolean;
}

const TABLE_LOCK_NAMES: Record<TableMode, string> = {
  IS: 'intention shared lock',
  IX: 'intention exclusive lock',
  S: 'shared table lock',
  X: 'exclusive table lock',
  AUTO_INC: 'AUTO-INC lock',
};

const METADATA_LOCK_NAMES: Record<MetadataMode, string> = {
  INTENTION_EXCLUSIVE: 'write-intention metadata lock',
  SHARED: 'shared metadata lock',
  SHARED_READ: 'shared-read metadata lock',
  SHARED_WRITE: 'shared-write metadata lock',
  SHARED_UPGRADABLE: 'upgradable metadata lock',
  SHARED_READ_ONLY: 'read-only metadata lock',
  SHARED_NO_WRITE: 'no-write metadata lock',
  SHARED_NO_READ_WRITE: 'no-read-or-write metadata lock',
  EXCLUSIVE: 'exclusive metadata lock',
};

/** Gaps are told as they are at `now`, or without it as they were when the lock was taken. */
export function explainLock(trace: Trace, lock: Lock, now?: Playback): LockExplanation {
  return explainAlike(trace, [lock], now ? belowNow(now) : belowWhenTaken(trace));
}

/** Locks that differ only in their record are told once, as ranges. */
export function explainLocks(trace: Trace, locks: readonly Lock[], now?: Playback): LockExplanation[] {
  const below = now ? belowNow(now) : belowWhenTaken(trace);
  return [...groupBy(locks, (lock) => lock.execution).values()].flatMap((ofStatement) =>
    [...groupBy(ofStatement, likeness).values()].map((alike) => explainAlike(trace, alike, below)),
  );
}

function likeness(lock: Lock): string {
  const onSupremum = isRecordLock(lock) && lock.record === SUPREMUM;
  const extent = isRecordLock(lock) ? lock.extent : '';
  const waited = lock.grantedAt !== lock.requestedAt;
  return `${lock.kind} ${lock.mode} ${extent} ${onSupremum} ${lock.reason} ${lock.end} ${waited} ${lockPlace(lock)} ${lock.within?.name} ${lock.within?.start}`;
}

function explainAlike(trace: Trace, locks: [Lock, ...Lock[]], below: RecordBelow): LockExplanation {
  const [lock] = locks;
  const recordLocks = locks.filter(isRecordLock);
  const stretches = stretchesOf(recordLocks, below);
  return {
    locks,
    name: recordLocks.length > 1 ? count(locks.length, lockName(lock)) : lockName(lock),
    place: lockPlace(lock),
    interval: list(stretches, intervalText),
    covers: isRecordLock(lock) ? coversText(lock, stretches) : wholeText(lock),
    spelling: lock.kind === 'metadata' ? lock.mode : modeText(lock),
    data: dataText(recordLocks),
    why: whyText(lock, locks.length),
    stops: stopsText(lock, stretches),
    released: releasedText(trace, lock),
    routine: isRoutine(lock),
  };
}

export function lockName(lock: Lock): string {
  if (lock.kind === 'table') return TABLE_LOCK_NAMES[lock.mode];
  if (lock.kind === 'metadata') {
    if (lock.scope === 'named') return 'named lock';
    if (lock.scope === 'contents') return lock.mode === 'SHARED_READ' ? 'table read lock' : 'table write lock';
    return lock.reason === 'global-read-lock' ? 'global read lock' : METADATA_LOCK_NAMES[lock.mode];
  }
  if (lock.kind === 'implicit') return 'implicit exclusive lock';
  if (lock.extent === 'insert-intention') return 'insert intention lock';
  return `${lock.mode === 'S' ? 'shared' : 'exclusive'} ${coversRecord(lock) ? lock.extent : 'gap'} lock`;
}

export function lockPlace(lock: Lock): string {
  if (lock.kind === 'table') return lock.table.name;
  if (lock.kind === 'metadata') return metadataPlace(lock);
  return placeText(lock.address);
}

function metadataPlace({ scope, name }: MetadataLock): string {
  if (scope === 'table' || scope === 'contents') return name;
  if (scope === 'named') return `'${name}'`;
  return scope === 'function' || scope === 'procedure' ? `${scope} ${name}` : 'the server';
}

export function isShared({ mode }: Lock): boolean {
  return ['S', 'IS', 'SHARED', 'SHARED_READ', 'SHARED_WRITE', 'SHARED_UPGRADABLE', 'SHARED_READ_ONLY'].includes(mode);
}

export function isRoutine(lock: Lock): boolean {
  const everyday = [
    'intention',
    'table-use',
    'related-table',
    'program-use',
    'routine-use',
    'write-intention',
    'auto-increment',
  ];
  return everyday.includes(lock.reason) && lock.grantedAt === lock.requestedAt;
}

function wholeText(lock: Exclude<Lock, RecordLock>): string {
  if (lock.reason === 'named-lock') return 'the name alone';
  if (lock.reason === 'whole-table-engine') return 'the table as a whole';
  if (lock.kind === 'metadata' && (lock.scope === 'function' || lock.scope === 'procedure'))
    return `the ${lock.scope}'s definition`;
  if (lock.kind === 'metadata' && lock.scope !== 'table') return 'every table';
  if (lock.kind === 'metadata' && lock.reason !== 'lock-tables') return "the table's definition";
  return lock.mode === 'AUTO_INC' ? "the table's AUTO_INCREMENT counter" : 'the table as a whole';
}

function coversText(lock: RecordLock, stretches: Stretch[]): string {
  const { address, record } = lock;
  const [records, gaps] = [total(stretches, 'records'), total(stretches, 'gaps')];
  if (records > 1) {
    const many = `${number(records)} ${address.index.clustered ? 'rows' : 'index entries'}`;
    return gaps > 0 ? `${many} and the gap before each` : `${many}, but no gap`;
  }
  const place = lock.extent === 'insert-intention' ? 'a place in ' : '';
  if (gaps > 1) return place ? `a place in each of ${count(gaps, 'gap')}` : `${count(gaps, 'gap')}, but no row`;
  const named = `${record.deleteMarked ? 'the delete-marked ' : ''}${recordText(address, record)}`;
  if (records === 1) return gaps > 0 ? `${named} and the gap before it` : `${named} alone`;
  const low = stretches[0]?.low;
  if (low) return `${place}the gap between ${recordText(address, low)} and ${named}`;
  if (record === SUPREMUM) return `${place}the one gap of an empty index`;
  return `${place}the gap from the start of the index to ${named}`;
}

function dataText(locks: RecordLock[]): string {
  const [first, last] = [locks[0], locks.at(-1)];
  if (!first || !last) return '';
  return first === last ? `${lockData(first)}` : `${lockData(first)} … ${lockData(last)}`;
}
