import type { DeleteStatement } from '../../sql/ast/index.js';
import type { Row } from '../catalog/schema.js';
import { Unmodelled } from '../errors.js';
import { type BoundChange, bindChange, type Target } from '../query/bind/bind-change.js';
import { BoundCache } from '../query/bind/binder.js';
import { openTables } from '../query/bind/open-tables.js';
import type { StatementContext } from '../query/context.js';
import type { Block } from '../query/plan/model.js';
import { firstSource, matchingRows, rowIdentity, tableOf, tablesOfChange } from '../query/run/changed-rows.js';
import { optimize } from '../query/run/optimize.js';
import { QueryState } from '../query/run/query-state.js';
import { blockReader } from '../query/run/results.js';
import { compareRows } from '../query/run/row-keys.js';
import type { Running } from '../running.js';
import type { Outcome } from '../trace/trace.js';
import { Returning } from './returning.js';

const deletes = new BoundCache<DeleteStatement, BoundChange>('delete', bindChange);

export function* remove(statement: DeleteStatement, context: StatementContext): Running<Outcome> {
  const tables = yield* openTables(tablesOfChange(statement), context);
  const { block, targets, isJoin } = deletes.get(statement, tables, context);
  const state = new QueryState(context, tables, statement.targets ? 'multi-table-delete' : 'delete', 'S');
  const options = { ignore: statement.ignore };
  const { definition } = tableOf(state, (targets[0] as Target).source);
  const returning = statement.returning && new Returning(statement.returning, definition, context.environment);
  if (returning && isJoin) throw new Unmodelled('RETURNING on a DELETE with a subquery');
  const affected = yield* isJoin
    ? removeJoined(state, block, targets, options)
    : removeSingle(state, block, targets[0] as Target, options, returning);
  return returning?.outcome ?? { status: 'ok', affected };
}

function* removeSingle(
  state: QueryState,
  block: Block,
  { source }: Target,
  options: { ignore: boolean },
  returning: Returning | undefined,
): Running<number> {
  const found = yield* matchingRows(state, block, source);
  const table = tableOf(state, source);
  let deleted = 0;
  while (found && deleted < block.limit && (yield* found.reader.next())) {
    const row = state.inputs.rows[source.slot] as Row;
    if (!(yield* state.context.deleteRow(table, row, options))) continue;
    returning?.add(row);
    deleted++;
  }
  return deleted;
}

/** Only the join's first table loses its rows as it is read. The others' go once the join has ended, in key order. */
function* removeJoined(
  state: QueryState,
  block: Block,
  targets: Target[],
  options: { ignore: boolean },
): Running<number> {
  const optimized = yield* optimize(state, block);
  if (!optimized.plan) return 0;
  const first = firstSource(block, optimized.plan, optimized.planning.known);
  const pending = targets.map(({ source, readTwice }) => ({
    source,
    table: tableOf(state, source),
    immediate: source === first && !readTwice,
    rows: [] as Row[],
  }));
  const seen = new Set<string>();
  const reader = blockReader(state, block, optimized);
  let deleted = 0;
  reader.start();
  while (yield* reader.next()) {
    for (const { source, table, immediate, rows } of pending) {
      const row = state.inputs.rows[source.slot];
      if (!row || seen.size === seen.add(table.definition.name + rowIdentity(table, row)).size) continue;
      if (!immediate) rows.push(row);
      else if (yield* state.context.deleteRow(table, row, options)) deleted++;
    }
  }
  for (const { table, rows } of pending) {
    rows.sort((a, b) => compareRows(table.definition.clustered, a, b));
    for (const row of rows) if (yield* state.context.deleteRow(table, row, options)) deleted++;
  }
  return deleted;
}
