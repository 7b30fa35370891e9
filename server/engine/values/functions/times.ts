import { Unmodelled } from '../../errors.js';
import { numericKind } from '../arithmetic.js';
import {
  compareMoments,
  DAY,
  dayNumber,
  formatDateTime,
  formatTime,
  fromUnixSeconds,
  HOUR,
  MAX_TIME,
  MINUTE,
  type Moment,
  NOW,
  SECOND,
  shift,
  toUnixSeconds,
  ZERO_MOMENT,
} from '../calendar.js';
import { momentValue, timeValue, toExact, toMoment, toTime } from '../convert.js';
import { compileDateAddition, MICROSECONDS_IN, MONTHS_IN } from '../intervals.js';
import type { Compiled, DataType, Inputs, Present, Value } from '../model.js';
import { clamp, narrow, rescale } from '../numbers.js';
import { count, lift, moment, type Operand, operand, peek, text, time } from '../operands.js';
import { readZone } from '../read-temporal.js';
import { BIGINT, decimalType, hasDate, isTextual, temporalType } from '../types.js';
import type { Build, Call, Definitions } from './call.js';
import { formatMoment } from './date-formats.js';

/** FROM_UNIXTIME and UNIX_TIMESTAMP end in the year 3001. */
const MAX_UNIX_SECONDS = 32_536_771_199;

/** The fraction digits that an argument brings: a constant string has those it shows, any other string six. */
function scaleOf(call: Call, source: Compiled): number {
  if (!isTextual(source.type)) return source.type.scale < 0 ? 6 : Math.min(source.type.scale, 6);
  const value = source.constant ? peek(source, call.environment) : null;
  return value === null ? 6 : (/\.(\d{1,6})\d*\s*$/.exec(String(value))?.[1]?.length ?? 0);
}

function secondsScale(source: Compiled): number {
  return numericKind(source.type) === 'float' ? 6 : Math.min(source.type.scale, 6);
}

function microseconds(source: Compiled): Operand<bigint> {
  return operand(source, (value, type, strict) => rescale(toExact(value, type, strict), 6));
}

export function unitOf(call: Call, unit: Compiled): string {
  return String(peek(unit, call.environment)).toUpperCase();
}

function microsecondsBetween(from: Moment, to: Moment): bigint {
  return BigInt(dayNumber(to) - dayNumber(from)) * BigInt(DAY) + BigInt(to.time - from.time);
}

function monthsBetween(from: Moment, to: Moment): number {
  if (compareMoments(from, to) > 0) return -monthsBetween(to, from);
  const short = (to.day - from.day || to.time - from.time) < 0;
  return (to.year - from.year) * 12 + to.month - from.month - (short ? 1 : 0);
}

const timestampDifference: Build = (call, unit, from, to) => {
  const name = unitOf(call, unit);
  const months = MONTHS_IN.get(name);
  const size = BigInt(MICROSECONDS_IN.get(name) ?? 1);
  return lift(BIGINT, [moment(from), moment(to)], (a, b) =>
    months ? Math.trunc(monthsBetween(a, b) / months) || 0 : narrow(microsecondsBetween(a, b) / size),
  );
};

/** An argument that may be a time, or a date with or without one. */
function timeOrMoment(source: Compiled): Operand<Moment | number> {
  return operand(source, (value: Present, type: DataType) => {
    const reading = type.kind === 'time' ? undefined : toMoment(value, type);
    const dated = hasDate(type) || (reading?.whole && /^\d{4}[-/]|^\d{8}/.test(String(value)));
    return (dated ? reading?.moment : toTime(value, type)?.time) ?? null;
  });
}

const timeDifference: Build = (call, left, right) => {
  const type = temporalType('time', Math.max(scaleOf(call, left), scaleOf(call, right)));
  return lift(type, [timeOrMoment(left), timeOrMoment(right)], (a, b) => {
    if (typeof a === 'number' && typeof b === 'number') return timeValue(a - b, type);
    return typeof a === 'number' || typeof b === 'number' ? null : timeValue(Number(microsecondsBetween(b, a)), type);
  });
};

function addTime(sign: 1 | -1): Build {
  return (call, start, amount) => {
    const scale = Math.max(scaleOf(call, start), scaleOf(call, amount));
    const kind = hasDate(start.type) ? 'datetime' : start.type.kind === 'time' ? 'time' : undefined;
    const type = kind ? temporalType(kind, scale) : call.text;
    const shown = (size: number): number => (kind ? scale : size % SECOND === 0 ? 0 : 6);
    return lift(type, [timeOrMoment(start), time(amount)], (from, added) => {
      if (typeof from !== 'number') {
        const result = shift(from, 0, sign * added);
        return result && formatDateTime(result, shown(result.time));
      }
      const sum = clamp(from + sign * added, -MAX_TIME, MAX_TIME);
      return kind ? sum : formatTime(sum, shown(sum));
    });
  };
}

/** The clock is read from the session that evaluates it, since a column's default is compiled once for all. */
export function fromClock(type: DataType, read: (now: Moment) => Value): Compiled {
  return { type, evaluate: ({ environment }) => read(environment.clock ?? NOW) };
}

const unixTimestamp: Build = (call, date) => {
  if (call.args.length === 0) return fromClock(BIGINT, toUnixSeconds);
  const scale = scaleOf(call, date);
  const read = moment(date);
  const present = (inputs: Inputs): Moment | null =>
    date.evaluate(inputs) === null ? null : (read(inputs) ?? ZERO_MOMENT);
  return lift(scale > 0 ? decimalType(12 + scale, scale) : BIGINT, [present], (value) => {
    const seconds = toUnixSeconds(value);
    if (seconds < 1 || seconds > MAX_UNIX_SECONDS) return 0;
    return narrow(rescale({ units: BigInt(seconds) * BigInt(SECOND) + BigInt(value.time % SECOND), scale: 6 }, scale));
  });
};

const fromUnixTime: Build = (call, seconds, format) => {
  const type = temporalType('datetime', secondsScale(seconds));
  const date = lift(type, [microseconds(seconds)], (total) => {
    const whole = Number(total / BigInt(SECOND));
    const result =
      total < 0n || whole > MAX_UNIX_SECONDS ? undefined : fromUnixSeconds(whole, Number(total % BigInt(SECOND)));
    return result && momentValue(result, type);
  });
  return call.args.length === 1 ? date : lift(call.text, [moment(date), text(format)], formatMoment);
};

function zoneOffset(zone: string): number {
  const offset = /^(UTC|GMT|SYSTEM)$/i.test(zone)
    ? 0
    : readZone(zone.replace(/^([+-])(\d:)/, (_, sign, hour) => `${sign}0${hour}`));
  if (offset === undefined) throw new Unmodelled(`the time zone '${zone}'`);
  return offset;
}

const convertZone: Build = (call, date, from, to) => {
  const type = temporalType('datetime', scaleOf(call, date));
  return lift(type, [moment(date), text(from), text(to)], (value, source, target) => {
    const result = toUnixSeconds(value) < 1 ? value : shift(value, 0, zoneOffset(target) - zoneOffset(source));
    return result && momentValue(result, type);
  });
};

const timestamp: Build = (call, date, added) => {
  const type = temporalType('datetime', Math.max(...call.args.map((arg) => scaleOf(call, arg))));
  return lift(type, [moment(date), call.args.length > 1 ? time(added) : () => 0], (value, size) => {
    const result = shift(value, 0, size);
    return result && momentValue(result, type);
  });
};

const makeTime: Build = (_, hours, minutes, seconds) => {
  const type = temporalType('time', secondsScale(seconds));
  return lift(type, [count(hours), count(minutes), microseconds(seconds)], (hour, minute, rest) => {
    if (minute < 0 || minute > 59 || rest < 0 || rest >= MINUTE) return null;
    return timeValue((hour < 0 ? -1 : 1) * (Math.abs(hour) * HOUR + minute * MINUTE + Number(rest)), type);
  });
};

export const TIME_FUNCTIONS: Definitions = {
  TIME: [
    1,
    1,
    (call, source) => {
      const type = temporalType('time', scaleOf(call, source));
      return lift(type, [time(source)], (size) => timeValue(size, type));
    },
  ],
  TIMESTAMP: [1, 2, timestamp],
  MAKETIME: [3, 3, makeTime],
  DATEDIFF: [
    2,
    2,
    (_, left, right) => lift(BIGINT, [moment(left), moment(right)], (a, b) => dayNumber(a) - dayNumber(b)),
  ],
  TIMEDIFF: [2, 2, timeDifference],
  TIMESTAMPDIFF: [3, 3, timestampDifference],
  TIMESTAMPADD: [
    3,
    3,
    (call, unit, amount, date) => compileDateAddition(date, amount, unitOf(call, unit), 1, call.text),
  ],
  ADDTIME: [2, 2, addTime(1)],
  SUBTIME: [2, 2, addTime(-1)],
  TIME_TO_SEC: [1, 1, (_, source) => lift(BIGINT, [time(source)], (size) => Math.trunc(size / SECOND) || 0)],
  SEC_TO_TIME: [
    1,
    1,
    (_, seconds) => {
      const type = temporalType('time', secondsScale(seconds));
      return lift(type, [microseconds(seconds)], (size) => timeValue(Number(size), type));
    },
  ],
  UNIX_TIMESTAMP: [0, 1, unixTimestamp],
  FROM_UNIXTIME: [1, 2, fromUnixTime],
  CONVERT_TZ: [3, 3, convertZone],
};
