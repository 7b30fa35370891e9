import type { Deadlock, Lock, Trace } from '../../engine/index.js';
import type { Cause } from '../causes.js';
import { recordText } from '../wording/keys.js';
import { linesText, list, unique } from '../wording/words.js';
import { lockPlace } from './lock.js';
import { belowWhenTaken, isRecordLock } from './neighbours.js';
import { intervalText, stretchesOf } from './stretches.js';
import { isInsert, wasWaiting } from './wait.js';

/** The particulars of one cycle. */
interface Cycle {
  trace: Trace;
  who: string;
  /** `the other`, or `another` in a longer cycle. */
  other: string;
  wanted: Lock[];
  inTheWay: Lock[];
  /** Nobody waits behind a request that is itself still waiting. */
  allHeld: boolean;
  /** `lines 8 and 13` */
  takenOn: string;
  wantedOn: string;
}

/** Each says more than its cause does, so it answers only for a cycle of which that is true. */
const TELLINGS: Partial<Record<Cause, (facts: Cycle) => string | false>> = {
  'check-then-insert': ({ trace, who, other, wanted, allHeld, takenOn, wantedOn }) => {
    if (!allHeld || !wanted.every(isInsert)) return false;
    const gaps = unique(wanted.map((lock) => gapText(trace, lock)));
    return gaps.length === 1
      ? `${who} each lock the gap ${gaps[0]} (${takenOn}), so none of them can then insert into it (${wantedOn}).`
      : `${who} each lock a gap (${takenOn}) that ${other} then needs to insert into (${wantedOn}).`;
  },
  'opposite-order': ({ who, other, wanted, allHeld, takenOn, wantedOn }) => {
    return (
      allHeld &&
      unique(wanted.map(targetText)).length > 1 &&
      `${who} lock ${targetsText(wanted)} in different orders, so each holds one (${takenOn}) that ${other} needs next (${wantedOn}).`
    );
  },
  'shared-then-exclusive': (facts) =>
    upgradesOneRow(facts) &&
    `${facts.who} each take a shared lock on ${list(unique(facts.wanted.map(targetText)))} (${facts.takenOn}), so none of them can then get the exclusive lock that it needs to change it (${facts.wantedOn}).`,
  'foreign-key-then-update': (facts) =>
    upgradesOneRow(facts) &&
    facts.inTheWay.every(({ reason }) => reason === 'foreign-key-parent') &&
    `Writing a child row gives each of ${facts.who} a shared lock on its parent, ${list(unique(facts.wanted.map(targetText)))} (${facts.takenOn}), so none of them can then change that parent (${facts.wantedOn}).`,
};

/** What holds for every deadlock with this cause, in one sentence without its full stop. */
const GISTS: Record<Cause, string> = {
  'check-then-insert': 'Several transactions lock one gap, which they all may, and then none can insert into it',
  'opposite-order': 'The transactions take the same locks in different orders, so each holds one that another needs',
  'shared-then-exclusive':
    'A transaction that shares a row then needs it exclusively, while another shares it too or is queued for it',
  'duplicate-check':
    "An insert's check for a duplicate key leaves a lock, even when the duplicate is deleted or rolled back, and that lock stops another insert",
  'foreign-key-then-update':
    'Writing a child row takes a shared lock on its parent, which then stops another transaction from changing that parent',
  'two-paths':
    'Two statements reach one row through different indexes, so they lock its entries in those indexes in opposite orders',
  'unindexed-scan':
    'No index serves a condition, so its statement locks every row that it reads, and meets rows that it has no need of',
  'insert-behind-waiter':
    'A lock that is still waiting already closes its gap, so an insert there by the transaction that it waits for has to queue behind it',
  'index-merge':
    'A statement merges two indexes, and each search locks rows that the other rules out, so it meets rows that it has no need of',
  'duplicate-on-append':
    "An insert that meets a duplicate on a unique key leaves a lock at the primary key's end, where every new row has to go",
  'moved-entry':
    'An UPDATE gives a row a new place in an index or a partition, and another transaction has locked the gap there, or is queued to',
  'same-record':
    'The transaction that has a record needs a wider lock on it, and has to queue behind one that is waiting for that record',
  'auto-increment':
    "An insert holds the table's AUTO-INC lock while it waits for a row, and that row's holder wants to insert too",
  'mixed-locks':
    'One session waits for a row and another for a named or metadata lock, and MySQL detects no cycle that has both',
  'metadata-lock':
    'DDL or LOCK TABLES waits for a transaction that has used a table, and that transaction then has to queue behind it',
};

/** Why this deadlock happened, in one sentence that leads to its lines. */
export function causeSentence(trace: Trace, { cycle, at }: Deadlock, cause: Cause): string {
  const [wanted, inTheWay] = [cycle.map(({ waitsFor }) => waitsFor), cycle.map(({ blockedBy }) => blockedBy)];
  const linesOf = (locks: Lock[]): string => linesText(locks.map(({ execution }) => execution.entry.line));
  const facts: Cycle = {
    trace,
    who: list(cycle.map(({ execution }) => execution.session).sort()),
    other: cycle.length === 2 ? 'the other' : 'another',
    wanted,
    inTheWay,
    allHeld: !inTheWay.some((lock) => wasWaiting(lock, at)),
    takenOn: linesOf(inTheWay),
    wantedOn: linesOf(wanted),
  };
  const told = TELLINGS[cause]?.(facts) || `${gistOf(cause)} (${linesOf([...wanted, ...inTheWay])}).`;
  return cycle.length === 2 ? told.replace(', so none of them can then ', ', so neither can then ') : told;
}

/** Without its full stop. */
export function gistOf(cause: Cause): string {
  return GISTS[cause];
}

function upgradesOneRow({ wanted, inTheWay, allHeld }: Cycle): boolean {
  const isUpgrade = inTheWay.every(({ mode }) => mode === 'S') && wanted.every((lock) => !isInsert(lock));
  return allHeld && isUpgrade && unique(wanted.map(targetText)).length === 1;
}

function gapText(trace: Trace, lock: Lock): string {
  const stretches = isRecordLock(lock) ? stretchesOf([lock], belowWhenTaken(trace)) : [];
  return `${list(stretches, intervalText)} in ${lockPlace(lock)}`;
}

function targetText(lock: Lock): string {
  if (!isRecordLock(lock)) return lockPlace(lock);
  if (isInsert(lock)) return `a gap in ${lockPlace(lock)}`;
  const { address, record } = lock;
  return `${recordText(address, record)} of ${address.index.clustered ? address.table.name : lockPlace(lock)}`;
}

/** `row id = 1 and row id = 2 of account`: rows of one table name it once. */
function targetsText(locks: Lock[]): string {
  const rows = locks.filter(isRecordLock).filter((lock) => !isInsert(lock) && lock.address.index.clustered);
  const [table, ...others] = unique(rows.map(({ address }) => address.table.name));
  if (rows.length < locks.length || others.length > 0) return list(unique(locks.map(targetText)));
  return `${list(unique(rows.map(({ address, record }) => recordText(address, record))))} of ${table}`;
}
