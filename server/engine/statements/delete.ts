import type { DeleteStatement } from '../../sql/ast/index.js';
import type { Row } from '../catalog/schema.js';
import { type BoundChange, bindChange, type Target } from '../query/bind/bind-change.js';
import { BindingCache } from '../query/bind/binding.js';
import { openTables } from '../query/bind/open-tables.js';
import type { Running, StatementContext } from '../query/context.js';
import type { Block } from '../query/plan/model.js';
import { firstSource, matchingRows, rowIdentity, tableOf, tablesOfChange } from '../query/run/changed-rows.js';
import { optimize } from '../query/run/optimize.js';
import { blockReader } from '../query/run/results.js';
import { compareRows } from '../query/run/row-keys.js';
import { Run } from '../query/run/run.js';
import type { Outcome } from '../trace/trace.js';

const deletes = new BindingCache<DeleteStatement, BoundChange>('delete', bindChange);

export function* remove(statement: DeleteStatement, context: StatementContext): Running<Outcome> {
  const tables = yield* openTables(tablesOfChange(statement), context);
  const { block, targets, isJoin } = deletes.get(statement, tables, context);
  const run = new Run(context, tables, statement.targets ? 'multi-table-delete' : 'delete', 'S');
  const options = { ignore: statement.ignore };
  const affected = yield* isJoin
    ? removeJoined(run, block, targets, options)
    : removeSingle(run, block, targets[0] as Target, options);
  return { status: 'ok', affected };
}

function* removeSingle(run: Run, block: Block, { source }: Target, options: { ignore: boolean }): Running<number> {
  const found = yield* matchingRows(run, block, source);
  const table = tableOf(run, source);
  let deleted = 0;
  while (found && deleted < block.limit && (yield* found.reader.next())) {
    if (yield* run.context.deleteRow(table, run.frame.rows[source.slot] as Row, options)) deleted++;
  }
  return deleted;
}

/** Only the join's first table loses its rows as it is read. The others' go once the join has ended, in key order. */
function* removeJoined(run: Run, block: Block, targets: Target[], options: { ignore: boolean }): Running<number> {
  const optimized = yield* optimize(run, block);
  if (!optimized.plan) return 0;
  const first = firstSource(block, optimized.plan, optimized.planning.known);
  const pending = targets.map(({ source, readTwice }) => ({
    source,
    table: tableOf(run, source),
    immediate: source === first && !readTwice,
    rows: [] as Row[],
  }));
  const seen = new Set<string>();
  const reader = blockReader(run, block, optimized);
  let deleted = 0;
  reader.start();
  while (yield* reader.next()) {
    for (const { source, table, immediate, rows } of pending) {
      const row = run.frame.rows[source.slot];
      if (!row || seen.size === seen.add(table.definition.name + rowIdentity(table, row)).size) continue;
      if (!immediate) rows.push(row);
      else if (yield* run.context.deleteRow(table, row, options)) deleted++;
    }
  }
  for (const { table, rows } of pending) {
    rows.sort((a, b) => compareRows(table.definition.clustered, a, b));
    for (const row of rows) if (yield* run.context.deleteRow(table, row, options)) deleted++;
  }
  return deleted;
}
