import type { Row } from '../../catalog/schema.js';
import type { Frame, Value } from '../../values/index.js';
import type { Running } from '../context.js';
import type { Block, BoundQuery } from '../plan/model.js';
import { rowKey } from './grouping.js';
import { optimize } from './optimize.js';
import { restore, snapshot } from './readers.js';
import { readRows } from './results.js';
import { Pending, type Run, type RunFrame } from './run.js';

/** The subquery's rows for the present outer row, up to `most`, or as far as the one that `isLast` accepts. */
export function subqueryRows(frame: Frame, query: BoundQuery, most: number, isLast?: (row: Row) => boolean): Row[] {
  const { run } = frame as RunFrame;
  const key = query.outerFields.map((field) => field.evaluate(frame));
  const known = run.results.get(query);
  if (known?.key.every((value, i) => value === key[i])) return known.rows;
  throw new Pending(runSubquery(run, frame, query, key, most, isLast));
}

function* runSubquery(
  run: Run,
  frame: Frame,
  query: BoundQuery,
  key: Value[],
  most: number,
  isLast?: (row: Row) => boolean,
): Running<void> {
  const { expectedRows } = run;
  // A condition that is tested early is given made-up rows, which the subquery must see too.
  const outerSlots = query.outerFields.map(({ source }) => source.slot);
  const real = snapshot(run, outerSlots);
  restore(
    run,
    outerSlots,
    outerSlots.map((slot) => frame.rows[slot]),
  );
  run.results.set(query, { key, rows: yield* readRows(run, query, most, isLast) });
  restore(run, outerSlots, real);
  run.expectedRows = expectedRows;
}

/** The rows that decide an IN: all of the subquery's, read once, or those found by a search for this row's values. */
export function inSubqueryRows(frame: Frame, whole: BoundQuery, probe: Block, values: Value[]): Row[] {
  const { run } = frame as RunFrame;
  if (!run.materializes.has(whole)) throw new Pending(chooseStrategy(run, whole, probe));
  if (run.materializes.get(whole)) return subqueryRows(frame, whole, Infinity);
  // NULL IN (...) is unknown unless the subquery is empty.
  if (values.includes(null)) return subqueryRows(frame, whole, 1);
  return subqueryRows(frame, probe, Infinity, (row) => !row.includes(null));
}

function* chooseStrategy(run: Run, whole: BoundQuery, probe: Block): Running<void> {
  const executions = probe.outerFields.length === 0 ? 1 : run.expectedRows;
  if (whole.kind !== 'block' || whole.outerFields.length > 0 || executions <= 1) {
    run.materializes.set(whole, false);
    return;
  }
  const { plan, planning } = yield* optimize(run, whole);
  const { row, temporaryTable } = planning.costs;
  const once = plan ? plan.cost + temporaryTable + (plan.rows + executions) * row : 0;
  const each = (yield* optimize(run, probe)).plan?.cost ?? 0;
  run.materializes.set(whole, once < executions * each);
}

const hashedRows = new WeakMap<Row[], { byKey: Map<string, Row>; withNulls: Row[] }>();

/** Of a subquery's rows, one that equals `values` and those that NULLs make unknown, found without trying all. */
export function possibleMatches(rows: Row[], values: Value[], columns: BoundQuery['columns']): Row[] {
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
