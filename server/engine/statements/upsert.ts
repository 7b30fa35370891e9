import { ER } from '../../base/server-errors.js';
import type { ColumnReference, Expression, InsertStatement } from '../../sql/ast/index.js';
import { childrenOf } from '../../sql/index.js';
import { placeOf } from '../catalog/names.js';
import { type Column, findColumn, type Row, type TableDefinition } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import { prepareExpressions } from '../query/index.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import { columnOf, defaultOf } from '../table-access/row-rules.js';
import { type Compiled, implicitDefault, storeValue } from '../values/index.js';
import { type NewRows, namedColumn, refuseGenerated } from './insert-source.js';
import type { RowCheck } from './view-insert.js';

/** Applies ON DUPLICATE KEY UPDATE to the row that the new one met; false if that changed nothing. */
export type Upsert = (existing: Row, wanted: Row) => Running<boolean>;

/** The rows that the assignments read. */
const [EXISTING, WANTED, SELECTED] = [0, 1, 2];

export function* prepareUpsert(
  statement: InsertStatement,
  table: Table,
  rows: NewRows,
  frame: StatementFrame,
  accepts: RowCheck | undefined,
): Running<Upsert> {
  const { definition } = table;
  const assignments = (statement.onDuplicate ?? []).map(({ column, value }) => {
    const target = namedColumn(definition, column.name);
    if (value.kind !== 'default') refuseGenerated(definition, target);
    return { target, value: value.kind === 'default' ? { ...value, column: value.column ?? column } : value };
  });
  const resolve = (node: Expression): Compiled | undefined => {
    if (node.kind === 'column') return resolveColumn(node, statement, table, rows);
    if (node.kind === 'inserted-value') return columnOf(namedColumn(definition, node.column.name), WANTED);
    if (node.kind !== 'default' || !node.column) return undefined;
    const column = namedColumn(definition, node.column.name);
    const value = defaultOf(frame, definition, column, []);
    return { type: column.type, evaluate: () => (value === undefined ? implicitDefault(column.type) : value) };
  };
  const formulas = yield* prepareExpressions(
    assignments.map(({ value }) => value),
    frame,
    { changesData: true, resolve },
  );
  const options = { assigned: new Set(assignments.map(({ target }) => target.position)), ignore: statement.ignore };
  const { environment } = frame;
  const storing = frame.storeOptions(definition);

  return function* (existing, wanted) {
    const after = [...existing];
    const inputs = { environment, rows: [after, wanted, rows.selected?.row] };
    for (const [at, { target }] of assignments.entries()) {
      const { type, evaluate } = formulas[at] as (typeof formulas)[number];
      after[target.position] = storeValue(yield* evaluate(inputs), type, target, storing);
    }
    if (accepts && !(yield* accepts(after))) return false;
    return yield* frame.updateRow(table, existing, after, options);
  };
}

/** The columns of an INSERT ... SELECT's own tables that its ON DUPLICATE KEY UPDATE uses. */
export function sourceColumnsOf(
  { source, onDuplicate = [] }: InsertStatement,
  { definition }: Table,
): ColumnReference[] {
  const referencesIn = (node: Expression): ColumnReference[] =>
    node.kind === 'column' ? [node] : childrenOf(node).flatMap(referencesIn);
  const references = source.kind === 'query' ? onDuplicate.flatMap(({ value }) => referencesIn(value)) : [];
  return references.filter((reference) => !ownColumn(reference, definition));
}

function ownColumn({ table, name }: ColumnReference, definition: TableDefinition): Column | undefined {
  return table === undefined || table.toLowerCase() === placeOf(definition).written.toLowerCase()
    ? findColumn(definition, name)
    : undefined;
}

function resolveColumn(reference: ColumnReference, statement: InsertStatement, table: Table, rows: NewRows): Compiled {
  const own = ownColumn(reference, table.definition);
  if (own) return columnOf(own, EXISTING);
  const aliased = aliasedColumn(reference, statement, table, rows);
  if (aliased) return columnOf(aliased, WANTED);
  const position = rows.columns.length + sourceColumnsOf(statement, table).indexOf(reference);
  const selected = position >= rows.columns.length && rows.selected?.columns[position];
  if (selected) return columnOf({ type: selected.type, position }, SELECTED);
  throw new SqlError(
    ER.BAD_FIELD_ERROR,
    `Unknown column '${reference.table ? `${reference.table}.` : ''}${reference.name}' in 'field list'`,
  );
}

function aliasedColumn(
  reference: ColumnReference,
  { rowAlias }: InsertStatement,
  { definition }: Table,
  rows: NewRows,
): Column | undefined {
  if (!rowAlias || (reference.table ?? rowAlias.name).toLowerCase() !== rowAlias.name.toLowerCase()) return undefined;
  if (!rowAlias.columns) return findColumn(definition, reference.name);
  return rows.columns[rowAlias.columns.findIndex((alias) => alias.toLowerCase() === reference.name.toLowerCase())];
}
