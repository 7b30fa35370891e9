import {
  type Column,
  type Database,
  type DataType,
  findColumn,
  sqlLiteral,
  type TableDefinition,
} from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';

const ORDINALS = [1, 2, 3];

/** INSERTs that give an empty table a few rows with gaps between them, after any empty parent that they need. */
export function sampleInserts(table: TableDefinition, database: Database, seen = new Set<string>()): string[] {
  seen.add(table.name);
  const parents = table.foreignKeys.flatMap(({ parentTable }) => {
    const parent = database.table(parentTable);
    if (!parent || parent.rowCount > 0 || seen.has(parent.definition.name)) return [];
    return sampleInserts(parent.definition, database, seen);
  });
  const columns = table.columns.filter((column) => !column.generated && !column.hidden && isNeeded(column, table));
  const rows = ORDINALS.map((n) => `(${columns.map((column) => sampleValue(column, n, table, database)).join(', ')})`);
  const names = columns.map((column) => quoteName(column.name)).join(', ');
  return [...parents, `INSERT INTO ${quoteName(table.name)} (${names}) VALUES ${rows.join(', ')};`];
}

function isNeeded(column: Column, table: TableDefinition): boolean {
  const indexed = table.indexes.some(({ parts }) => parts.some((part) => part.column === column));
  return indexed || column.position === 0 || (!column.nullable && !column.default);
}

function sampleValue(column: Column, n: number, table: TableDefinition, database: Database): string {
  const key = table.foreignKeys.find(({ columns }) => columns.includes(column));
  const parent = key && database.table(key.parentTable);
  const referenced = parent && findColumn(parent.definition, key.parentColumns[key.columns.indexOf(column)] ?? '');
  if (!referenced) return sampleLiteral(column.type, n);
  const rows = parent.index(parent.definition.clustered).records();
  const row = (rows[n - 1] ?? rows[0])?.row;
  return row ? sqlLiteral(row[referenced.position] ?? null, referenced.type) : sampleLiteral(referenced.type, n);
}

function sampleLiteral({ kind, length, scale, members }: DataType, n: number): string {
  switch (kind) {
    case 'integer':
    case 'float':
      return String(n * 10);
    case 'decimal':
      return length - scale >= 2 ? String(n * 10) : `0.${n}`;
    case 'date':
    case 'datetime':
    case 'timestamp':
      return `'2024-0${n}-01'`;
    case 'time':
      return `'0${n}:00:00'`;
    case 'year':
      return `202${n}`;
    case 'enum':
    case 'set':
      return `'${(members[(n - 1) % members.length] ?? '').replaceAll("'", "''")}'`;
    case 'bit':
      return String(n % 2 ** length);
    case 'json':
      return "'{}'";
    default:
      return `'${'dmt'.charAt(n - 1)}'`;
  }
}
