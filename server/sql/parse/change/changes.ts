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
import type { TokenReader } from '../token-reader.js';
import { readReturning } from './returning.js';

export function readUpdate(reader: TokenReader, commonTables?: CommonTable[]): UpdateStatement {
  reader.expect('UPDATE');
  const hints = liftHints(reader);
  reader.accept('LOW_PRIORITY');
  const ignore = reader.accept('IGNORE');
  const shape = new Shape(reader, 'UPDATE');
  addTables(shape);
  shape.add('SET');
  reader.expect('SET');
  addAssignments(shape);
  addWhere(shape);
  const { start, keyword } = reader.token;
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

export function readDelete(reader: TokenReader, commonTables?: CommonTable[]): DeleteStatement {
  reader.expect('DELETE');
  const hints = liftHints(reader);
  let ignore = false;
  while (reader.atAny('LOW_PRIORITY', 'QUICK', 'IGNORE')) ignore = reader.take().keyword === 'IGNORE' || ignore;
  const shape = new Shape(reader, 'DELETE FROM');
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
    ...(targets ? {} : readReturning(reader)),
  };
}

/** Returns the targets of `DELETE a FROM ...` or `DELETE FROM a USING ...`, which are lifted out. */
function addDeletedTables(shape: Shape): TableName[] | undefined {
  const { reader } = shape;
  const fromFirst = reader.accept('FROM');
  const targets = reader.list(() => readTarget(reader));
  const [table] = targets;
  if (fromFirst && table && targets.length === 1 && !reader.at('USING')) {
    addOnlyTable(shape, table);
    return undefined;
  }
  reader.expect(fromFirst ? 'USING' : 'FROM');
  addTables(shape);
  return targets;
}

/** `t`, `db.t`, and either with `.*`. */
function readTarget(reader: TokenReader): TableName {
  const name = reader.name();
  if (reader.accept('.', '*') || !reader.accept('.')) return { name };
  const table = { database: name, name: reader.name() };
  reader.accept('.', '*');
  return table;
}

/** The single-table form takes no index hint, and its alias comes before PARTITION. */
function addOnlyTable(shape: Shape, table: TableName): void {
  const { reader } = shape;
  const alias = reader.has('deleteAlias') ? liftAlias(reader) : undefined;
  const partitions = liftPartitions(reader);
  shape.add(shape.tables.add({ source: { kind: 'table', table, alias, partitions, indexHints: [] }, natural: false }));
}
