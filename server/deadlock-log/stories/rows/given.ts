import type { Dialect } from '../../../dialect/index.js';
import type { TableDefinition } from '../../../engine/index.js';
import type { Tables } from '../../decode.js';
import type { Schema } from '../../schema/index.js';
import { dataStatement } from '../statements/last-statement.js';
import { demandOf } from './demand.js';
import type { MadeRow } from './made-row.js';

/** More is a dump, whose rows would bury the few that matter. */
const MAX_LENGTH = 5000;

/** The rows that came with the schema, for the tables that the log involves. */
export function givenRows(schema: Schema, involved: TableDefinition[], tables: Tables, dialect: Dialect): MadeRow[] {
  const texts = schema.rowTexts;
  if (texts.reduce((length, sql) => length + sql.length, 0) > MAX_LENGTH) return [];
  const rows = texts
    .flatMap((sql) => dataStatement(sql) ?? [])
    .flatMap((statement) => demandOf(statement, tables, dialect).inserted)
    .filter(({ table }) => involved.includes(table));
  const numbers = new Map<TableDefinition, number>();
  for (const { table, values } of rows) {
    const position = table.columns.findIndex(({ autoIncrement }) => autoIncrement);
    if (position < 0) continue;
    values[position] ??= (numbers.get(table) ?? 0) + 1;
    numbers.set(table, Math.max(numbers.get(table) ?? 0, Number(values[position])));
  }
  return rows;
}
