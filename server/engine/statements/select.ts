import { ER } from '../../base/server-errors.js';
import type { Query, SelectStatement, VariableTarget } from '../../sql/ast/index.js';
import type { Row } from '../catalog/schema.js';
import { noDataError, SqlError } from '../errors.js';
import { bindQuery, topLevel } from '../query/bind/bind-query.js';
import { BoundCache } from '../query/bind/binder.js';
import { openTables } from '../query/bind/open-tables.js';
import type { StatementContext } from '../query/context.js';
import { tablesOfQuery } from '../query/index.js';
import type { BoundQuery, ResultColumn } from '../query/plan/model.js';
import { QueryState } from '../query/run/query-state.js';
import { selectLock } from '../query/run/read-locks.js';
import { readRows } from '../query/run/results.js';
import type { Running } from '../running.js';
import { conditionOf } from '../sessions/conditions.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Outcome } from '../trace/trace.js';
import { assignTo, displayText } from '../values/index.js';

const queries = new BoundCache<Query, BoundQuery>('select', (query, binder) =>
  bindQuery(query, binder, topLevel(binder)),
);

export function* select(statement: SelectStatement, frame: StatementFrame): Running<Outcome> {
  const { columns, rows } = yield* selectRows(statement, frame);
  if (statement.into) return assign(statement.into, rows, columns, frame);
  return {
    status: 'ok',
    columns: columns.map((column) => column.name),
    rows: rows.map((row) => columns.map(({ type }, i) => displayText(row[i] ?? null, type))),
  };
}

export function* selectRows(
  { query, into }: SelectStatement,
  context: StatementContext,
): Running<{ columns: ResultColumn[]; rows: Row[] }> {
  const tables = yield* openTables(tablesOfQuery(query), context);
  const bound = queries.get(query, tables, context);
  const { columns, limit, offset } = bound;
  if (into && into.length !== columns.length)
    throw new SqlError(
      ER.WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
      'The used SELECT statements have a different number of columns',
    );
  const state = new QueryState(context, tables, 'select', selectLock(context));
  // SQL_CALC_FOUND_ROWS reads, and so locks, past the LIMIT.
  const countsAll = query.kind === 'block' && query.countsFoundRows === true;
  const found = yield* readRows(
    state,
    countsAll ? { ...bound, limit: Infinity, offset: 0 } : bound,
    into && !countsAll ? 2 : Infinity,
  );
  const rows = countsAll ? found.slice(offset, offset + limit) : found;
  context.environment.foundRows = found.length;
  return { columns, rows };
}

function assign(
  targets: VariableTarget[],
  [row, another]: Row[],
  columns: ResultColumn[],
  frame: StatementFrame,
): Outcome {
  if (!row) {
    frame.session.condition = conditionOf(noDataError(), false);
    return { status: 'ok', affected: 0 };
  }
  for (const [i, { type }] of columns.entries())
    assignTo(targets[i] as VariableTarget, { value: row[i] ?? null, type }, frame.environment);
  if (another) throw new SqlError(ER.TOO_MANY_ROWS, 'Result consisted of more than one row');
  return { status: 'ok', affected: 1 };
}
