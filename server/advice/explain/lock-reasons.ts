import type { Lock, LockReason } from '../../engine/index.js';
import { recordText } from '../wording/keys.js';
import { sentences } from '../wording/words.js';
import { isRecordLock } from './neighbours.js';
import { coversGap, coversRecord } from './stretches.js';

/** `it` stands for the locked record, or for each of several. */
type Telling = (lock: Lock, it: string) => string;

const WHY: Record<LockReason, Telling> = {
  'unique-match': (lock, it) =>
    hasGap(lock)
      ? `The search by a unique key found ${it} delete-marked, so the gap is locked too: the key could come back there.`
      : `The search found ${it} by a whole unique key. No other row can match, so no gap needs a lock.`,
  scanned: (lock, it) =>
    sentences(
      `The scan read ${it}, and InnoDB locks what it reads before it knows whether the row matches.`,
      hasGap(lock) && 'The gap is locked too, so that no new row can appear in what was read.',
    ),
  'range-start': (_, it) =>
    `The range starts exactly at ${it}, so the gap before it is outside the range and stays free.`,
  'range-end': (lock, it) =>
    hasRecord(lock)
      ? `The scan had to read, and so lock, ${it} to learn that it had passed the last match.`
      : 'The scan stopped at the record after this gap. A new matching row could go into the gap, so it is locked.',
  'missing-key': () =>
    'The search found no such row. There is no row to lock, so InnoDB locks the gap where it would be, to keep it absent.',
  'index-end': () =>
    'The search reached the end of the index, where a new matching row could be added. InnoDB locks that last gap through a marker called the supremum.',
  'backward-start': () =>
    'A backward scan starts by locking the gap above its first record, where a new matching row could go.',
  'row-lookup': (_, it) => `The search went through a secondary index, and then locked ${it} in the table itself.`,
  inserted: (lock, it) => sentences(`The statement inserted ${it}.`, implicitNote(lock)),
  modified: (lock, it) => sentences(`The statement changes or deletes ${it}.`, implicitNote(lock)),
  'insert-intention': () =>
    'A new record belongs in this gap, and another transaction had the gap locked. An insert intention is how an insert waits for a gap.',
  'duplicate-check': (lock, it) =>
    sentences(
      `The new row has the same unique key as ${it}, which InnoDB locks while it checks for a duplicate.`,
      hasGap(lock) && 'This check locks the gap too, even under READ COMMITTED.',
      'The lock stays even if the insert fails.',
    ),
  'duplicate-check-end': (lock) =>
    `The check for a duplicate found only delete-marked entries with the new key, so it read on and locked ${hasRecord(lock) ? 'the next entry' : 'the gap after them'}, even under READ COMMITTED.`,
  'duplicate-row': (_, it) =>
    `The new row collided with ${it} on a unique key, so the statement changes that row instead.`,
  'foreign-key-parent': (lock) =>
    hasRecord(lock)
      ? 'A foreign key check: the parent row must exist, and must stay until the child row is committed.'
      : 'A foreign key check looked for the parent row here, and locked the gap where it would be.',
  'foreign-key-child': () =>
    'A foreign key check: before a parent row goes or changes its key, MySQL looks here for child rows and locks what it reads.',
  'foreign-key-cascade': (_, it) =>
    `A foreign key's ON DELETE or ON UPDATE action changes ${it} along with its parent.`,
  converted: (_, it) =>
    `The statement wrote ${it} and held it implicitly. When a lock on it was asked for, InnoDB turned that into a listed lock.`,
  'undone-insert': (_, it) =>
    `The insert of ${it} was being undone, and InnoDB first made its implicit lock a listed one.`,
  'inherited-from-purge': (lock) =>
    `The transaction had a lock on ${originText(lock)}, which was deleted. When purge removed it for good, the lock passed to the gap that it left.`,
  'inherited-from-rollback': (lock) =>
    isRecordLock(lock) && lock.origin?.reason === 'undone-insert'
      ? `The statement had already put ${originText(lock)} into this index when its insert was undone. The record is gone, but its lock passed to the gap that it left.`
      : `The transaction had asked for a lock on ${originText(lock)}, whose insert was then undone. The record is gone, but the lock passed to the gap that it left.`,
  'inherited-by-insert': () =>
    'A new record split a gap that this transaction had locked, and both halves stay locked.',
  intention: () => 'Before it locks rows, a transaction notes on the table that it is going to.',
  'auto-increment': () => 'The statement takes AUTO_INCREMENT values, and the lock keeps them consecutive.',
  'lock-tables': () => 'The session asked for a lock on the whole table.',
  'table-use': () => "The statement uses the table, so the table's definition must stay as it is.",
  'related-table': () =>
    'A foreign key ties this table to one that the statement uses, so its definition must stay too.',
  'program-use': () =>
    "One of the statement's triggers or functions could use this table. MySQL opens all such tables in advance, even those on a branch that is not taken.",
  'routine-use': () => 'The statement could call this routine, so it must stay as it is.',
  'named-lock': () => 'The session asked for it by name, with GET_LOCK().',
  'whole-table-engine': () =>
    "The table's engine is MyISAM or MEMORY, which has no row locks: a statement locks the whole table.",
  'definition-change': () => "The statement changes the table's definition, and must keep others off it meanwhile.",
  'global-read-lock': () => 'FLUSH TABLES WITH READ LOCK makes the whole server read-only.',
  'write-intention': () => 'Every write and commit announces itself, so that a global read lock can hold it back.',
};

/** These never ask for a gap alone. */
const WHOLE_NEXT_KEY: LockReason[] = ['unique-match', 'scanned', 'duplicate-check'];

/** Why this lock, and `amount - 1` others like it, were taken. */
export function whyText(lock: Lock, amount: number): string {
  const noun = isRecordLock(lock) && !lock.address.index.clustered ? 'entry' : 'row';
  const isHalf = isRecordLock(lock) && lock.extent === 'gap' && WHOLE_NEXT_KEY.includes(lock.reason);
  if (isHalf) {
    const reader = lock.reason === 'duplicate-check' ? 'The check for a duplicate' : 'The search';
    return `${reader} locks each ${noun} that it reads together with the gap before it. The transaction already had the ${noun}, so only the gap is new.`;
  }
  return WHY[lock.reason](lock, amount === 1 ? `this ${noun}` : `each ${noun}`);
}

function hasGap(lock: Lock): boolean {
  return isRecordLock(lock) && coversGap(lock);
}

function hasRecord(lock: Lock): boolean {
  return isRecordLock(lock) && coversRecord(lock);
}

function implicitNote(lock: Lock): string | false {
  return (
    lock.kind === 'implicit' &&
    "The transaction's id on the record serves as the lock, so data_locks lists nothing until someone asks for it."
  );
}

function originText(lock: Lock): string {
  return isRecordLock(lock) && lock.origin ? recordText(lock.address, lock.origin.record) : 'a record';
}
