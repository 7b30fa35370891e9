import { ER } from '../../base/server-errors.js';
import type { WindowCall } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { type Aggregator, aggregator } from './aggregates.js';
import type { WorkBudget } from './budget.js';
import { convert } from './convert.js';
import { displayText } from './display.js';
import type { DataType, Value } from './model.js';
import { DOUBLE, NULL_TYPE, UNSIGNED_BIGINT } from './types.js';
import { unifyTypes } from './unify.js';

/** One row of a sorted partition. Positions count from the partition's start, and an `end` is past the last. */
export interface WindowRow {
  args: Value[];
  /** The rows that ORDER BY cannot tell from it, and how many such groups come before them. */
  peers: { start: number; end: number; number: number };
  frame: { start: number; end: number };
}

export interface WindowFunction {
  type: DataType;
  /** A value for each row of one partition. */
  over(rows: WindowRow[], budget: WorkBudget): Value[];
}

export function windowFunction({ name, args }: WindowCall, types: DataType[]): WindowFunction {
  const [type = NULL_TYPE] = types;
  const each = (result: DataType, value: (row: WindowRow, at: number, rows: WindowRow[]) => Value): WindowFunction => ({
    type: result,
    over: (rows) => rows.map(value),
  });
  const count = (row: WindowRow, at: number, least: number): number => {
    const given = at < types.length ? Number(displayText(row.args[at] ?? null, types[at] ?? type) ?? -1) : 1;
    if (given >= least) return given;
    throw new SqlError(ER.WRONG_ARGUMENTS, `Incorrect arguments to ${name.toLowerCase()}`);
  };
  const inFrame = ({ frame }: WindowRow, at: number, rows: WindowRow[]): Value =>
    at >= frame.start && at < frame.end ? (rows[at]?.args[0] ?? null) : null;
  switch (name) {
    case 'ROW_NUMBER':
      return each(UNSIGNED_BIGINT, (_, at) => at + 1);
    case 'RANK':
      return each(UNSIGNED_BIGINT, ({ peers }) => peers.start + 1);
    case 'DENSE_RANK':
      return each(UNSIGNED_BIGINT, ({ peers }) => peers.number + 1);
    case 'PERCENT_RANK':
      return each(DOUBLE, ({ peers }, _, { length }) => peers.start / Math.max(1, length - 1));
    case 'CUME_DIST':
      return each(DOUBLE, ({ peers }, _, { length }) => peers.end / length);
    case 'NTILE':
      return each(UNSIGNED_BIGINT, (row, at, { length }) => tileOf(at, length, count(row, 0, 1)));
    case 'LAG':
    case 'LEAD': {
      const [, , defaultType = NULL_TYPE] = types;
      const result = unifyTypes([type, defaultType]);
      return each(result, (row, at, rows) => {
        const other = rows[at + count(row, 1, 0) * (name === 'LAG' ? -1 : 1)];
        return other ? convert(other.args[0] ?? null, type, result) : convert(row.args[2] ?? null, defaultType, result);
      });
    }
    case 'FIRST_VALUE':
      return each(type, (row, _, rows) => inFrame(row, row.frame.start, rows));
    case 'LAST_VALUE':
      return each(type, (row, _, rows) => inFrame(row, row.frame.end - 1, rows));
    case 'NTH_VALUE':
      return each(type, (row, _, rows) => inFrame(row, row.frame.start + count(row, 1, 1) - 1, rows));
    default:
      return overFrames(aggregator({ kind: 'aggregate', name, args, distinct: false }, types));
  }
}

/** The first tiles take the rows that are left over. */
function tileOf(at: number, rows: number, tiles: number): number {
  const [size, larger] = [Math.floor(rows / tiles), rows % tiles];
  return 1 + Math.floor(at < larger * (size + 1) ? at / (size + 1) : (at - larger) / size);
}

/** A frame that only grows at its end adds to the total of the row before. */
function overFrames({ type, start }: Aggregator): WindowFunction {
  const over = (rows: WindowRow[], budget: WorkBudget): Value[] => {
    let [total, first, next] = [start(), 0, 0];
    let result: Value | undefined;
    return rows.map(({ frame }) => {
      if (frame.start !== first) [total, first, next, result] = [start(), frame.start, frame.start, undefined];
      if (result !== undefined && next >= frame.end) return result;
      budget.spend(Math.max(0, frame.end - next));
      for (; next < frame.end; next++) total.add((rows[next] as WindowRow).args);
      result = total.result();
      budget.keepValue(result);
      return result;
    });
  };
  return { type, over };
}
