/** A logged deadlock in plain words, with what the log shows kept apart from what is inferred. */
import type { Cause } from '../advice/causes.js';
import { count, list, number, sentences, unique, withArticle } from '../advice/wording/words.js';
import { tablesOf } from '../sql/index.js';
import { decodeRecord, type Tables } from './decode.js';
import { conflictText, lockName, lockText, mayEndOnlyAPage } from './lock-words.js';
import type { LoggedDeadlock, LoggedLock, LoggedTransaction } from './model.js';
import { type LoggedWait, locksOf, queuedBehind, sessionOf, waitsOf } from './relations.js';
import type { Schema } from './schema/index.js';
import { serversFor } from './servers.js';
import { treeOf } from './sql-text.js';
import { isCutOff } from './stories/statements/last-statement.js';
import { suggestedCause } from './suggested-cause.js';

export interface TransactionAccount {
  transaction: LoggedTransaction;
  session: string;
  /** Its id, age and counts. */
  facts: string;
  /** Each follows the session's name: `holds an ...`, `waits for an ...`. */
  locks: string[];
}

export interface Explanation {
  deadlock: LoggedDeadlock;
  tables: Tables;
  summary: string;
  transactions: TransactionAccount[];
  /** Why each waits for the next. It is not `shown` when the log lacks the lock in its way. */
  waits: { wait: LoggedWait; text: string; shown: boolean }[];
  /** Why this victim; absent when the log names none. */
  victim: string | undefined;
  /** Other than the waits that are not shown. */
  inferred: string[];
  /** From the kinds of lock and the counts. A story has the last word. */
  suggestedCause: Cause | undefined;
  /** What the log lacks, and how to get it. */
  missing: string[];
  missingTables: string[];
}

/** The log's tables, as the likeliest version that accepts their definitions has them. */
export function tablesFor(deadlock: LoggedDeadlock, schema: Schema | undefined, server?: string): Tables {
  const versions = serversFor(deadlock, server).map((name) => schema?.tablesOn(name));
  return (name) => versions.reduce<ReturnType<Tables>>((found, tables) => found ?? tables?.(name), undefined);
}

/** The tables that its locks and statements name. */
export function tableNamesOf(deadlock: LoggedDeadlock): string[] {
  const queried = deadlock.transactions.flatMap(({ sql }) => tablesOf(treeOf(sql)).map(({ name }) => name));
  const names = [...locksOf(deadlock).map(({ table }) => table), ...queried].filter(Boolean);
  return names.filter((name, at) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === at);
}

export function explain(deadlock: LoggedDeadlock, schema?: Schema, server?: string): Explanation {
  const tables = tablesFor(deadlock, schema, server);
  const isParent = (table: string): boolean => (schema?.childrenOf(table).length ?? 0) > 0;
  const missingTables = tableNamesOf(deadlock).filter((name) => !tables(name));
  return {
    deadlock,
    tables,
    summary: summaryOf(deadlock),
    transactions: deadlock.transactions.map((transaction) => accountOf(transaction, tables)),
    waits: waitsOf(deadlock).flatMap((wait) =>
      wait.blocker ? [{ wait, text: waitText(wait, wait.blocker), shown: wait.behind !== undefined }] : [],
    ),
    victim: victimText(deadlock),
    inferred: inferencesOf(deadlock, tables),
    suggestedCause: suggestedCause(deadlock, { tables, isParent }),
    missing: [...gapsIn(deadlock), ...schemaGaps(deadlock, tables, missingTables, schema)],
    missingTables,
  };
}

function summaryOf({ transactions, victim, searchTooDeep }: LoggedDeadlock): string {
  const ending = victim ? `, so the server rolled back ${sessionOf(victim)} with error 1213` : '';
  if (searchTooDeep)
    return `The chain of waiting transactions was too long to follow, and the server treated it as a deadlock${ending}.`;
  const names = list(transactions, sessionOf);
  if (transactions.length > 1 && !transactions.at(-1)?.waitsFor && !victim)
    return `${names} are part of a deadlock, but the log is cut off before the circle closes.`;
  if (transactions.length === 1) return `Only ${names} of this deadlock is in the log.`;
  return `${names} waited for ${transactions.length === 2 ? 'each other' : 'one another in a circle'}${ending}.`;
}

function accountOf(transaction: LoggedTransaction, tables: Tables): TransactionAccount {
  const { id, activeSeconds, undoEntries, rowLocks, holds, waitsFor } = transaction;
  const facts = [
    id !== undefined && `transaction ${id}`,
    activeSeconds !== undefined && `open for ${number(activeSeconds)} s`,
    undoEntries !== undefined && count(undoEntries, 'row change'),
    rowLocks !== undefined && count(rowLocks, 'row lock'),
  ];
  const held = holds.filter(({ waiting }) => !waiting).map((lock) => `holds ${lockText(lock, tables)}`);
  return {
    transaction,
    session: sessionOf(transaction),
    facts: facts.filter(Boolean).join(', '),
    locks: [...held, ...(waitsFor ? [`waits for ${lockText(waitsFor, tables)}`] : [])],
  };
}

function waitText(wait: LoggedWait, blocker: LoggedTransaction): string {
  const { waiter, wants, behind } = wait;
  const [who, other] = [sessionOf(waiter), sessionOf(blocker)];
  const wanted = wants.extent === 'insert-intention' ? `${who}'s new entry` : `${who}'s request`;
  if (behind) {
    const obstacle = behind.waiting ? `queues behind ${other}'s own request for` : `waits for ${other}, which holds`;
    return `${wanted} ${obstacle} ${withArticle(lockName(behind))} there. ${conflictText(wants, behind)}`;
  }
  const target =
    wants.extent === 'insert-intention'
      ? 'a lock on that gap'
      : `a conflicting lock on that ${wants.extent ? 'record' : 'table'}`;
  const queued = queuedBehind(wait);
  return queued
    ? `${wanted} queues behind ${other}'s own request there, or else ${other} also holds ${target}. ${conflictText(wants, queued)}`
    : `${wanted} can only be waiting because ${other}, or a transaction that waits for ${other}, holds ${target}.`;
}

function weightOf({ undoEntries, lockStructures }: LoggedTransaction): number | undefined {
  return lockStructures === undefined ? undefined : lockStructures + (undoEntries ?? 0);
}

function weightsText(transactions: LoggedTransaction[]): string {
  return list(transactions, (transaction) => {
    const parts = `${count(transaction.undoEntries ?? 0, 'row change')} + ${count(transaction.lockStructures ?? 0, 'lock structure')}`;
    return `${sessionOf(transaction)} weighs ${number(weightOf(transaction) ?? 0)} (${parts})`;
  });
}

/** Empty when the log lacks a count. */
function lightestOf({ transactions }: LoggedDeadlock): LoggedTransaction[] {
  const weights = transactions.flatMap((transaction) => weightOf(transaction) ?? []);
  if (weights.length < Math.max(2, transactions.length)) return [];
  const least = weights.reduce((a, b) => Math.min(a, b));
  return transactions.filter((transaction) => weightOf(transaction) === least);
}

function victimText(deadlock: LoggedDeadlock): string | undefined {
  const { victim, transactions } = deadlock;
  if (!victim) return undefined;
  const name = sessionOf(victim);
  if (deadlock.searchTooDeep) return `${name} is the victim because it was its request that the server gave up on.`;
  const lightest = lightestOf(deadlock);
  if (lightest.length === 0)
    return `${name} is the victim. InnoDB picks the one with the least to undo, but this log lacks the counts.`;
  const weights = weightsText(transactions);
  if (!lightest.some(({ number }) => number === victim.number)) {
    return `${name} is the victim although it is not the lightest: ${weights}. InnoDB spares a transaction that has changed a non-transactional table or has high priority.`;
  }
  const reason = lightest.length === 1 ? 'it has the least to undo' : 'on a tie in weight, the last to wait loses';
  return `${name} is the victim because ${reason}: ${weights}.`;
}

const PAGE_END =
  "The index seems to have several pages. A lock on the end of one covers the gap before the next page's first record, and is the end of the index only if that page is the last.";

function inferencesOf(deadlock: LoggedDeadlock, tables: Tables): string[] {
  const [lightest, tied] = deadlock.victim ? [] : lightestOf(deadlock);
  return [
    ...waitsOf(deadlock).flatMap((wait) => writerNote(wait, tables) ?? []),
    ...(locksOf(deadlock).some((lock) => mayEndOnlyAPage(lock, tables)) ? [PAGE_END] : []),
    ...(lightest && !tied
      ? [
          `The victim was probably ${sessionOf(lightest)}, which has the least to undo: ${weightsText(deadlock.transactions)}.`,
        ]
      : []),
  ];
}

/** A clustered record carries the id of the transaction that last wrote it. */
function writerNote({ waiter, wants, blocker }: LoggedWait, tables: Tables): string | undefined {
  const [record] = wants.records;
  if (!record || !blocker || wants.extent === 'insert-intention') return undefined;
  const { writer, inserted } = decodeRecord(record, wants, tables);
  if (writer === undefined || writer !== blocker.id) return undefined;
  const verb = record.deleteMarked ? 'deleted' : inserted ? 'inserted' : 'updated';
  return `${sessionOf(blocker)} had ${verb} the row that ${sessionOf(waiter)} waits for: the record carries its transaction id.`;
}

function gapsIn(deadlock: LoggedDeadlock): string[] {
  const { transactions, victim, format, searchTooDeep } = deadlock;
  const those = (lacks: (transaction: LoggedTransaction) => boolean, text: (names: string) => string): string[] => {
    const names = transactions.filter(lacks).map(sessionOf);
    return names.length > 0 ? [text(list(names))] : [];
  };
  const isOld = format === '5.6' || format === '5.7';
  const unlisted = waitsOf(deadlock).flatMap(({ blocker, behind }) => (behind ? [] : (blocker ?? [])));
  const isUndumped = ({ extent, records }: LoggedLock): boolean =>
    extent !== undefined && !records.some(({ fields, supremum }) => supremum || fields.length > 0);
  return [
    "Earlier statements: a log has only each transaction's last one, and the locks may be from any before it.",
    ...(transactions.length < 2 && !searchTooDeep ? ['The other transaction: the log is cut off.'] : []),
    ...those(
      ({ sql }) => sql === '',
      (names) => `The statement of ${names}.`,
    ),
    ...those(
      ({ sql }) => isCutOff(sql),
      (names) => `Part of the statement of ${names}: it is cut off, or is not valid MySQL.`,
    ),
    ...those(
      ({ waitsFor }) => !waitsFor,
      (names) => `What ${names} waited for.`,
    ),
    ...those(
      (transaction) => unlisted.includes(transaction),
      (names) =>
        sentences(
          `The locks of ${names} that are in the way.`,
          isOld &&
            "Before 8.0.18 a log omits the first transaction's locks, and shows only two transactions of a longer cycle.",
        ),
    ),
    ...(locksOf(deadlock).some(isUndumped) ? ['Record dumps, which would tell which rows were locked.'] : []),
    ...(victim
      ? []
      : [
          sentences(
            'Which transaction was rolled back.',
            format === '8.0' && 'An error log says so only with log_error_verbosity = 3.',
          ),
        ]),
  ];
}

function schemaGaps(
  deadlock: LoggedDeadlock,
  tables: Tables,
  missingTables: string[],
  schema: Schema | undefined,
): string[] {
  const misfits = locksOf(deadlock).filter((lock) =>
    lock.records.slice(0, 1).some((record) => decodeRecord(record, lock, tables).misfit),
  );
  const absent = missingTables.filter((name) => !schema?.failureOf(name));
  return [
    ...missingTables.flatMap((name) =>
      absent.includes(name) ? [] : [`A definition of ${name} that can be read: ${schema?.failureOf(name)}`],
    ),
    ...(absent.length > 0
      ? [
          `The output of SHOW CREATE TABLE for ${list(absent)}. Without it, values and the table itself are guesses, and no fix is checked.`,
        ]
      : []),
    ...unique(misfits.map(({ table }) => table)).map(
      (name) =>
        `A definition of ${name} that fits all of its dumped records. It may be another version's, or a column was added or dropped without a rebuild; what does not fit is guessed.`,
    ),
  ];
}
