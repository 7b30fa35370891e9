import { ER } from '../../../base/server-errors.js';
import type { CommonTable, DeleteStatement, TableName, UpdateStatement } from '../../ast/index.js';
import {
  addAssignments,
  addLimit,
  addOrderBy,
  addWhere,
  assignmentsOf,
  liftHints,
  limitOf,
  orderByOf,
} from '../query/clauses.js';
import { tablesFrom } from '../query/joins.js';
import { Shape } from '../query/shape.js';
import { addTables, liftAlias, liftPartitions } from '../query/tables.js';
import { invalid } from '../refusal.js';
import type { Cursor } from '../token-reader.js';

export function readUpdate(cursor: Cursor, commonTables?: CommonTable[]): UpdateStatement {
  cursor.expect('UPDATE');
  const hints = liftHints(cursor);
  cursor.accept('LOW_PRIORITY');
  const ignore = cursor.accept('IGNORE');
  const shape = new Shape(cursor, 'UPDATE');
  addTables(shape);
  shape.add('SET');
  cursor.expect('SET');
  addAssignments(shape);
  addWhere(shape);
  const { start, keyword } = cursor.token;
  addOrderBy(shape);
  addLimit(shape, { offset: false });
  const tree = shape.parse();
  const from = tablesFrom(shape, tree.table);
  if (from.kind === 'join' && (tree.orderby || tree.limit)) {
    throw invalid(ER.WRONG_USAGE, `Incorrect usage of UPDATE and ${keyword === 'ORDER' ? 'ORDER BY' : keyword}`, start);
  }
  return {
    kind: 'update',
    with: commonTables,
    ignore,
    from,
    assignments: assignmentsOf(shape, tree),
    where: shape.optional(tree.where),
    orderBy: orderByOf(shape, tree),
    limit: limitOf(shape, tree),
    hints,
  };
}

export function readDelete(cursor: Cursor, commonTables?: CommonTable[]): DeleteStatement {
  cursor.expect('DELETE');
  const hints = liftHints(cursor);
  let ignore = false;
  while (cursor.atAny('LOW_PRIORITY', 'QUICK', 'IGNORE')) ignore = cursor.take().keyword === 'IGNORE' || ignore;
  const shape = new Shape(cursor, 'DELETE FROM');
  const targets = addDeletedTables(shape);
  addWhere(shape);
  if (!targets) {
    addOrderBy(shape);
    addLimit(shape, { offset: false });
  }
  const tree = shape.parse();
  return {
    kind: 'delete',
    with: commonTables,
    ignore,
    targets,
    from: tablesFrom(shape, tree.from ?? []),
    where: shape.optional(tree.where),
    orderBy: orderByOf(shape, tree),
    limit: limitOf(shape, tree),
    hints,
  };
}

/** Returns the targets of `DELETE a FROM ...` or `DELETE FROM a USING ...`, which are lifted out. */
function addDeletedTables(shape: Shape): TableName[] | undefined {
  const { cursor } = shape;
  const fromFirst = cursor.accept('FROM');
  const targets = cursor.list(() => readTarget(cursor));
  const [table] = targets;
  if (fromFirst && table && targets.length === 1 && !cursor.at('USING')) {
    addOnlyTable(shape, table);
    return undefined;
  }
  cursor.expect(fromFirst ? 'USING' : 'FROM');
  addTables(shape);
  return targets;
}

/** `t`, `db.t`, and either with `.*`. */
function readTarget(cursor: Cursor): TableName {
  const name = cursor.name();
  if (cursor.accept('.', '*') || !cursor.accept('.')) return { name };
  const table = { database: name, name: cursor.name() };
  cursor.accept('.', '*');
  return table;
}

/** The single-table form takes no index hint, and its alias comes before PARTITION. */
function addOnlyTable(shape: Shape, table: TableName): void {
  const { cursor } = shape;
  const alias = cursor.has('deleteAlias') ? liftAlias(cursor) : undefined;
  const partitions = liftPartitions(cursor);
  shape.add(shape.tables.add({ source: { kind: 'table', table, alias, partitions, indexHints: [] }, natural: false }));
}
