/** What a transaction's counts give away about how it read its table. */
import { selectionOf } from '../advice/diagnosis/matching.js';
import { unique } from '../advice/wording/words.js';
import type { TableDefinition } from '../engine/index.js';
import { childrenOf, type Expression, tablesOf } from '../sql/index.js';
import type { Tables } from './decode.js';
import type { LoggedLock, LoggedTransaction } from './model.js';
import { treeOf } from './sql-text.js';

export type PlanClue = 'index-merge' | 'unindexed-scan';

/** A search by an index locks two or three records for each row that it changes; a scan, any number. */
const SCAN = { fewestLocks: 50, locksForEachChange: 10 };
/** Under READ COMMITTED a scan gives its locks back, but keeps a lock structure for each page that it has read. */
const RELEASED_SCAN = { fewestStructures: 20, structuresForEachLock: 5 };

export function planClueOf(transaction: LoggedTransaction, tables: Tables): PlanClue | undefined {
  if (mergesIndexes(transaction, tables)) return 'index-merge';
  return scansTable(transaction, tables) ? 'unindexed-scan' : undefined;
}

export function isClustered({ index }: LoggedLock): boolean {
  return index === 'PRIMARY' || index === 'GEN_CLUST_INDEX';
}

/** In lower case. */
export function columnsIn(expression: Expression | undefined): string[] {
  if (!expression) return [];
  return expression.kind === 'column'
    ? [expression.name.toLowerCase()]
    : unique(childrenOf(expression).flatMap(columnsIn));
}

/** The server opens the table once more for each index that it merges. */
function mergesIndexes({ sql, tablesInUse = 0 }: LoggedTransaction, tables: Tables): boolean {
  const statement = treeOf(sql);
  const { from, where } = selectionOf(statement) ?? {};
  const named = tablesOf(statement).length;
  if (from?.kind !== 'table' || tablesInUse < named + 2 || /\bselect\b.*\bselect\b/is.test(sql)) return false;
  const tested = columnsIn(where);
  const table = tables(from.table.name);
  // A trigger's tables are counted too, so the condition must have two indexes to use, and no one that settles it.
  if (!table) return tested.length > 1 && !(tested.includes('id') && where?.kind === 'and');
  const isSettled =
    where?.kind !== 'or' &&
    table.indexes.some(
      ({ unique, parts }) => unique && parts.every(({ column }) => tested.includes(column.name.toLowerCase())),
    );
  return !isSettled && tested.filter((name) => leadsIndex(table, name)).length > 1;
}

function leadsIndex({ indexes }: TableDefinition, name: string): boolean {
  return indexes.some(({ parts }) => parts[0]?.column.name.toLowerCase() === name);
}

function scansTable(transaction: LoggedTransaction, tables: Tables): boolean {
  const { sql, holds, waitsFor, rowLocks = 0, lockStructures = 0, undoEntries = 0 } = transaction;
  const { from, where } = selectionOf(treeOf(sql)) ?? {};
  const isScanning = (lock: LoggedLock): boolean => {
    const key = tables(lock.table)?.clustered.parts[0]?.column.name.toLowerCase() ?? 'id';
    const isOwnTable = from?.kind === 'table' && from.table.name.toLowerCase() === lock.table.toLowerCase();
    // A statement that searches by the key, or for all rows, reads what it wants. A lock that it holds may be older.
    const readsRange = isOwnTable && (!where || columnsIn(where).includes(key));
    const isLookup = where?.kind === 'comparison' && where.operator === '=';
    return isClustered(lock) && (!readsRange || (isLookup && !lock.waiting));
  };
  const locks = [...holds, ...(waitsFor ? [waitsFor] : [])].filter(isScanning);
  const keepsMany = rowLocks >= Math.max(SCAN.fewestLocks, SCAN.locksForEachChange * (undoEntries + 1));
  if (keepsMany) return locks.some(({ extent, records }) => extent === 'next-key' && (from || records.length > 1));
  const releasedMany =
    lockStructures >= Math.max(RELEASED_SCAN.fewestStructures, RELEASED_SCAN.structuresForEachLock * rowLocks);
  return releasedMany && transaction.tablesInUse === 1 && from !== undefined && locks.some(({ waiting }) => waiting);
}
