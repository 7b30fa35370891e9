import type { Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { SystemView } from '../context.js';
import { type Block, type BoundQuery, isGrouped, type Source } from '../plan/model.js';
import type { Step } from '../plan/plan.js';
import { grouped, rowKey } from './grouping.js';
import { joinReader } from './joins.js';
import { optimize } from './optimize.js';
import type { Optimized, QueryState } from './query-state.js';
import { filtered, Holding, NO_ROWS, type Reader, Replay, ready } from './readers.js';
import { sorted, sortsRowKeys, thenByRowKey } from './sorting.js';
import { unionRows } from './unions.js';
import { windowed } from './windows.js';

/** A query's rows, one at a time. Nothing is read, or locked, before it is needed. */
export interface RowStream {
  next(): Running<Row | undefined>;
}

export function* openRows(state: QueryState, query: BoundQuery): Running<RowStream> {
  if (query.kind === 'union')
    for (const part of [query.left, query.right]) if (part.kind === 'block') yield* optimize(state, part);
  const stream =
    query.kind === 'block' ? new BlockRows(state, query, yield* optimize(state, query)) : unionRows(state, query);
  return query.limit === Infinity && query.offset === 0 ? stream : new LimitedRows(stream, query);
}

export function* readRows(
  state: QueryState,
  query: BoundQuery,
  most = Infinity,
  isLast?: (row: Row) => boolean,
): Running<Row[]> {
  const stream = yield* openRows(state, query);
  const rows: Row[] = [];
  while (rows.length < most) {
    const row = yield* stream.next();
    if (row) {
      state.budget.keepRow(row);
      rows.push(row);
    }
    if (!row || isLast?.(row)) break;
  }
  return rows;
}

/** The rows of a source that is no stored table. */
export function* materialize(state: QueryState, source: Source): Running<Row[]> {
  const { origin } = source;
  if (origin.kind === 'view') return (state.tables.get(origin.node) as SystemView).rows;
  if (origin.kind === 'function') {
    const [value = null] = yield* state.values([origin.argument]);
    return origin.rowsOf(value, origin.argument.type, state.budget);
  }
  const known = state.materialized.get(source);
  if (origin.kind !== 'derived' || (known && origin.query.outerFields.length === 0)) return known ?? [];
  const rows = yield* readRows(state, origin.query);
  state.materialized.set(source, rows);
  return rows;
}

/** The block's rows after WHERE, GROUP BY, HAVING, its windows and ORDER BY, in the inputs. */
export function blockReader(state: QueryState, block: Block, optimized: Optimized): Reader {
  const reader = readerBeforeWindows(state, block, optimized);
  if (!block.windows) return reader;
  return windowed(state, reader, [...block.sources.map(({ slot }) => slot), block.aggregateSlot], block.windows);
}

function readerBeforeWindows(state: QueryState, block: Block, { plan, planning, extremes }: Optimized): Reader {
  const slots = (plan?.steps ?? []).map((step) => step.candidate.source.slot);
  let reader = plan ? joinReader(state, block, planning, plan) : NO_ROWS;
  if (extremes) reader = new Replay(state, [block.aggregateSlot], () => ready([[extremes]]));
  state.expectedRows = (plan?.steps ?? []).reduce((rows, step) => rows * step.rows, 1);
  if (isGrouped(block) && !extremes) {
    const emptied = block.group.length === 0 && !plan ? block.sources.map((source) => source.slot) : slots;
    reader = grouped(state, block, reader, emptied, plan);
  }
  if (block.held?.length) reader = new Holding(state, reader, block.held, block.aggregateSlot);
  if (block.having) reader = filtered(state, reader, [block.having]);
  const sortsGroups =
    block.order.length === 0 &&
    plan?.streamsGroups === false &&
    !block.rollup &&
    !planning.dialect.optimizer.groupByNoLongerSorts;
  if (!sortsGroups && plan?.sort !== 'result') return reader;
  const only = plan?.steps.length === 1 && !isGrouped(block) ? plan.steps[0]?.candidate.source : undefined;
  const written = only && sortsRowKeys(only, planning.dialect) ? thenByRowKey(block.order, only) : block.order;
  const order = sortsGroups ? block.group.map((term) => ({ term, descending: false })) : written;
  return sorted(state, reader, [...slots, block.aggregateSlot], order, {
    limit: block.distinct || block.windows ? Infinity : block.limit + block.offset,
    expected: Math.floor((plan?.steps ?? []).reduce((rows, step) => rows * rowsRead(step), 1)),
  });
}

class BlockRows implements RowStream {
  private readonly reader: Reader;
  private readonly seen: Set<string> | undefined;

  constructor(
    private readonly state: QueryState,
    private readonly block: Block,
    optimized: Optimized,
  ) {
    this.seen = block.distinct ? new Set() : undefined;
    this.reader = blockReader(state, block, optimized);
    this.reader.start();
  }

  *next(): Running<Row | undefined> {
    const { seen, block } = this;
    while (yield* this.reader.next()) {
      const row = yield* this.state.values(block.items);
      if (!seen) return row;
      if (seen.size === seen.add(rowKey(row, block.items)).size) continue;
      this.state.budget.keepRow(row);
      return row;
    }
    return undefined;
  }
}

class LimitedRows implements RowStream {
  private position = 0;

  constructor(
    private readonly stream: RowStream,
    private readonly query: BoundQuery,
  ) {}

  *next(): Running<Row | undefined> {
    const { limit, offset } = this.query;
    while (this.position < limit + offset) {
      const row = yield* this.stream.next();
      if (!row || this.position++ >= offset) return row;
    }
    return undefined;
  }
}

/** How many rows a step is expected to read, before any of them is tested. */
function rowsRead({ access, candidate, rows }: Step): number {
  return access.kind === 'lookup' ? rows : (candidate.best?.rows ?? candidate.rows);
}
