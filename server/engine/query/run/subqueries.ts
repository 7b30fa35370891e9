import type { Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { Inputs, Value } from '../../values/index.js';
import type { SubqueryRunner } from '../bind/bind-subquery.js';
import { Pending } from '../pausing.js';
import type { Block, BoundQuery } from '../plan/model.js';
import { rowKey } from './grouping.js';
import { optimize } from './optimize.js';
import type { QueryState } from './query-state.js';
import { restore, snapshot } from './readers.js';
import { readRows } from './results.js';

const hashedRows = new WeakMap<Row[], { byKey: Map<string, Row>; withNulls: Row[] }>();

/** Runs one statement's subqueries, and keeps each one's result for as long as the outer values stay the same. */
export class Subqueries implements SubqueryRunner {
  private results: Map<BoundQuery, { key: Value[]; rows: Row[] }> | undefined;
  /** For an IN subquery that is no semijoin: whether it is read once, or searched for each outer row. */
  private materializes: Map<BoundQuery, boolean> | undefined;

  constructor(private readonly state: QueryState) {}

  /** @param isLast Accepts the row after which no more need be read. */
  rows(inputs: Inputs, query: BoundQuery, most: number, isLast?: (row: Row) => boolean): Row[] {
    const key = query.outerFields.map((field) => field.evaluate(inputs));
    const known = this.results?.get(query);
    if (known?.key.every((value, i) => value === key[i])) return known.rows;
    throw new Pending(this.read(inputs, query, key, most, isLast));
  }

  rowsForIn(inputs: Inputs, whole: BoundQuery, probe: Block, values: Value[]): Row[] {
    const materializes = this.materializes?.get(whole);
    if (materializes === undefined) throw new Pending(this.chooseStrategy(whole, probe));
    if (materializes) return this.rows(inputs, whole, Infinity);
    // NULL IN (...) is unknown unless the subquery is empty.
    if (values.includes(null)) return this.rows(inputs, whole, 1);
    return this.rows(inputs, probe, Infinity, (row) => !row.includes(null));
  }

  possibleMatches(rows: Row[], values: Value[], columns: BoundQuery['columns']): Row[] {
    if (rows.length <= 1 || values.includes(null)) return rows;
    let hashed = hashedRows.get(rows);
    if (!hashed) {
      const byKey = new Map(rows.map((row) => [rowKey(row, columns), row]));
      hashed = { byKey, withNulls: [...byKey.values()].filter((row) => row.includes(null)) };
      hashedRows.set(rows, hashed);
    }
    const equal = hashed.byKey.get(rowKey(values, columns));
    return equal ? [equal] : hashed.withNulls;
  }

  private *read(
    inputs: Inputs,
    query: BoundQuery,
    key: Value[],
    most: number,
    isLast?: (row: Row) => boolean,
  ): Running<void> {
    const { state } = this;
    const { expectedRows } = state;
    // A condition that is tested early is given made-up rows, which the subquery must see too.
    const outerSlots = query.outerFields.map(({ source }) => source.slot);
    const real = snapshot(state, outerSlots);
    restore(
      state,
      outerSlots,
      outerSlots.map((slot) => inputs.rows[slot]),
    );
    const rows = yield* readRows(state, query, most, isLast);
    this.results ??= new Map();
    this.results.set(query, { key, rows });
    restore(state, outerSlots, real);
    state.expectedRows = expectedRows;
  }

  private *chooseStrategy(whole: BoundQuery, probe: Block): Running<void> {
    const isCheaper = yield* this.isCheaperOnce(whole, probe);
    this.materializes ??= new Map();
    this.materializes.set(whole, isCheaper);
  }

  private *isCheaperOnce(whole: BoundQuery, probe: Block): Running<boolean> {
    const { state } = this;
    const executions = probe.outerFields.length === 0 ? 1 : state.expectedRows;
    if (whole.kind !== 'block' || whole.outerFields.length > 0 || executions <= 1) return false;
    const { plan, planning } = yield* optimize(state, whole);
    const { row, temporaryTable } = planning.costs;
    const once = plan ? plan.cost + temporaryTable + (plan.rows + executions) * row : 0;
    const each = (yield* optimize(state, probe)).plan?.cost ?? 0;
    return once < executions * each;
  }
}
