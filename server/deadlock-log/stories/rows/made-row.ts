/** Rows that are being made up, and their SQL. */
import {
  type Column,
  comparatorOf,
  type KeyPart,
  sqlLiteral,
  type TableDefinition,
  type Value,
} from '../../../engine/index.js';
import { quoteName } from '../../../sql/index.js';

export interface MadeRow {
  table: TableDefinition;
  /** By column position. A column that is still open, or left to its default, is undefined. */
  values: (Value | undefined)[];
  /** Columns whose logged value the transactions themselves may have written, so that it was another before. */
  loose?: Set<Column>;
  deleteMarked?: boolean;
}

/** The spelling that every version accepts. */
export const LOCKING = { S: 'LOCK IN SHARE MODE', X: 'FOR UPDATE' };

export function blankRow(table: TableDefinition): MadeRow {
  return { table, values: [] };
}

export function copyRow(row: MadeRow): MadeRow {
  return { ...row, values: [...row.values], loose: new Set(row.loose) };
}

export function isWritable(column: Column): boolean {
  return !column.generated && column.hidden !== 'row-id';
}

export function sameValue(a: Value | undefined, b: Value | undefined, { type }: Column): boolean {
  return a !== undefined && b !== undefined && comparatorOf(type)(a, b) === 0;
}

export function agreeOn(
  parts: readonly KeyPart[],
  a: readonly (Value | undefined)[],
  b: readonly (Value | undefined)[],
): boolean {
  return parts.every(({ column }) => sameValue(a[column.position], b[column.position], column));
}

/** Whether a unique index would refuse one of them. */
export function collide(a: MadeRow, b: MadeRow): boolean {
  const hasNull = (parts: KeyPart[]): boolean => parts.some(({ column }) => a.values[column.position] === null);
  const indexes = a.table === b.table ? a.table.indexes : [];
  return indexes.some(({ unique, parts }) => unique && !hasNull(parts) && agreeOn(parts, a.values, b.values));
}

export function literalOf(value: Value | undefined, { type }: Column): string {
  return value === undefined ? 'DEFAULT' : sqlLiteral(value, type);
}

/** One statement for rows of one table, naming only the columns that some row gives. */
export function insertSql(table: TableDefinition, rows: readonly MadeRow[], separator = ' '): string {
  const isGiven = ({ position }: Column): boolean => rows.some(({ values }) => values[position] !== undefined);
  const columns = table.columns.filter((column) => isWritable(column) && isGiven(column));
  const tuples = rows.map(
    ({ values }) => `(${columns.map((column) => literalOf(values[column.position], column)).join(', ')})`,
  );
  const names = columns.map(({ name }) => quoteName(name)).join(', ');
  return `INSERT INTO ${quoteName(table.name)} (${names}) VALUES${separator}${tuples.join(`,${separator}`)}`;
}

/** `a = 1 AND b IS NULL`; undefined if a part has no name or no value. */
export function keyCondition(parts: readonly KeyPart[], values: readonly (Value | undefined)[]): string | undefined {
  const terms = parts.map(({ column }) => {
    const value = values[column.position];
    if (value === undefined || (column.hidden && column.hidden !== 'invisible')) return undefined;
    return `${quoteName(column.name)} ${value === null ? 'IS NULL' : `= ${literalOf(value, column)}`}`;
  });
  return terms.length > 0 && !terms.includes(undefined) ? terms.join(' AND ') : undefined;
}
