import { ER } from '../../base/server-errors.js';
import type { Query, SelectStatement } from '../../sql/ast/index.js';
import type { Row } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import { bindQuery, topLevel } from '../query/bind/bind-query.js';
import { BoundCache } from '../query/bind/binder.js';
import { openTables } from '../query/bind/open-tables.js';
import type { StatementContext } from '../query/context.js';
import { tablesOfQuery } from '../query/index.js';
import type { BoundQuery } from '../query/plan/model.js';
import { QueryState } from '../query/run/query-state.js';
import { selectLock } from '../query/run/read-locks.js';
import { readRows } from '../query/run/results.js';
import type { Running } from '../running.js';
import type { Outcome } from '../trace/trace.js';
import { displayText, type Environment } from '../values/index.js';

const queries = new BoundCache<Query, BoundQuery>('select', (query, binder) =>
  bindQuery(query, binder, topLevel(binder)),
);

export function* select({ query, into }: SelectStatement, context: StatementContext): Running<Outcome> {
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
  if (into)
    return assign(
      into.map(({ name }) => name),
      rows,
      bound,
      context.environment,
    );
  return {
    status: 'ok',
    columns: columns.map((column) => column.name),
    rows: rows.map((row) => columns.map(({ type }, i) => displayText(row[i] ?? null, type))),
  };
}

function assign(
  variables: string[],
  [row, another]: Row[],
  { columns }: BoundQuery,
  environment: Environment,
): Outcome {
  if (!row) return { status: 'ok', affected: 0 };
  for (const [i, { type }] of columns.entries())
    environment.userVariables.set(variables[i] as string, { value: row[i] ?? null, type });
  if (another) throw new SqlError(ER.TOO_MANY_ROWS, 'Result consisted of more than one row');
  return { status: 'ok', affected: 1 };
}
