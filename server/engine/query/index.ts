import type { Expression, Query } from '../../sql/ast/index.js';
import type { Row } from '../catalog/schema.js';
import type { Table } from '../storage/table.js';
import type { DataType, Frame, Scope, Value } from '../values/index.js';
import { bindQuery, topLevel } from './bind/bind-query.js';
import { Binding, BindingCache } from './bind/binding.js';
import { openTables, TableFinder } from './bind/open-tables.js';
import { bindTerm } from './bind/terms.js';
import type { Running, StatementContext } from './context.js';
import type { BoundQuery, ResultColumn } from './plan/model.js';
import { remembered } from './plan/remembered.js';
import { copyLock } from './run/read-locks.js';
import { openRows, type RowStream, readRows } from './run/results.js';
import { Run, settle } from './run/run.js';

export interface QuerySource {
  columns: ResultColumn[];
  next(): Running<Row | undefined>;
}

export interface PreparedExpression {
  type: DataType;
  evaluate(frame: Frame): Running<Value>;
}

export const tablesOfQuery = remembered((query: Query) => new TableFinder().query(query).uses);

const copies = new BindingCache<Query, BoundQuery>('insert', (query, binding) =>
  bindQuery(query, binding, topLevel(binding)),
);

/** The rows of INSERT ... SELECT or CREATE ... SELECT. A query that reads `target` is run to its end first. */
export function* openQuery(query: Query, context: StatementContext, options: { target?: Table }): Running<QuerySource> {
  const tables = yield* openTables(tablesOfQuery(query), context);
  const bound = copies.get(query, tables, context);
  const run = new Run(context, tables, 'insert', copyLock(context));
  const { columns } = bound;
  const readsTarget = [...tables.values()].some((table) => table === options.target);
  const stream = readsTarget ? new BufferedRows(run, bound) : yield* openRows(run, bound);
  return { columns, next: () => stream.next() };
}

class BufferedRows implements RowStream {
  /** The next row stands last. */
  private rows: Row[] | undefined;

  constructor(
    private readonly run: Run,
    private readonly query: BoundQuery,
  ) {}

  *next(): Running<Row | undefined> {
    this.rows ??= (yield* readRows(this.run, this.query)).reverse();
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
  const binding = new Binding(context.environment, tables, options.changesData ? 'insert' : 'select', options.resolve);
  const names = binding.newNames(undefined, undefined);
  return expressions.map((expression) => {
    const term = bindTerm(expression, names);
    return {
      type: term.type,
      evaluate(frame: Frame): Running<Value> {
        const run = new Run(context, tables, binding.statement, 'S');
        run.frame.outer = frame;
        return settle(() => term.evaluate(run.frame));
      },
    };
  });
}
