import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import {
  formatDate,
  formatDateTime,
  formatTime,
  fullYear,
  MAX_TIME,
  type Moment,
  NOW,
  pad,
  roundMoment,
  roundTime,
  shift,
} from './calendar.js';
import { encodeText, fitCharset, fromHex, toHex, UTF8MB3 } from './charsets.js';
import { type Json, JsonNumber, JsonSyntaxError, jsonDouble, printJson, readJson, storedJson } from './json.js';
import type { DataType, Present, Value } from './model.js';
import {
  clamp,
  type Exact,
  formatDecimal,
  formatDouble,
  formatFixed,
  type Integer,
  MAX_SIGNED,
  MAX_UNSIGNED,
  MIN_SIGNED,
  narrow,
  numberPrefix,
  parseExact,
  rescale,
  roundToEven,
} from './numbers.js';
import {
  type MomentReading,
  readMoment,
  readNumericMoment,
  readTime,
  storedMoment,
  type TimeReading,
} from './read-temporal.js';
import { COERCIBILITY, charsetOf, hasDate, isNumeric, isTemporal, temporalType } from './types.js';

/** What is only a warning in a query stops a write in strict mode. */
export function truncated(strict: boolean, target: string, text: string): void {
  if (strict)
    throw new SqlError(ER.TRUNCATED_WRONG_VALUE, `Truncated incorrect ${target} value: '${text.slice(0, 128)}'`);
}

/** Bytes as error messages show them. */
export function escapedBytes(bytes: string, limit: number): string {
  return bytes.slice(0, limit).replace(/[^ -~]/g, (byte) => `\\x${toHex(byte)}`) + (bytes.length > limit ? '...' : '');
}

/** A value as error messages show it: in utf8mb3, and cut at 128 bytes. */
export function quotedValue(value: Present, type: DataType): string {
  if (isBytes(type)) return `'${escapedBytes(toBytes(value, type), 128)}'`;
  const bytes = encodeText(toText(value, type).slice(0, 128), UTF8MB3).slice(0, 128);
  return `'${UTF8MB3.decode(bytes).replace(/\ufffd$/, '')}'`;
}

export function bytesToInteger(bytes: string): bigint {
  return BigInt(`0x0${toHex(bytes)}`);
}

export function integerToBytes(value: Integer, length: number): string {
  return fromHex(
    BigInt.asUintN(length * 8, BigInt(value))
      .toString(16)
      .padStart(length * 2, '0'),
  );
}

function floatText(value: number, type: DataType): string {
  if (type.scale >= 0) return formatFixed(value, type.scale);
  return formatDouble(type.name === 'float' && value !== 0 ? Number(value.toPrecision(6)) : value);
}

export function toText(value: Present, type: DataType): string {
  switch (type.kind) {
    case 'integer':
      return String(value).padStart(type.zerofill, '0');
    case 'decimal':
      return formatDecimal(rescale(toExact(value, type), type.shownScale), type.shownScale).padStart(
        type.zerofill,
        '0',
      );
    case 'float':
      return floatText(Number(value), type).padStart(type.zerofill, '0');
    case 'binary':
    case 'bit':
    case 'geometry':
      return charsetOf(type).decode(toBytes(value, type));
    case 'time':
      return formatTime(Number(value), type.scale);
    case 'year':
      return pad(Number(value), 4);
    case 'enum':
      return type.members[Number(value) - 1] ?? '';
    case 'set':
      return type.members.filter((_, bit) => (BigInt(value) >> BigInt(bit)) & 1n).join(',');
    default:
      return String(value);
  }
}

export function toBytes(value: Present, type: DataType): string {
  if (type.kind === 'bit') return integerToBytes(BigInt(value), Math.ceil(type.length / 8));
  return isBytes(type) ? String(value) : encodeText(toText(value, type), charsetOf(type));
}

export function isBytes({ kind }: DataType): boolean {
  return kind === 'binary' || kind === 'bit' || kind === 'geometry';
}

/** Whether a number has to be read out of the value's characters. */
export function isReadAsText(type: DataType): boolean {
  return (
    type.kind === 'string' || type.kind === 'json' || (isBytes(type) && type.kind !== 'bit' && type.origin !== 'hex')
  );
}

/** The characters to read a number or date from: a JSON string is read without its quotes. */
export function scalarText(value: Present, type: DataType): string {
  if (type.kind !== 'json') return toText(value, type);
  const json = storedJson(String(value));
  return typeof json === 'string' ? json : typeof json === 'boolean' ? String(Number(json)) : String(value);
}

function digitsIn(value: Present, type: DataType, strict: boolean, target: string): string {
  const text = scalarText(value, type);
  const { digits, whole } = numberPrefix(text);
  if (!whole) truncated(strict, target, text);
  return digits;
}

/** Whether text that is no number draws a warning when read as a double or an integer. TEXT and BLOB never do. */
function warnsOfBadNumbers(type: DataType): boolean {
  return type.kind === 'json' || !(type.large || type.origin === 'choice');
}

function readDecimal(value: Present, type: DataType, strict: boolean): Exact {
  const isColumn = type.coercibility === COERCIBILITY.column && type.kind !== 'json';
  if (strict && isColumn && !/^\s*[+-]?\.?\d/.test(String(value)))
    throw new SqlError(ER.TRUNCATED_WRONG_VALUE_FOR_FIELD, "Incorrect DECIMAL value: '0' for column '' at row -1");
  return parseExact(digitsIn(value, type, strict, 'DECIMAL'));
}

export function toExact(value: Present, type: DataType, strict = false): Exact {
  if (isReadAsText(type)) return readDecimal(value, type, strict);
  if (type.kind === 'float') return parseExact(String(value));
  if (isTemporal(type)) return parseExact(toText(value, type).replace(/(?!^)[-: ]/g, ''));
  if (type.origin === 'hex') return { units: bytesToInteger(String(value).slice(-8)), scale: 0 };
  return { units: BigInt(value), scale: type.scale };
}

export function toDouble(value: Present, type: DataType, strict = false): number {
  if (typeof value === 'number' && (type.kind === 'integer' || type.kind === 'float')) return value;
  if (isReadAsText(type)) {
    const digits = digitsIn(value, type, strict && warnsOfBadNumbers(type), 'DOUBLE');
    return clamp(Number(digits), -Number.MAX_VALUE, Number.MAX_VALUE);
  }
  const { units, scale } = toExact(value, type);
  return Number(`${units}e-${scale}`);
}

/** Numbers are rounded, while text is cut at its first non-digit. */
export function toInteger(value: Present, type: DataType, strict = false): Integer {
  if (type.kind === 'integer' && typeof value !== 'string') return value;
  if (type.kind === 'float') return narrow(clamp(BigInt(roundToEven(Number(value))), MIN_SIGNED, MAX_SIGNED));
  if (type.kind === 'decimal') return narrow(clamp(rescale(toExact(value, type), 0), MIN_SIGNED, MAX_SIGNED));
  if (type.kind === 'json' && /^-?\d/.test(String(value))) return narrow(rescale(parseExact(String(value)), 0));
  if (isTemporal(type) && type.scale > 0) {
    const seconds = temporalType(type.kind === 'time' ? 'time' : 'datetime', 0);
    return toInteger(convert(value, type, seconds) ?? value, seconds);
  }
  if (!isReadAsText(type)) return narrow(toExact(value, type).units);
  return readInteger(scalarText(value, type), strict && warnsOfBadNumbers(type));
}

export function readInteger(text: string, strict: boolean): Integer {
  const digits = /^[ \t]*([+-]?\d+)/.exec(text);
  const number = BigInt(digits?.[1] ?? 0);
  const fitted = clamp(number, MIN_SIGNED, MAX_UNSIGNED);
  if (!digits || fitted !== number || text.slice(digits[0].length).trim() !== '') truncated(strict, 'INTEGER', text);
  return narrow(fitted);
}

function plainDigits(value: Present, type: DataType): string {
  const { units, scale } = toExact(value, type);
  return formatDecimal(units, scale);
}

/** A TIME counts from today's midnight. */
export function toMoment(value: Present, type: DataType): MomentReading | undefined {
  if (!isTemporal(type)) {
    return isNumeric(type) ? readNumericMoment(plainDigits(value, type)) : readMoment(scalarText(value, type));
  }
  const moment = hasDate(type) ? storedMoment(String(value)) : shift({ ...NOW, time: 0 }, 0, Number(value));
  return moment && { moment, scale: type.scale, hasTime: type.kind !== 'date', whole: true };
}

export function toTime(value: Present, type: DataType): TimeReading | undefined {
  if (!isTemporal(type)) return readTime(isNumeric(type) ? plainDigits(value, type) : scalarText(value, type));
  return { time: hasDate(type) ? storedMoment(String(value)).time : Number(value), scale: type.scale, whole: true };
}

/** A moment as a value of a type with a date. Null if rounding carries it past the year 9999. */
export function momentValue(moment: Moment, type: DataType): string | null {
  if (type.kind === 'date') return formatDate(moment);
  const rounded = roundMoment(moment, type.scale);
  return rounded ? formatDateTime(rounded, type.scale) : null;
}

export function timeValue(time: number, type: DataType): number {
  return clamp(roundTime(time, type.scale), -MAX_TIME, MAX_TIME);
}

/** Undefined outside 1901 to 2155. The number 0 is the year 0000, but the text '0' is 2000. */
export function yearValue(number: number, zeroIsShort: boolean): number | undefined {
  if (number === 0 && !zeroIsShort) return 0;
  if (number >= 0 && number < 100) return fullYear(number);
  return number >= 1901 && number <= 2155 ? number : undefined;
}

/** An SQL value as a JSON one. A string stays a string. */
export function toJson(value: Value, type: DataType): Json {
  if (value === null) return null;
  if (type.kind === 'json') return storedJson(String(value));
  if (type.origin === 'boolean') return value !== 0;
  if (type.kind === 'float') return jsonDouble(Number(value));
  if (isBytes(type)) return `base64:type${type.kind === 'bit' ? 16 : 15}:${btoa(toBytes(value, type))}`;
  if (isNumeric(type)) return new JsonNumber(plainDigits(value, type));
  if (type.kind === 'time') return formatTime(Number(value), 6);
  return hasDate(type) && type.kind !== 'date' ? formatDateTime(storedMoment(String(value)), 6) : toText(value, type);
}

/** The argument of a function that expects a document, where a string is JSON text. */
export function toDocument(value: Present, type: DataType, name: string, argument: number): Json {
  if (type.kind === 'binary') throw binaryJsonError();
  if (type.kind !== 'json' && !type.collation) {
    const place = `in argument ${argument} to function ${name}`;
    throw new SqlError(
      ER.INVALID_TYPE_FOR_JSON,
      `Invalid data type for JSON data ${place}; a JSON string or JSON type is required.`,
    );
  }
  const json = type.kind === 'json' ? storedJson(String(value)) : readJson(toText(value, type));
  if (!(json instanceof JsonSyntaxError)) return json;
  const problem = `"${json.reason}" at position ${json.position}.`;
  throw new SqlError(
    ER.INVALID_JSON_TEXT_IN_PARAM,
    `Invalid JSON text in argument ${argument} to function ${name}: ${problem}`,
  );
}

export function binaryJsonError(): SqlError {
  return new SqlError(ER.INVALID_JSON_CHARSET, "Cannot create a JSON value from a string with CHARACTER SET 'binary'.");
}

/** The number of an ENUM's or SET's member, from 1, or 0 if it has none such. */
export function memberNumber(text: string, type: DataType): number {
  return (
    type.members.indexOf(text) + 1 ||
    type.members.findIndex((member) => type.collation?.compare(member, text) === 0) + 1
  );
}

/** Changes a value's representation without heeding the target's length or range. Null where there is no such value. */
export function convert(value: Value, from: DataType, to: DataType): Value {
  if (value === null || from === to) return value;
  switch (to.kind) {
    case 'integer':
    case 'bit':
      return toInteger(value, from);
    case 'year':
      return yearValue(Number(toInteger(value, from)), false) ?? null;
    case 'decimal':
      return narrow(rescale(toExact(value, from), to.scale));
    case 'float':
      return to.name === 'float' ? Math.fround(toDouble(value, from)) : toDouble(value, from);
    case 'string':
      return isBytes(from)
        ? charsetOf(to).decode(toBytes(value, from))
        : fitCharset(toText(value, from), charsetOf(to));
    case 'binary':
    case 'geometry':
      return toBytes(value, from);
    case 'time': {
      const reading = toTime(value, from);
      return reading ? timeValue(reading.time, to) : null;
    }
    case 'enum':
      return memberNumber(toText(value, from), to);
    case 'set':
      return narrow(
        toText(value, from)
          .split(',')
          .reduce((bits, text) => bits | ((1n << BigInt(memberNumber(text, to))) >> 1n), 0n),
      );
    case 'json':
      return from.kind === 'json' ? value : printJson(toJson(value, from));
    case 'null':
      return null;
    default: {
      const reading = toMoment(value, from);
      return reading ? momentValue(reading.moment, to) : null;
    }
  }
}

export function isTrue(value: Value, type: DataType, strict = false): boolean {
  if (typeof value === 'string') return toDouble(value, type, strict) !== 0;
  return value !== null && value !== 0;
}
