import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { numericKind } from './arithmetic.js';
import {
  addMonths,
  DAY,
  formatDate,
  formatDateTime,
  HOUR,
  MAX_TIME,
  MINUTE,
  type Moment,
  SECOND,
  shift,
} from './calendar.js';
import { momentValue, toExact, toText } from './convert.js';
import type { Compiled, DataType } from './model.js';
import { rescale } from './numbers.js';
import { count, lift, momentReading, type Operand, operand, strictness, time } from './operands.js';
import { DATE, hasDate, temporalType } from './types.js';

interface Interval {
  months: number;
  microseconds: bigint;
}

export const MONTHS_IN = new Map([
  ['YEAR', 12],
  ['QUARTER', 3],
  ['MONTH', 1],
]);
export const MICROSECONDS_IN = new Map([
  ['WEEK', 7 * DAY],
  ['DAY', DAY],
  ['HOUR', HOUR],
  ['MINUTE', MINUTE],
  ['SECOND', SECOND],
  ['MICROSECOND', 1],
]);
const FIELDS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND', 'MICROSECOND'];

/** DAY_MINUTE spans DAY, HOUR and MINUTE. */
export function fieldsOf(unit: string): string[] {
  const [first = '', last] = unit.split('_');
  return last ? FIELDS.slice(FIELDS.indexOf(first), FIELDS.indexOf(last) + 1) : [first];
}

function intervalOf(fields: string[], amounts: number[]): Interval {
  const interval = { months: 0, microseconds: 0n };
  fields.forEach((field, at) => {
    interval.months += (amounts[at] ?? 0) * (MONTHS_IN.get(field) ?? 0);
    interval.microseconds += BigInt(amounts[at] ?? 0) * BigInt(MICROSECONDS_IN.get(field) ?? 0);
  });
  return interval;
}

/** Missing fields are the leftmost ones: '1:30' DAY_SECOND is a minute and a half. */
function readCompound(text: string, fields: string[]): Interval | null {
  const parts = text.match(/\d+/g) ?? [];
  if (parts.length > fields.length || parts.some((part) => part.length > 19)) return null;
  const fractional = fields.at(-1) === 'MICROSECOND';
  const sign = text.trimStart().startsWith('-') ? -1 : 1;
  const amounts = parts.map(
    (part, at) => sign * Number(fractional && at === parts.length - 1 ? part.padEnd(6, '0') : part),
  );
  return intervalOf(fields.slice(fields.length - parts.length), amounts);
}

function readInterval(amount: Compiled, unit: string): Operand<Interval> {
  const fields = fieldsOf(unit);
  if (fields.length > 1) return operand(amount, (value, type) => readCompound(toText(value, type), fields));
  if (unit === 'SECOND') {
    return operand(amount, (value, type, strict) => {
      const exact = toExact(value, type, strict);
      return {
        months: 0,
        microseconds: rescale(exact, Math.max(exact.scale, 6)) / 10n ** BigInt(Math.max(exact.scale - 6, 0)),
      };
    });
  }
  const read = count(amount);
  return (inputs) => {
    const number = read(inputs);
    return number === null ? null : intervalOf(fields, [number]);
  };
}

function add(moment: Moment, { months, microseconds }: Interval, sign: 1 | -1, strict: boolean): Moment | undefined {
  const days = Number(microseconds / BigInt(DAY));
  const result =
    months === 0
      ? shift(moment, sign * days, sign * Number(microseconds % BigInt(DAY)))
      : addMonths(moment, sign * months);
  if (!result && strict)
    throw new SqlError(ER.DATETIME_FUNCTION_OVERFLOW, 'Datetime function: datetime field overflow');
  return result;
}

/** @param textResult The type of the result when the date is given as a string or number. */
export function compileDateAddition(
  date: Compiled,
  amount: Compiled,
  unit: string,
  sign: 1 | -1,
  textResult: DataType,
): Compiled {
  const interval = readInterval(amount, unit);
  const wholeDays = /^(YEAR|QUARTER|MONTH|YEAR_MONTH|WEEK|DAY)$/.test(unit);
  const secondScale = numericKind(amount.type) === 'float' ? 6 : Math.min(amount.type.scale, 6);
  const scale = Math.max(date.type.scale, unit.endsWith('MICROSECOND') ? 6 : unit === 'SECOND' ? secondScale : 0);
  if (date.type.kind === 'time' && !wholeDays && !/^DAY_(HOUR|MINUTE|SECOND)$/.test(unit)) {
    return lift(temporalType('time', scale), [time(date), interval], (start, { microseconds }) => {
      const result = start + sign * Number(microseconds);
      return Math.abs(result) > MAX_TIME ? null : result;
    });
  }
  const typed = hasDate(date.type) || date.type.kind === 'time';
  const type = !typed ? textResult : date.type.kind === 'date' && wholeDays ? DATE : temporalType('datetime', scale);
  return lift(type, [momentReading(date), interval, strictness], (reading, size, strict) => {
    const result = add(reading.moment, size, sign, strict);
    if (!result || typed) return result && momentValue(result, type);
    return reading.hasTime || !wholeDays
      ? formatDateTime(result, result.time % SECOND === 0 ? 0 : 6)
      : formatDate(result);
  });
}
