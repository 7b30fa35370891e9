import { ER } from '../../base/server-errors.js';
import type { Assignment, ColumnReference, InsertStatement, NamedTable } from '../../sql/ast/index.js';
import { placeOf, qualifiedName } from '../catalog/names.js';
import type { Row } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import { enterFrom } from '../query/bind/bind-query.js';
import { severalBaseTables, writableTables } from '../query/bind/bind-view.js';
import { Binder } from '../query/bind/binder.js';
import type { Relation } from '../query/bind/names.js';
import { newNames, sameName, type ViewRelation } from '../query/bind/names.js';
import { openTables } from '../query/bind/open-tables.js';
import type { Field, Source } from '../query/plan/model.js';
import { passesCheckOption } from '../query/run/check-option.js';
import { QueryState } from '../query/run/query-state.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { findView } from '../table-access/table-names.js';

/** WITH CHECK OPTION. False if IGNORE skips the row. */
export type RowCheck = (row: Row) => Running<boolean>;

/** An INSERT into a view, as one into its base table. */
export interface ViewInsert {
  statement: InsertStatement;
  accepts: RowCheck;
  /** The server does not name a column that the view may hide. */
  reworded(error: unknown): unknown;
}

/** Undefined if the statement names a table. */
export function* throughView(statement: InsertStatement, frame: StatementFrame): Running<ViewInsert | undefined> {
  if (!findView(frame, statement.table)) return undefined;
  const node: NamedTable = { kind: 'table', table: statement.table, indexHints: [] };
  const tables = yield* openTables([{ node, use: 'write' }], frame);
  const binder = new Binder(frame, tables, 'insert');
  const [relation] = enterFrom({ from: node, hints: [] }, newNames(binder), true).names.relations;
  if (!relation?.view) return undefined;
  const { view, columns } = relation;
  const fieldOf = (name: string): Field => {
    const field = columns.find((column) => sameName(column.name, name))?.term.field;
    if (!field) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${name}' in 'field list'`);
    return field;
  };
  const source = baseTable(statement, relation, view, fieldOf);
  const { definition } = source.origin as Source['origin'] & { kind: 'table' };
  const inBase = (node: ColumnReference): ColumnReference =>
    (node.table ?? relation.alias) === relation.alias && columns.some(({ name }) => sameName(name, node.name))
      ? { kind: 'column', name: fieldOf(node.name).column.name }
      : node;
  const givesNothing = statement.source.kind === 'values' && statement.source.rows[0]?.length === 0;
  const given = statement.columns?.length || givesNothing ? statement.columns : columns.map(({ name }) => name);
  const state = new QueryState(frame, tables, 'insert', 'S');
  return {
    statement: {
      ...statement,
      table: placeOf(definition),
      columns: given?.map((name) => fieldOf(name).column.name),
      rowAlias: statement.rowAlias && {
        columns: given,
        ...(statement.rowAlias.columns && statement.rowAlias),
        name: statement.rowAlias.name,
      },
      onDuplicate: statement.onDuplicate && withColumns(statement.onDuplicate, inBase),
    },
    accepts: (row) => passesCheckOption(state, view, source, row, statement.ignore),
    reworded: (error) =>
      error instanceof SqlError && error.code === ER.NO_DEFAULT_FOR_FIELD
        ? new SqlError(
            ER.NO_DEFAULT_FOR_VIEW_FIELD,
            `Field of view '${qualifiedName(view.definition.place)}' underlying table doesn't have a default value`,
          )
        : error,
  };
}

function baseTable(
  statement: InsertStatement,
  relation: Relation,
  view: ViewRelation,
  fieldOf: (name: string) => Field,
): Source {
  const [first, another] = writableTables(relation);
  const fields = new Set(relation.columns.flatMap(({ term }) => term.field ?? []));
  if (!first || fields.size < relation.columns.length)
    throw new SqlError(
      ER.NON_INSERTABLE_TABLE,
      `The target table ${relation.alias} of the INSERT is not insertable-into`,
    );
  if (!another) return first;
  const name = qualifiedName(view.definition.place);
  if (statement.replace) throw new SqlError(ER.VIEW_DELETE_MERGE_VIEW, `Can not delete from join view '${name}'`);
  const [source, second] = new Set(statement.columns?.map((column) => fieldOf(column).source));
  if (!source)
    throw new SqlError(ER.VIEW_NO_INSERT_FIELD_LIST, `Can not insert into join view '${name}' without fields list`);
  if (second) throw severalBaseTables(view.definition);
  return source;
}

/** A copy with each column reference replaced, but for those in subqueries. */
function withColumns(assignments: Assignment[], replace: (column: ColumnReference) => ColumnReference): Assignment[] {
  const copy = (node: unknown): unknown => {
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return node.map(copy);
    if ('kind' in node && node.kind === 'column') return replace(node as ColumnReference);
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, key === 'query' ? value : copy(value)]));
  };
  return copy(assignments) as Assignment[];
}
