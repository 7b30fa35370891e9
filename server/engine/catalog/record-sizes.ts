import { keyLength } from '../values/index.js';
import type { Column, IndexDefinition, KeyPart, Row, TableDefinition } from './schema.js';

export const PAGE_BYTES = 16384;
const RECORD_HEADER = 5;
/** A clustered record's transaction id and roll pointer. */
const VERSION_FIELDS = 13;
/** A field that can be longer than this needs two bytes for its length. */
const LONGEST_SHORT_FIELD = 129;

const shortestRecords = new WeakMap<TableDefinition, number>();

function isVariable({ type }: Column): boolean {
  if (type.large || type.name.startsWith('var')) return true;
  return type.kind === 'string' && keyLength(type) > type.length;
}

function storedColumns({ columns }: TableDefinition): Column[] {
  return columns.filter((column) => column.generated?.stored !== false);
}

/** With every field of variable length empty. */
function leastBytes(columns: Column[]): number {
  const nullBytes = Math.ceil(columns.filter((column) => column.nullable).length / 8);
  const bytes = columns.map((column) => {
    if (!isVariable(column)) return keyLength(column.type);
    return column.type.large || keyLength(column.type) > LONGEST_SHORT_FIELD ? 2 : 1;
  });
  return bytes.reduce((sum, size) => sum + size, RECORD_HEADER + nullBytes);
}

/** The least that a row of the table can take in its clustered index. */
export function shortestRecord(table: TableDefinition): number {
  const bytes = shortestRecords.get(table) ?? leastBytes(storedColumns(table)) + VERSION_FIELDS;
  shortestRecords.set(table, bytes);
  return bytes;
}

/** What a record of the index takes, for rows like these. */
export function averageRecord(table: TableDefinition, index: IndexDefinition, rows: readonly Row[]): number {
  const columns = index.clustered ? table.columns : index.fields.map(({ column }) => column);
  const variable = columns.filter(isVariable);
  const lengths = rows.flatMap((row) => variable.map((column) => String(row[column.position] ?? '').length));
  const text = lengths.reduce((sum, length) => sum + length, 0) / Math.max(1, rows.length);
  return (index.clustered ? shortestRecord(table) : leastBytes(columns)) + text;
}

/** The most that a key can take, which is what the optimizer reckons with. */
export function keyBytes(parts: readonly KeyPart[]): number {
  let bytes = 0;
  for (const { column, prefixLength } of parts)
    bytes += keyLength(column.type, prefixLength) + (column.nullable ? 1 : 0);
  return bytes;
}
