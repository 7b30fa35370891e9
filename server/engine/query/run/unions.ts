import { ER } from '../../../base/server-errors.js';
import type { Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import { convert } from '../../values/index.js';
import type { BoundQuery, BoundUnion } from '../plan/model.js';
import { rowKey } from './grouping.js';
import type { QueryState } from './query-state.js';
import { asSnapshots, type Reader, Replay } from './readers.js';
import { openRows, type RowStream, readRows } from './results.js';
import { sorted } from './sorting.js';

export function unionRows(state: QueryState, union: BoundUnion): RowStream {
  const streams =
    state.context.dialect.optimizer.unionAllStopsEarly &&
    union.all &&
    !union.operator &&
    union.order.length === 0 &&
    union.recursion.length === 0;
  return streams ? new Concatenation(state, union) : new CollectedUnion(state, union);
}

function converted(row: Row, from: BoundQuery, to: BoundQuery): Row {
  return to.columns.map(({ type }, i) => convert(row[i] ?? null, from.columns[i]?.type ?? type, type));
}

/** UNION ALL needs no temporary table, so a LIMIT can keep its later parts from being read. */
class Concatenation implements RowStream {
  private readonly parts: BoundQuery[];
  private current: RowStream | undefined;

  constructor(
    private readonly state: QueryState,
    private readonly union: BoundUnion,
  ) {
    this.parts = [union.left, union.right];
  }

  *next(): Running<Row | undefined> {
    for (let [part] = this.parts; part; [part] = this.parts) {
      this.current ??= yield* openRows(this.state, part);
      const row = yield* this.current.next();
      if (row) return converted(row, part, this.union);
      this.parts.shift();
      this.current = undefined;
    }
    return undefined;
  }
}

class CollectedUnion implements RowStream {
  private readonly seen = new Set<string>();
  private readonly reader: Reader;

  constructor(
    private readonly state: QueryState,
    private readonly union: BoundUnion,
  ) {
    const collected = new Replay(state, [union.slot], () => asSnapshots(this.collect()));
    this.reader = union.order.length > 0 ? sorted(state, collected, [union.slot], union.order) : collected;
  }

  *next(): Running<Row | undefined> {
    return (yield* this.reader.next()) ? this.state.inputs.rows[this.union.slot] : undefined;
  }

  private *collect(): Running<Row[]> {
    const { left, right, recursion, limit, offset } = this.union;
    let latest = yield* this.newRows(left);
    if (this.union.operator) return this.compared(latest, yield* readRows(this.state, right));
    if (recursion.length === 0) return latest.concat(yield* this.newRows(right));
    const rounds = [latest];
    for (let count = latest.length; latest.length > 0 && count < limit + offset; count += latest.length) {
      if (rounds.length > this.state.context.mostRecursions) {
        const advice = 'Try increasing @@cte_max_recursion_depth to a larger value.';
        throw new SqlError(
          ER.CTE_MAX_RECURSION_DEPTH,
          `Recursive query aborted after ${rounds.length} iterations. ${advice}`,
        );
      }
      for (const source of recursion) this.state.materialized.set(source, latest);
      latest = yield* this.newRows(right);
      rounds.push(latest);
    }
    return rounds.flat();
  }

  /** EXCEPT and INTERSECT. Each row on the right cancels, or lets through, one equal row on the left. */
  private compared(left: Row[], right: Row[]): Row[] {
    const { union } = this;
    const counts = new Map<string, number>();
    for (const row of right) {
      const key = rowKey(converted(row, union.right, union), union.columns);
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
    return left.filter((row) => {
      const key = rowKey(row, union.columns);
      const count = counts.get(key) ?? 0;
      counts.set(key, count - 1);
      return count > 0 === (union.operator === 'INTERSECT');
    });
  }

  private *newRows(part: BoundQuery): Running<Row[]> {
    const { union, seen } = this;
    const rows = (yield* readRows(this.state, part)).map((row) => converted(row, part, union));
    return union.all ? rows : rows.filter((row) => seen.size < seen.add(rowKey(row, union.columns)).size);
  }
}
