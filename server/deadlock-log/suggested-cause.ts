/** What a log suggests of its cause by itself, for when there is no story to take it from. */
import type { Cause } from '../advice/causes.js';
import { type LockFacts, nameCause } from '../advice/diagnosis/signs.js';
import type { LockReason } from '../engine/index.js';
import type { Statement } from '../sql/index.js';
import { isClustered, planClueOf } from './clues.js';
import { decodeRecord, indexOf, type Tables } from './decode.js';
import type { LoggedDeadlock, LoggedLock } from './model.js';
import { isOnSupremum, type LoggedWait, queuedBehind, waitsOf } from './relations.js';
import { tokensOf, treeOf } from './sql-text.js';

export interface Knowledge {
  tables: Tables;
  isParent(table: string): boolean;
}

/** What the counts, or a table lock, show beyond doubt. */
export function evidentCause({ transactions }: LoggedDeadlock, tables: Tables): Cause | undefined {
  if (transactions.some(({ waitsFor }) => waitsFor?.mode === 'AUTO_INC')) return 'auto-increment';
  const clues = transactions.map((transaction) => planClueOf(transaction, tables));
  return clues.find((clue) => clue === 'index-merge') ?? clues.find(Boolean);
}

/** Undefined when the log shows too little of the cycle, or nothing particular. */
export function suggestedCause(deadlock: LoggedDeadlock, knowledge: Knowledge): Cause | undefined {
  const waits = waitsOf(deadlock);
  const evident = evidentCause(deadlock, knowledge.tables);
  if (evident || waits.length < 2) return evident;
  const cause = nameCause(
    waits.map((wait) => {
      const behind = wait.behind ?? queuedBehind(wait) ?? supposedLock(wait.wants);
      const statement = treeOf(wait.waiter.sql);
      return {
        wants: { ...factsOf(wait.wants, wait.wants, knowledge), byUpdate: statement.kind === 'update' },
        behind: {
          ...factsOf(behind, wait.wants, knowledge),
          reason: reasonOf(behind, wait, knowledge),
          leftByDuplicate:
            isClustered(behind) && behind.mode === 'X' && overwrites(statement) && isOnSupremum(wait.wants),
        },
      };
    }),
  );
  const holdsRows = waits.every(({ behind }) => behind?.extent === 'record' && !behind.waiting);
  return cause !== 'opposite-order' || holdsRows ? cause : undefined;
}

function overwrites(statement: Statement): boolean {
  return statement.kind === 'insert' && Boolean(statement.replace || statement.ignore || statement.onDuplicate);
}

function supposedLock(wants: LoggedLock): LoggedLock {
  const extent = wants.extent === 'insert-intention' ? 'gap' : wants.extent && 'record';
  return { ...wants, mode: wants.extent ? 'X' : wants.mode, extent, waiting: false };
}

/** @param wanted The request whose record the two locks share. */
function factsOf(lock: LoggedLock, wanted: LoggedLock, { tables }: Knowledge): LockFacts {
  const [record] = wanted.records;
  return {
    table: lock.table,
    index: lock.index,
    mode: lock.mode,
    extent: lock.extent,
    record: record?.heapNumber ?? lock.page,
    // The last field of any record's key belongs to the primary key.
    row: record && decodeRecord(record, wanted, tables).key.at(-1)?.text,
    waiting: lock.waiting,
    deleteMarked: record?.deleteMarked,
  };
}

/** A shared lock may be a read's, a duplicate check's or a foreign key's. The schema and the statements rule some out. */
function reasonOf(
  held: LoggedLock,
  { waiter, wants, blocker }: LoggedWait,
  knowledge: Knowledge,
): LockReason | undefined {
  if (held.mode !== 'S' || held.waiting) return undefined;
  if (held.extent === 'record') {
    return knowledge.isParent(held.table) && (blocker?.undoEntries ?? 0) > 0 ? 'foreign-key-parent' : undefined;
  }
  const isPlainIndex = indexOf(held, knowledge.tables(held.table))?.unique === false;
  const insertsOtherKey = wants.extent === 'insert-intention' && !shareValue(waiter.sql, blocker?.sql ?? '');
  return isPlainIndex || insertsOtherKey ? 'scanned' : undefined;
}

function shareValue(a: string, b: string): boolean {
  const valuesOf = (sql: string): string[] =>
    tokensOf(sql).flatMap(({ kind, value }) => (/^(string|integer|hex)$/.test(kind) ? value : []));
  const others = new Set(valuesOf(b));
  return others.size === 0 || valuesOf(a).some((value) => others.has(value));
}
