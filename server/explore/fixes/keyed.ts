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

/**
 * A SELECT, UPDATE or DELETE of one table, whose condition has equalities that cover a unique key.
 * @param rest Whether the condition may have other terms too.
 */
export function searchedRow(
  statement: Statement,
  site: FixSite,
  rest: 'bare' | 'filtered' = 'bare',
): (KeyedRow & { key: IndexDefinition }) | undefined {
  const { from } = blockOf(statement) ?? {};
  const table = from?.kind === 'table' ? site.table(from.table.name) : undefined;
  if (!table) return undefined;
  const values = equalitiesOf(statement, table);
  if (rest === 'bare' && values.size < termsOf(blockOf(statement)?.where).length) return undefined;
  const key = table.indexes.find(({ unique, parts }) => unique && parts.every(({ column }) => values.has(column)));
  return key && { table, values, key };
}

/** The columns that a statement's condition holds to one value. */
export function equalitiesOf(statement: Statement, table: TableDefinition): Map<Column, Expression> {
  const values = new Map<Column, Expression>();
  for (const term of termsOf(blockOf(statement)?.where)) {
    const sides = sidesOf(term);
    const [name, value] = sides[0]?.kind === 'column' ? sides : sides.toReversed();
    const column = name?.kind === 'column' ? findColumn(table, name.name) : undefined;
    if (column && value && isGiven(value)) values.set(column, value);
  }
  return values;
}

function termsOf(condition: Expression | undefined): Expression[] {
  return condition?.kind === 'and' ? condition.operands.flatMap(termsOf) : condition ? [condition] : [];
}

/** ORMs write `IN (1)` for `= 1`. */
function sidesOf(term: Expression): Expression[] {
  if (term.kind === 'in' && !term.negated && term.list.length === 1) return [term.operand, ...term.list];
  return term.kind === 'comparison' && term.operator === '=' ? [term.left, term.right] : [];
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
