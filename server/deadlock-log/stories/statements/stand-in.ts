import { type Column, type IndexDefinition, type TableDefinition, valueBetween } from '../../../engine/index.js';
import { quoteName } from '../../../sql/index.js';
import type { LoggedLock } from '../../model.js';
import { blankRow, insertSql, keyCondition, LOCKING, literalOf, type MadeRow } from '../rows/made-row.js';
import type { Palette } from '../rows/palette.js';

/** A wait, with what the schema and the dump tell of its place. */
export interface WaitedPlace {
  wants: LoggedLock;
  table: TableDefinition;
  /** Absent for a table lock. */
  index: IndexDefinition | undefined;
  /** The row of the record waited for; absent for the supremum, and when the log has no dump. */
  row: MadeRow | undefined;
}

/** A row with the key that was waited for; for an insert, with the one just before the record that it waits on. */
export function newRowAt({ wants, table, index, row }: WaitedPlace): MadeRow {
  const key = blankRow(table);
  for (const { column } of index?.parts ?? []) key.values[column.position] = row?.values[column.position];
  const last = index?.parts.at(-1);
  if (wants.extent === 'insert-intention' && row && last) {
    const { column, descending } = last;
    const next = row.values[column.position];
    key.values[column.position] = descending
      ? valueBetween(next, undefined, column.type)
      : valueBetween(undefined, next, column.type);
  }
  return key;
}

/** A statement that asks for the lock, for a transaction whose own is missing from the log or cut off too early. */
export function standIn(place: WaitedPlace, logged: string, palette: Palette): string | undefined {
  const { wants, table, index, row } = place;
  if (!index) return insertSql(table, [palette.complete(blankRow(table), { withParents: true })]);
  const inserts = wants.extent === 'insert-intention';
  const last = index.parts.at(-1);
  const made = palette.complete(newRowAt(place), { withParents: true });
  const checksDuplicate = wants.mode === 'S' && index.unique && /^\W*insert\b/i.test(logged);
  if (inserts || checksDuplicate) return insertSql(table, [made]);
  const equal = keyCondition(index.parts, made.values);
  const scans = wants.extent === 'next-key' && index.unique && !row?.deleteMarked;
  const condition = scans && last ? upTo(equal, last.column, made) : equal;
  const hint = index.clustered ? '' : ` FORCE INDEX (${quoteName(index.name)})`;
  const where = condition === undefined ? '' : ` WHERE ${condition}`;
  return `SELECT * FROM ${quoteName(table.name)}${hint}${where} ${LOCKING[wants.mode === 'S' ? 'S' : 'X']}`;
}

/** An equality on a unique key locks no gap, so its last term becomes a range that starts just below the record. */
function upTo(equal: string | undefined, column: Column, { values }: MadeRow): string | undefined {
  const value = values[column.position];
  const below = valueBetween(undefined, value, column.type);
  const term = `${quoteName(column.name)} = ${literalOf(value, column)}`;
  if (!equal?.endsWith(term)) return equal;
  const upper = `${quoteName(column.name)} <= ${literalOf(value, column)}`;
  const range = below === undefined ? upper : `${quoteName(column.name)} >= ${literalOf(below, column)} AND ${upper}`;
  return equal.slice(0, -term.length) + range;
}
