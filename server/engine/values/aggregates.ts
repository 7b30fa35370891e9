import { ER } from '../../base/server-errors.js';
import type { Aggregate } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { DIVISION_DIGITS, numericKind } from './arithmetic.js';
import { sliceCharacters } from './charsets.js';
import { comparatorOf, compareWith, groupKey } from './compare.js';
import { convert, toDouble, toExact, toInteger, toJson, toText } from './convert.js';
import { type Json, type JsonObject, printJson } from './json.js';
import type { DataType, Present, Value } from './model.js';
import { divideRounding, MAX_SCALE, MAX_UNSIGNED, narrow, powerOfTen } from './numbers.js';
import { BIGINT, DOUBLE, decimalType, JSON_TYPE, NULL_TYPE, UNSIGNED_BIGINT, wholeDigits } from './types.js';
import { commonText } from './unify.js';

export interface Accumulator {
  add(values: Value[]): void;
  result(): Value;
}

export interface Aggregator {
  type: DataType;
  start(): Accumulator;
}

/** group_concat_max_len. */
const MAX_CONCATENATION = 1024;
/** The digits by which a sum may outgrow its terms. */
const SUM_DIGITS = 22;

/** For GROUP_CONCAT, types and values of its ORDER BY terms may follow those of the arguments. */
export function aggregator(aggregate: Aggregate, argumentTypes: DataType[]): Aggregator {
  const inner = unfiltered(aggregate, argumentTypes);
  if (aggregate.name.startsWith('JSON_')) return inner;
  const types = argumentTypes.slice(0, aggregate.args.length);
  return {
    type: inner.type,
    start() {
      const accumulator = inner.start();
      const seen = aggregate.distinct ? new Set<string>() : undefined;
      return {
        add(values) {
          if (types.some((_, at) => values[at] === null)) return;
          if (seen) {
            const key = JSON.stringify(types.map((type, at) => groupKey(values[at] ?? null, type)));
            if (seen.has(key)) return;
            seen.add(key);
          }
          accumulator.add(values);
        },
        result: accumulator.result,
      };
    },
  };
}

function fold<T>(
  type: DataType,
  initial: () => T,
  step: (state: T, values: Value[]) => T,
  finish: (state: T, count: number) => Value,
): Aggregator {
  return {
    type,
    start() {
      let state = initial();
      let count = 0;
      return {
        add(values) {
          state = step(state, values);
          count++;
        },
        result: () => finish(state, count),
      };
    },
  };
}

function firstOf(values: Value[]): Present {
  return values[0] ?? 0;
}

function unfiltered(aggregate: Aggregate, types: DataType[]): Aggregator {
  const [type = NULL_TYPE, secondType = NULL_TYPE] = types;
  switch (aggregate.name) {
    case 'COUNT':
      return fold(
        BIGINT,
        () => 0,
        (count) => count + 1,
        (count) => count,
      );
    case 'SUM':
    case 'AVG':
      return total(type, aggregate.name === 'AVG');
    case 'MIN':
    case 'MAX': {
      // Unlike ORDER BY, these compare an ENUM by its text.
      const compare = compareWith(type, type);
      const sign = aggregate.name === 'MAX' ? 1 : -1;
      const better = (best: Value, [value = null]: Value[]): Value =>
        best === null || sign * compare(value, best) > 0 ? value : best;
      return fold<Value>(
        type,
        () => null,
        better,
        (best) => best,
      );
    }
    case 'STDDEV_POP':
    case 'STDDEV_SAMP':
    case 'VAR_POP':
    case 'VAR_SAMP':
      return spread(aggregate.name, type);
    case 'GROUP_CONCAT':
      return concatenation(aggregate, types);
    case 'JSON_ARRAYAGG':
      return collect(JSON_TYPE, (rows) => printJson(rows.map(([value = null]): Json => toJson(value, type))));
    case 'JSON_OBJECTAGG':
      return collect(JSON_TYPE, (rows) => {
        const object: JsonObject = new Map(
          rows.map(([key = null, value = null]) => [memberName(key, type), toJson(value, secondType)]),
        );
        return printJson(object);
      });
    default:
      return bitwise(aggregate.name, type);
  }
}

export function memberName(value: Value, type: DataType): string {
  if (value === null)
    throw new SqlError(ER.JSON_DOCUMENT_NULL_KEY, 'JSON documents may not contain NULL member names.');
  return toText(value, type);
}

function collect(type: DataType, finish: (rows: Value[][]) => Value): Aggregator {
  const keep = (rows: Value[][], values: Value[]): Value[][] => {
    rows.push([...values]);
    return rows;
  };
  return fold<Value[][]>(
    type,
    () => [],
    keep,
    (rows, count) => (count === 0 ? null : finish(rows)),
  );
}

function total(type: DataType, average: boolean): Aggregator {
  if (numericKind(type) === 'float') {
    const add = (sum: number, values: Value[]): number => sum + toDouble(firstOf(values), type);
    return fold(
      DOUBLE,
      () => 0,
      add,
      (sum, count) => (count === 0 ? null : average ? sum / count : sum),
    );
  }
  const scale = average ? Math.min(type.scale + DIVISION_DIGITS, MAX_SCALE) : type.scale;
  return fold(
    decimalType(wholeDigits(type) + scale + (average ? 0 : SUM_DIGITS), scale),
    () => 0n,
    (sum, values) => sum + toExact(firstOf(values), type).units,
    (sum, count) =>
      count === 0 ? null : narrow(average ? divideRounding(sum * powerOfTen(scale - type.scale), BigInt(count)) : sum),
  );
}

/** By Welford's recurrence, which rounds as the server does. */
function spread(name: string, type: DataType): Aggregator {
  const add = ([count = 0, mean = 0, squares = 0]: number[], values: Value[]): number[] => {
    const value = toDouble(firstOf(values), type);
    const next = mean + (value - mean) / (count + 1);
    return [count + 1, next, squares + (value - mean) * (value - next)];
  };
  return fold<number[]>(
    DOUBLE,
    () => [],
    add,
    ([, , squares = 0], count) => {
      const divisor = name.endsWith('SAMP') ? count - 1 : count;
      if (divisor <= 0) return null;
      return name.startsWith('STD') ? Math.sqrt(squares / divisor) : squares / divisor;
    },
  );
}

function bitwise(name: 'BIT_AND' | 'BIT_OR' | 'BIT_XOR', type: DataType): Aggregator {
  const combine = (bits: bigint, values: Value[]): bigint => {
    const next = BigInt.asUintN(64, BigInt(toInteger(firstOf(values), type)));
    return name === 'BIT_AND' ? bits & next : name === 'BIT_OR' ? bits | next : bits ^ next;
  };
  return fold(UNSIGNED_BIGINT, () => (name === 'BIT_AND' ? MAX_UNSIGNED : 0n), combine, narrow);
}

function concatenation({ args, orderBy = [], distinct, separator = ',' }: Aggregate, types: DataType[]): Aggregator {
  const shown = types.slice(0, args.length);
  const type = commonText(shown, 'group_concat');
  const keys = types.map((keyType, at) => ({
    at,
    compare: comparatorOf(keyType),
    sign: orderBy[at - args.length]?.descending ? -1 : 1,
  }));
  // DISTINCT without ORDER BY comes out sorted by the arguments.
  const sortKeys = orderBy.length > 0 || !distinct ? keys.slice(args.length) : keys;
  const compareRows = (a: Value[], b: Value[]): number =>
    sortKeys.reduce((found, { at, compare, sign }) => found || sign * compare(a[at] ?? null, b[at] ?? null), 0);
  return collect(type, (rows) => {
    const texts = rows
      .toSorted(compareRows)
      .map((row) => shown.map((from, at) => convert(row[at] ?? null, from, type)).join(''));
    return sliceCharacters(texts.join(separator), 0, MAX_CONCATENATION);
  });
}
