import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { compareMoments, formatDateTime, type Moment, ZERO_MOMENT } from './calendar.js';
import { convert, isReadAsText, toDouble, toExact, toJson, toMoment, toText, toTime, yearValue } from './convert.js';
import { compareJson, type Json, storedJson } from './json.js';
import type { Comparator, DataType, Present, Value } from './model.js';
import { compareExact, type Exact, type Integer, order, rescale } from './numbers.js';
import { hasDate, isNumeric, isTemporal, isTextual, isWhole } from './types.js';
import { comparisonText } from './unify.js';

/** Serves every type whose values sort as JavaScript sorts them. */
function compareNatively(a: Value, b: Value): number {
  if (a === b) return 0;
  if (a === null) return -1;
  return b === null || a > b ? 1 : -1;
}

/** Index order, with NULL first. */
export function comparatorOf(type: DataType): Comparator {
  const { kind, collation } = type;
  if (kind === 'string' && collation) {
    return (a, b) =>
      typeof a === 'string' && typeof b === 'string' && a !== b ? collation.compare(a, b) : compareNatively(a, b);
  }
  if (kind !== 'json') return compareNatively;
  return (a, b) =>
    a === null || b === null ? compareNatively(a, b) : compareJson(storedJson(String(a)), storedJson(String(b)));
}

/** Equal for two values just when the type's comparator says so. */
export function groupKey(value: Value, type: DataType): string {
  if (value === null) return 'NULL';
  if (type.kind === 'json') return `=${String(value).replace(/("(?:[^"\\]|\\.)*")|\.0+\b|(\.\d*[1-9])0+\b/g, '$1$2')}`;
  return `=${type.kind === 'string' && type.collation ? type.collation.key(String(value)) : value}`;
}

/** The common ground on which values of two types are compared. */
export interface Ground<T = unknown> {
  read(value: Present, type: DataType, strict: boolean): T;
  compare(a: T, b: T): number;
  /** Equal just when `compare` gives 0. Absent where no such key is cheap. */
  key?(item: T): Present;
}

/** Both sides have one representation, in which `<` is right. */
export const NATIVE: Ground<Present> = { read: (value) => value, compare: compareNatively, key: (value) => value };

const DOUBLES: Ground<number> = { read: toDouble, compare: order, key: (value) => value };
const DOCUMENTS: Ground<Json> = { read: toJson, compare: compareJson };

/** A string against an integer or decimal is read as a double, but the server takes care that long numbers stay exact. */
const NUMERALS: Ground<Integer> = {
  read(value, type, strict) {
    const double = toDouble(value, type, strict);
    return Math.abs(double) <= Number.MAX_SAFE_INTEGER ? double : rescale(toExact(value, type), 0);
  },
  compare: order,
  key: (value) => value,
};

const YEARS: Ground<number> = {
  read(value, type, strict) {
    const number = toDouble(value, type, strict);
    return Number.isInteger(number) ? (yearValue(number, isReadAsText(type) && value !== '0000') ?? number) : number;
  },
  compare: order,
  key: (value) => value,
};

const TIMES: Ground<number> = {
  read: (value, type) => toTime(value, type)?.time ?? 0,
  compare: order,
  key: (time) => time,
};

const MOMENTS: Ground<Moment> = {
  read(value, type, strict) {
    const reading = toMoment(value, type);
    if (reading?.whole) return reading.moment;
    // A number that is no date still compares as a number, below or above every date.
    if (isNumeric(type)) return reading?.moment ?? numberAsMoment(toDouble(value, type));
    if (strict) throw new SqlError(ER.TRUNCATED_WRONG_VALUE, `Incorrect datetime value: '${toText(value, type)}'`);
    return reading?.moment ?? ZERO_MOMENT;
  },
  compare: compareMoments,
  key: (moment) => formatDateTime(moment, 6),
};

function numberAsMoment(number: number): Moment {
  return {
    year: Math.floor(number / 1e10),
    month: Math.floor(number / 1e8) % 100,
    day: Math.floor(number / 1e6) % 100,
    time: number % 1e6,
  };
}

function decimals(scale: number): Ground<Exact> {
  return { read: toExact, compare: compareExact, key: (exact) => rescale(exact, scale) };
}

function texts(common: DataType): Ground<string> {
  const { collation } = common;
  const read = (value: Present, type: DataType): string =>
    String(type.kind === common.kind ? value : convert(value, type, common));
  if (!collation) return { read, compare: order, key: (text) => text };
  return { read, compare: (a, b) => collation.compare(a, b), key: (text) => collation.key(text) };
}

function isExact(type: DataType): boolean {
  return isWhole(type) || type.kind === 'decimal' || type.origin === 'hex';
}

/** @param operation Named in the error if the collations clash. */
export function groundFor(left: DataType, right: DataType, operation = '='): Ground {
  const either = (test: (type: DataType) => boolean): boolean => test(left) || test(right);
  if (either((type) => type.kind === 'null')) return NATIVE;
  if (either((type) => type.kind === 'json')) return DOCUMENTS;
  if (isTextual(left) && isTextual(right)) return texts(comparisonText([left, right], operation));
  if (left.kind === right.kind && (left.scale === right.scale || left.kind === 'float' || left.kind === 'time'))
    return NATIVE;
  if (either(hasDate)) return MOMENTS;
  if (either(isTemporal)) return TIMES;
  if (either((type) => type.kind === 'year')) return YEARS;
  if (isExact(left) && isExact(right)) return decimals(Math.max(left.scale, right.scale));
  return either(isExact) && either(isReadAsText) ? NUMERALS : DOUBLES;
}

/** MySQL's comparison of values that are not NULL. With `strict`, text that is no number or date is an error. */
export function compareWith(
  left: DataType,
  right: DataType,
  operation = '=',
): (a: Value, b: Value, strict?: boolean) => number {
  const ground = groundFor(left, right, operation);
  if (ground === NATIVE) return compareNatively;
  return (a, b, strict = false) =>
    a === null || b === null
      ? compareNatively(a, b)
      : ground.compare(ground.read(a, left, strict), ground.read(b, right, strict));
}
