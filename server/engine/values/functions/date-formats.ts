import { ER } from '../../../base/server-errors.js';
import { SqlError, Unmodelled } from '../../errors.js';
import {
  clockOf,
  daysInMonth,
  formatTime,
  fullYear,
  HOUR,
  isRealDate,
  MINUTE,
  type Moment,
  pad,
  SECOND,
  ZERO_MOMENT,
} from '../calendar.js';
import { momentValue } from '../convert.js';
import { lift, moment, peek, strictness, text, time } from '../operands.js';
import { DATE, temporalType } from '../types.js';
import type { Build, Definitions } from './call.js';
import { dayOfYear, weekday, weekOf } from './weeks.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');

function clockField(letter: string, size: number): string | undefined {
  const [hour, minute, second, microsecond] = clockOf(size);
  const twelve = ((hour + 11) % 12) + 1;
  const half = hour % 24 < 12 ? 'AM' : 'PM';
  const fields: Record<string, string> = {
    H: pad(hour),
    k: String(hour),
    h: pad(twelve),
    I: pad(twelve),
    l: String(twelve),
    i: pad(minute),
    s: pad(second),
    S: pad(second),
    f: pad(microsecond, 6),
    p: half,
    r: `${pad(twelve)}:${pad(minute)}:${pad(second)} ${half}`,
    T: formatTime(Math.abs(size), 0),
  };
  return fields[letter];
}

function ordinal(day: number): string {
  return day + ((day < 10 || day > 19 ? ['th', 'st', 'nd', 'rd'][day % 10] : undefined) ?? 'th');
}

/** Undefined where the date has no such field, as a zero month has no name. */
const DATE_FIELDS: Record<string, (date: Moment) => string | undefined> = {
  Y: ({ year }) => pad(year, 4),
  y: ({ year }) => pad(year % 100),
  m: ({ month }) => pad(month),
  c: ({ month }) => String(month),
  M: ({ month }) => MONTHS[month - 1],
  b: ({ month }) => MONTHS[month - 1]?.slice(0, 3),
  d: ({ day }) => pad(day),
  e: ({ day }) => String(day),
  D: ({ day }) => ordinal(day),
  j: (date) => pad(dayOfYear(date), 3),
  W: (date) => (isRealDate(date) ? DAYS[weekday(date)] : undefined),
  a: (date) => (isRealDate(date) ? DAYS[weekday(date)]?.slice(0, 3) : undefined),
  w: (date) => String((weekday(date) + 1) % 7),
  U: (date) => pad(weekOf(date, 0).week),
  u: (date) => pad(weekOf(date, 1).week),
  V: (date) => pad(weekOf(date, 2).week),
  v: (date) => pad(weekOf(date, 3).week),
  X: (date) => pad(weekOf(date, 2).year, 4),
  x: (date) => pad(weekOf(date, 3).year, 4),
};

export function formatMoment(date: Moment, format: string): string | null {
  let complete = format !== '';
  const result = format.replace(/%(.)/gs, (_, letter: string) => {
    const field = DATE_FIELDS[letter];
    const value = field ? field(date) : (clockField(letter, date.time) ?? letter);
    complete &&= value !== undefined;
    return value ?? '';
  });
  return complete ? result : null;
}

type Field = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'microsecond' | 'half' | 'ignored';
type FieldReader = [Field, RegExp, ((written: string) => number)?];

const TWO_DIGITS = /^\d\d?/;
const monthNamed = (name: string): number =>
  MONTHS.findIndex((month) => month.toLowerCase().startsWith(name.toLowerCase())) + 1 || 13;
const readYear = (digits: string): number => (digits.length <= 2 ? fullYear(Number(digits)) : Number(digits));
const readTwelve = (digits: string): number => (Number(digits) >= 1 && Number(digits) <= 12 ? Number(digits) % 12 : 24);
const READERS: Record<string, FieldReader> = {
  Y: ['year', /^\d{1,4}/, readYear],
  y: ['year', TWO_DIGITS, readYear],
  m: ['month', TWO_DIGITS],
  c: ['month', TWO_DIGITS],
  M: ['month', /^[a-z]+/i, monthNamed],
  b: ['month', /^[a-z]{3}/i, monthNamed],
  d: ['day', TWO_DIGITS],
  e: ['day', TWO_DIGITS],
  D: ['day', /^\d\d?../, Number.parseInt],
  H: ['hour', TWO_DIGITS],
  k: ['hour', TWO_DIGITS],
  h: ['hour', TWO_DIGITS, readTwelve],
  I: ['hour', TWO_DIGITS, readTwelve],
  l: ['hour', TWO_DIGITS, readTwelve],
  i: ['minute', TWO_DIGITS],
  s: ['second', TWO_DIGITS],
  S: ['second', TWO_DIGITS],
  f: ['microsecond', /^\d{1,6}/, (digits) => Number(digits.padEnd(6, '0'))],
  p: ['half', /^[ap]m/i, (half) => (/^p/i.test(half) ? 12 : 0)],
  W: ['ignored', /^[a-z]+/i],
  a: ['ignored', /^[a-z]+/i],
};

function expand(format: string): string {
  return format.replace(/%./gs, (field) => (field === '%T' ? '%H:%i:%s' : field === '%r' ? '%I:%i:%s %p' : field));
}

function parseMoment(written: string, format: string): Moment | undefined {
  const fields: Partial<Record<Field, number>> = {};
  let rest = written;
  for (const piece of expand(format).match(/%.|\S/gs) ?? []) {
    rest = rest.trimStart();
    if (rest === '') break;
    const reader = piece.length > 1 ? READERS[piece.charAt(1)] : undefined;
    if (piece.length > 1 && !reader) throw new Unmodelled(`${piece} in STR_TO_DATE()`);
    const found = reader ? reader[1].exec(rest)?.[0] : rest.startsWith(piece) ? piece : undefined;
    if (found === undefined) return undefined;
    if (reader) fields[reader[0]] = (reader[2] ?? Number)(found);
    rest = rest.slice(found.length);
  }
  const { year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0, microsecond = 0, half = 0 } = fields;
  if (month > 12 || day > daysInMonth(year, month) || hour + half > 23 || minute > 59 || second > 59) return undefined;
  return { year, month, day, time: (hour + half) * HOUR + minute * MINUTE + second * SECOND + microsecond };
}

/** The result's type follows from the fields that a constant format names. */
const stringToDate: Build = ({ environment }, source, format) => {
  const fields = format.constant ? expand(String(peek(format, environment))) : '%Y%H%f';
  const scale = fields.includes('%f') ? 6 : 0;
  const timed = /%[HkhIlisSf]/.test(fields);
  const type = !timed ? DATE : temporalType(/%[YymcMbdeD]/.test(fields) ? 'datetime' : 'time', scale);
  return lift(type, [text(source), text(format), strictness], (written, pattern, strict) => {
    const parsed = parseMoment(written, pattern);
    if (parsed && type.kind === 'time') return parsed.time;
    if (parsed && isRealDate(parsed)) return momentValue(parsed, type);
    if (strict)
      throw new SqlError(ER.WRONG_VALUE_FOR_TYPE, `Incorrect datetime value: '${written}' for function str_to_date`);
    return null;
  });
};

export const DATE_FORMAT_FUNCTIONS: Definitions = {
  DATE_FORMAT: [2, 2, (call, date, format) => lift(call.text, [moment(date, true), text(format)], formatMoment)],
  TIME_FORMAT: [
    2,
    2,
    (call, source, format) =>
      lift(call.text, [time(source), text(format)], (size, pattern) => {
        const result = formatMoment({ ...ZERO_MOMENT, time: size }, pattern);
        return result !== null && size < 0 ? `-${result}` : result;
      }),
  ],
  MONTHNAME: [1, 1, (call, date) => lift(call.text, [moment(date, true)], (value) => formatMoment(value, '%M'))],
  DAYNAME: [1, 1, (call, date) => lift(call.text, [moment(date)], (value) => formatMoment(value, '%W'))],
  STR_TO_DATE: [2, 2, stringToDate],
};
