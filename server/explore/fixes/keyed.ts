/** Statements that name one row by its values. */
import { blockOf } from '../../advice/subject.js';
import { type Column, findColumn, type IndexDefinition, type TableDefinition } from '../../engine/index.js';
import { insertedColumns } from '../../placeholders/uses.js';
import type { Expression, Statement } from '../../sql/ast/index.js';
import { childrenOf, printExpression } from '../../sql/index.js';
import type { FixSite } from './fix-site.js';

export interface KeyedRow {
  table: TableDefinition;
  values: Map<Column, Expression>;
}

/** A SELECT, UPDATE or DELETE of one table, whose condition is nothing but equalities that cover a unique key. */
export function searchedRow(statement: Statement, site: FixSite): (KeyedRow & { key: IndexDefinition }) | undefined {
  const { from, where } = blockOf(statement) ?? {};
  const table = from?.kind === 'table' ? site.table(from.table.name) : undefined;
  if (!table || !where) return undefined;
  const values = new Map<Column, Expression>();
  for (const term of where.kind === 'and' ? where.operands : [where]) {
    if (term.kind !== 'comparison' || term.operator !== '=') return undefined;
    const [name, value] = term.left.kind === 'column' ? [term.left, term.right] : [term.right, term.left];
    const column = name.kind === 'column' ? findColumn(table, name.name) : undefined;
    if (!column || !isGiven(value)) return undefined;
    values.set(column, value);
  }
  const key = table.indexes.find(({ unique, parts }) => unique && parts.every(({ column }) => values.has(column)));
  return key && { table, values, key };
}

/** The rows of an INSERT ... VALUES. */
export function insertedRows(statement: Statement, site: FixSite): KeyedRow[] {
  if (statement.kind !== 'insert' || statement.source.kind !== 'values') return [];
  const table = site.table(statement.table.name);
  if (!table) return [];
  const columns = insertedColumns(statement, table).map((name) => findColumn(table, name));
  return statement.source.rows.map((row) => ({
    table,
    values: new Map(columns.flatMap((column, at) => (column && row[at] ? [[column, row[at]]] : []))),
  }));
}

export function isSameRow(searched: KeyedRow, inserted: KeyedRow): boolean {
  return [...searched.values].every(([column, value]) => {
    const other = inserted.values.get(column);
    return other !== undefined && printExpression(other) === printExpression(value);
  });
}

/** It does not depend on a row. */
export function isGiven(value: Expression): boolean {
  return !['column', 'default'].includes(value.kind) && !('query' in value) && childrenOf(value).every(isGiven);
}
