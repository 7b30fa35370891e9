import type { Expression, Query } from '../../sql/ast/index.js';
import { placeOf } from '../catalog/names.js';
import type { Row } from '../catalog/schema.js';
import type { Running } from '../running.js';
import type { Table } from '../storage/table.js';
import type { DataType, Inputs, Scope, Value } from '../values/index.js';
import { bindQuery, topLevel } from './bind/bind-query.js';
import { Binder, BoundCache } from './bind/binder.js';
import { newNames } from './bind/names.js';
import { openTables, reopenedTable, TableFinder } from './bind/open-tables.js';
import { bindTerm } from './bind/terms.js';
import type { StatementContext } from './context.js';
import { settle } from './pausing.js';
import type { BoundQuery, ResultColumn } from './plan/model.js';
import { remembered } from './plan/remembered.js';
import { QueryState } from './run/query-state.js';
import { copyLock } from './run/read-locks.js';
import { openRows, type RowStream, readRows } from './run/results.js';

export interface QuerySource {
  columns: ResultColumn[];
  next(): Running<Row | undefined>;
}

export interface PreparedExpression {
  type: DataType;
  evaluate(inputs: Inputs): Running<Value>;
}

export const tablesOfQuery = remembered((query: Query) => new TableFinder().query(query).uses);

const copies = new BoundCache<Query, BoundQuery>('insert', (query, binder) =>
  bindQuery(query, binder, topLevel(binder)),
);

/** The rows of INSERT ... SELECT or CREATE ... SELECT. A query that reads `target` is run to its end first. */
export function* openQuery(query: Query, context: StatementContext, options: { target?: Table }): Running<QuerySource> {
  const tables = yield* openTables(tablesOfQuery(query), context);
  const bound = copies.get(query, tables, context);
  const state = new QueryState(context, tables, 'insert', copyLock(context));
  const { columns } = bound;
  const readsTarget = [...tables.values()].some((table) => table === options.target);
  if (readsTarget && options.target?.definition.source.temporary)
    throw reopenedTable(placeOf(options.target.definition).written);
  const stream = readsTarget ? new BufferedRows(state, bound) : yield* openRows(state, bound);
  return { columns, next: () => stream.next() };
}

class BufferedRows implements RowStream {
  /** The next row stands last. */
  private rows: Row[] | undefined;

  constructor(
    private readonly state: QueryState,
    private readonly query: BoundQuery,
  ) {}

  *next(): Running<Row | undefined> {
    this.rows ??= (yield* readRows(this.state, this.query)).reverse();
    return this.rows.pop();
  }
}

/** Expressions outside any query that may hold subqueries: those of VALUES, SET, DO and upserts. */
export function* prepareExpressions(
  expressions: readonly Expression[],
  context: StatementContext,
  options: { changesData: boolean; resolve?: Scope['resolve'] },
): Running<PreparedExpression[]> {
  const tables = yield* openTables(new TableFinder().expressions(expressions).uses, context);
  const binder = new Binder(context, tables, options.changesData ? 'insert' : 'select', options.resolve);
  const names = newNames(binder);
  return expressions.map((expression) => {
    const term = bindTerm(expression, names);
    return {
      type: term.type,
      evaluate(inputs: Inputs): Running<Value> {
        const state = new QueryState(context, tables, binder.statement, 'S');
        state.inputs.outer = inputs;
        return settle(state.inputs, () => term.evaluate(state.inputs));
      },
    };
  });
}
