import { ER } from '../../../base/server-errors.js';
import { SqlError } from '../../errors.js';
import {
  clockOf,
  dayNumber,
  daysInMonth,
  formatDate,
  formatDateTime,
  fromDayNumber,
  fullYear,
  type Moment,
  SECOND,
  ZERO_MOMENT,
} from '../calendar.js';
import { toMoment } from '../convert.js';
import { fieldsOf } from '../intervals.js';
import { count, lift, moment, type Operand, operand, peek, time } from '../operands.js';
import { BIGINT, DATE, hasDate, temporalType } from '../types.js';
import type { Build, Definition, Definitions } from './call.js';
import { fromClock, unitOf } from './times.js';
import { dayOfYear, weekday, weekOf } from './weeks.js';

function clock(kind: 'datetime' | 'time'): Definition {
  const build: Build = ({ name, environment }, digits) => {
    const scale = Number(peek(digits, environment));
    if (scale > 6)
      throw new SqlError(ER.TOO_BIG_PRECISION, `Too-big precision ${scale} specified for '${name}'. Maximum is 6.`);
    const type = temporalType(kind, Math.max(scale, 0));
    const unit = 10 ** (6 - type.scale);
    return fromClock(type, (now) => {
      const time = now.time - (now.time % unit);
      return kind === 'time' ? time : formatDateTime({ ...now, time }, type.scale);
    });
  };
  return [0, 1, build];
}

function datePart(body: (date: Moment) => number, partial = false): Definition {
  return [1, 1, (_, date) => lift(BIGINT, [moment(date, partial)], body)];
}

function clockPart(at: 0 | 1 | 2 | 3): Definition {
  return [1, 1, (_, source) => lift(BIGINT, [time(source)], (size) => clockOf(size)[at])];
}

function week(body: (date: Moment, mode: number) => number): Definition {
  const build: Build = ({ args }, date, mode) =>
    lift(BIGINT, [moment(date), (inputs) => (args.length > 1 && count(mode)(inputs)) || 0], (value, number) =>
      body(value, number & 7),
    );
  return [1, 2, build];
}

const extract: Build = (call, unit, source) => {
  const fields = fieldsOf(unitOf(call, unit));
  const readTime = time(source);
  const dated = hasDate(source.type) || /^(YEAR|QUARTER|MONTH|WEEK|DAY)$/.test(fields.at(-1) ?? '');
  const readDate = operand(source, (value, type): Moment | null => {
    const reading = type.kind === 'time' ? undefined : toMoment(value, type);
    return reading?.whole && (reading.hasTime || fields[0] === 'DAY') ? reading.moment : null;
  });
  const read: Operand<Moment> = dated
    ? moment(source, fields[0] !== 'WEEK')
    : (inputs) => {
        const date = readDate(inputs);
        const size = date ? null : readTime(inputs);
        return size === null ? date : { ...ZERO_MOMENT, time: size };
      };
  return lift(BIGINT, [read], (value) => {
    const [HOUR, MINUTE, SECOND, MICROSECOND] = clockOf(value.time);
    const { year: YEAR, month: MONTH, day: DAY } = value;
    const parts: Record<string, number> = {
      YEAR,
      QUARTER: Math.ceil(MONTH / 3),
      MONTH,
      DAY,
      HOUR,
      MINUTE,
      SECOND,
      MICROSECOND,
    };
    if (fields[0] === 'WEEK') return weekOf(value, 0).week;
    const joined = fields.reduce((sum, field) => sum * (field === 'MICROSECOND' ? 1e6 : 100) + (parts[field] ?? 0), 0);
    return value.time < 0 ? -joined || 0 : joined;
  });
};

function dateValue(date: Moment | undefined): string | null {
  return date ? formatDate(date) : null;
}

const NOW_FUNCTION = clock('datetime');
const TIME_NOW = clock('time');
const TODAY: Definition = [0, 0, () => fromClock(DATE, formatDate)];
const DAY_OF_MONTH = datePart((date) => date.day, true);

export const DATE_FUNCTIONS: Definitions = {
  NOW: NOW_FUNCTION,
  CURRENT_TIMESTAMP: NOW_FUNCTION,
  LOCALTIME: NOW_FUNCTION,
  LOCALTIMESTAMP: NOW_FUNCTION,
  SYSDATE: NOW_FUNCTION,
  UTC_TIMESTAMP: NOW_FUNCTION,
  CURTIME: TIME_NOW,
  CURRENT_TIME: TIME_NOW,
  UTC_TIME: TIME_NOW,
  CURDATE: TODAY,
  CURRENT_DATE: TODAY,
  UTC_DATE: TODAY,
  YEAR: datePart((date) => date.year, true),
  QUARTER: datePart((date) => Math.ceil(date.month / 3), true),
  MONTH: datePart((date) => date.month, true),
  DAY: DAY_OF_MONTH,
  DAYOFMONTH: DAY_OF_MONTH,
  DAYOFYEAR: datePart(dayOfYear),
  DAYOFWEEK: datePart((date) => ((weekday(date) + 1) % 7) + 1),
  WEEKDAY: datePart(weekday),
  WEEK: week((date, mode) => weekOf(date, mode).week),
  WEEKOFYEAR: datePart((date) => weekOf(date, 3).week),
  YEARWEEK: week((date, mode) => weekOf(date, mode | 2).year * 100 + weekOf(date, mode | 2).week),
  TO_DAYS: datePart(dayNumber),
  TO_SECONDS: datePart((date) => dayNumber(date) * 86_400 + Math.floor(date.time / SECOND)),
  HOUR: clockPart(0),
  MINUTE: clockPart(1),
  SECOND: clockPart(2),
  MICROSECOND: clockPart(3),
  EXTRACT: [2, 2, extract],
  DATE: [1, 1, (_, date) => lift(DATE, [moment(date, hasDate(date.type))], formatDate)],
  LAST_DAY: [
    1,
    1,
    (_, date) =>
      lift(DATE, [moment(date, true)], (value) =>
        value.month > 0 ? formatDate({ ...value, day: daysInMonth(value.year, value.month) }) : null,
      ),
  ],
  FROM_DAYS: [
    1,
    1,
    (_, days) => lift(DATE, [count(days)], (number) => dateValue(number < 366 ? ZERO_MOMENT : fromDayNumber(number))),
  ],
  MAKEDATE: [
    2,
    2,
    (_, years, days) =>
      lift(DATE, [count(years), count(days)], (year, day) =>
        year < 0 || day < 1
          ? null
          : dateValue(
              fromDayNumber(dayNumber({ year: year < 100 ? fullYear(year) : year, month: 1, day: 1 }) + day - 1),
            ),
      ),
  ],
};
