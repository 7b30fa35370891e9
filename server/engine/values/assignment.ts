import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import { SqlError } from '../errors.js';
import { isRealDate, isTimestamp, MAX_TIME, roundMoment } from './calendar.js';
import { charactersOf, encodeText, fitCharset, REPLACEMENT, sliceCharacters, trimSpaces } from './charsets.js';
import {
  binaryJsonError,
  bytesToInteger,
  escapedBytes,
  isBytes,
  isReadAsText,
  memberNumber,
  momentValue,
  quotedValue,
  scalarText,
  timeValue,
  toBytes,
  toDouble,
  toExact,
  toMoment,
  toText,
  toTime,
  yearValue,
} from './convert.js';
import { JsonSyntaxError, printJson, readJson } from './json.js';
import type { DataType, Present, Value } from './model.js';
import { clamp, type Exact, formatWithin, narrow, numberPrefix, rescale, roundToEven } from './numbers.js';
import { charsetOf, exactRange, implicitDefault, isNumeric, isTemporal } from './types.js';

export interface StoreTarget {
  name: string;
  type: DataType;
}

export interface StoreOptions {
  strict: boolean;
  /** From 1, for messages. */
  row: number;
  /** Strict mode without NO_ZERO_DATE and NO_ZERO_IN_DATE. */
  zeroDates?: boolean;
  /** Named in the message about invalid JSON. */
  table?: string;
  dialect?: Dialect;
}

const MAX_FLOAT = 3.4028234663852886e38;

/** One value on its way into one column. */
export class Assignment {
  private readonly type: DataType;

  constructor(
    private readonly value: Present,
    private readonly from: DataType,
    private readonly column: StoreTarget,
    private readonly options: StoreOptions,
  ) {
    this.type = column.type;
  }

  result(): Value {
    switch (this.type.kind) {
      case 'integer':
      case 'decimal':
        return this.exact();
      case 'float':
        return this.float();
      case 'string':
        return this.string();
      case 'binary':
        return this.binary();
      case 'time':
        return this.time();
      case 'year':
        return this.year();
      case 'enum':
        return this.member();
      case 'set':
        return this.members();
      case 'bit':
        return this.bits();
      case 'json':
        return this.json();
      case 'geometry':
        if (isBytes(this.from) && String(this.value).length >= 13) return this.value;
        throw new SqlError(
          ER.CANT_CREATE_GEOMETRY_OBJECT,
          'Cannot get geometry object from data you send to the GEOMETRY field',
        );
      case 'null':
        return null;
      default:
        return this.moment();
    }
  }

  private complain(code: number, problem: string): void {
    if (this.options.strict)
      throw new SqlError(code, `${problem} for column '${this.column.name}' at row ${this.options.row}`);
  }

  private incorrect(code: number, what: string): void {
    this.complain(code, `Incorrect ${what} value: ${quotedValue(this.value, this.from)}`);
  }

  private within<T extends number | bigint>(number: T, min: T, max: T): T {
    if (number < min || number > max) this.complain(ER.WARN_DATA_OUT_OF_RANGE, 'Out of range value');
    return clamp(number, min, max);
  }

  /** Text that only starts with a number is an error too, but a lesser one. */
  private checkNumeral(what: 'integer' | 'decimal'): void {
    if (!isReadAsText(this.from)) return;
    const { digits, whole } = numberPrefix(scalarText(this.value, this.from));
    if (digits === '' || (!whole && what === 'decimal')) this.incorrect(ER.TRUNCATED_WRONG_VALUE_FOR_FIELD, what);
    if (!whole) this.complain(ER.WARN_DATA_TRUNCATED, 'Data truncated');
  }

  private number(): Exact {
    if (this.from.kind !== 'float' || this.type.kind === 'decimal') return toExact(this.value, this.from);
    return { units: BigInt(roundToEven(Number(this.value))), scale: 0 };
  }

  private exact(): Value {
    const { type } = this;
    if (type.kind === 'decimal') this.checkNumeral('decimal');
    const number = this.number();
    if (type.unsigned && number.units < 0n && (this.from.kind === 'decimal' || type.kind === 'decimal')) {
      this.complain(ER.WARN_DATA_OUT_OF_RANGE, 'Out of range value');
    }
    const units = this.within(rescale(number, type.scale), ...exactRange(type));
    if (type.kind === 'integer') this.checkNumeral('integer');
    return narrow(units);
  }

  private float(): number {
    const { type } = this;
    if (isReadAsText(this.from)) {
      const { digits, whole } = numberPrefix(scalarText(this.value, this.from));
      if (!Number.isFinite(Number(digits))) this.complain(ER.WARN_DATA_OUT_OF_RANGE, 'Out of range value');
      if (digits === '' || !whole) {
        if (this.options.dialect?.values.preciseFloatErrors)
          this.incorrect(ER.TRUNCATED_WRONG_VALUE_FOR_FIELD, type.name.toUpperCase());
        this.complain(ER.WARN_DATA_TRUNCATED, 'Data truncated');
      }
    }
    let number = toDouble(this.value, this.from);
    let max = type.name === 'float' ? MAX_FLOAT : Number.MAX_VALUE;
    if (type.unsigned) number = this.within(number, 0, Number.MAX_VALUE);
    if (type.scale >= 0) {
      const unit = 10 ** type.scale;
      max = Math.min(max, 10 ** (type.length - type.scale) - 1 / unit);
      number = Math.floor(number) + roundToEven((number - Math.floor(number)) * unit) / unit;
    }
    number = this.within(number, -max, max);
    return type.name === 'float' ? Math.fround(number) : number;
  }

  /** A float gives up digits to fit a string column. */
  private shortenedFloat(): string {
    const full = toText(this.value, this.from);
    return full.length <= this.type.length ? full : (formatWithin(Number(this.value), this.type.length) ?? full);
  }

  private characters(): string {
    const charset = charsetOf(this.type);
    if (this.from.kind === 'float') return this.shortenedFloat();
    const raw = isBytes(this.from);
    const text = raw ? charset.decode(toBytes(this.value, this.from)) : toText(this.value, this.from);
    const fitted = fitCharset(text, charset);
    if (fitted === text && !(raw && text.includes(REPLACEMENT))) return text;
    const characters = [...text];
    const bad = characters.findIndex((character) => (raw && character === REPLACEMENT) || !charset.bytesOf(character));
    const good = characters.slice(0, bad).join('');
    if (!this.type.large && bad >= this.type.length) return fitted;
    const rest = toBytes(this.value, this.from).slice(encodeText(good, raw ? charset : charsetOf(this.from)).length);
    this.complain(ER.TRUNCATED_WRONG_VALUE_FOR_FIELD, `Incorrect string value: '${escapedBytes(rest, 6)}'`);
    return raw ? good : fitted;
  }

  private string(): string {
    const { type } = this;
    const text = this.characters();
    const kept = type.large ? this.withinBytes(text) : sliceCharacters(text, 0, type.length);
    if (trimSpaces(text).length > kept.length) this.complain(ER.DATA_TOO_LONG, 'Data too long');
    return type.name === 'char' ? trimSpaces(kept) : kept;
  }

  private withinBytes(text: string): string {
    const charset = charsetOf(this.type);
    if (text.length * charset.maxBytes <= this.type.length) return text;
    let bytes = 0;
    let count = 0;
    for (const character of charactersOf(text)) {
      bytes += encodeText(character, charset).length;
      if (bytes > this.type.length) break;
      count++;
    }
    return sliceCharacters(text, 0, count);
  }

  private binary(): string {
    const { length, name } = this.type;
    const bytes = this.from.kind === 'float' ? this.shortenedFloat() : toBytes(this.value, this.from);
    if (bytes.length > length) this.complain(ER.DATA_TOO_LONG, 'Data too long');
    return name === 'binary' ? bytes.slice(0, length).padEnd(length, '\0') : bytes.slice(0, length);
  }

  private moment(): Value {
    const { type, options } = this;
    const reading = toMoment(this.value, this.from);
    const rounded = reading && roundMoment(reading.moment, type.scale);
    const stored = rounded && momentValue(rounded, type);
    const zero = implicitDefault(type);
    const real = reading !== undefined && isRealDate(reading.moment);
    const outside = type.kind === 'timestamp' && stored !== zero && !(real && isTimestamp(stored ?? ''));
    if (!stored || outside || !reading.whole || !(real || options.zeroDates)) {
      this.incorrect(ER.TRUNCATED_WRONG_VALUE, type.kind === 'date' ? 'date' : 'datetime');
    }
    return stored && !outside ? stored : zero;
  }

  private time(): number {
    const reading = toTime(this.value, this.from);
    if (!reading?.whole) this.incorrect(ER.TRUNCATED_WRONG_VALUE, 'time');
    if (reading) return timeValue(reading.time, this.type);
    const number = isNumeric(this.from) ? toDouble(this.value, this.from) : 0;
    return Math.abs(number) > 8_385_959 ? Math.sign(number) * MAX_TIME : 0;
  }

  private year(): number {
    if (isTemporal(this.from)) return this.validYear(toMoment(this.value, this.from)?.moment.year ?? 0, false);
    const text = isReadAsText(this.from) ? scalarText(this.value, this.from) : undefined;
    const short = text !== undefined && text.length !== 4 && numberPrefix(text).digits !== '';
    const year = this.validYear(Number(rescale(this.number(), 0)), short);
    this.checkNumeral('integer');
    return year;
  }

  private validYear(number: number, zeroIsShort: boolean): number {
    const year = yearValue(number, zeroIsShort);
    if (year === undefined) this.complain(ER.WARN_DATA_OUT_OF_RANGE, 'Out of range value');
    return year ?? 0;
  }

  private member(): number {
    let number = Math.trunc(toDouble(this.value, this.from));
    if (!isNumeric(this.from)) {
      const text = trimSpaces(toText(this.value, this.from));
      number = memberNumber(text, this.type) || (/^ *\+?\d{1,5}$/.test(text) ? Number(text) : -1);
      if (number === 0) return 0;
    }
    if (number >= 1 && number <= this.type.members.length) return number;
    this.complain(ER.WARN_DATA_TRUNCATED, 'Data truncated');
    return 0;
  }

  private members(): Value {
    const all = (1n << BigInt(this.type.members.length)) - 1n;
    if (isNumeric(this.from)) {
      const bits =
        this.from.kind === 'integer' ? BigInt(this.value) : BigInt(Math.trunc(toDouble(this.value, this.from)));
      if ((bits & all) !== bits) this.complain(ER.WARN_DATA_TRUNCATED, 'Data truncated');
      return narrow(bits & all);
    }
    const text = trimSpaces(toText(this.value, this.from));
    const numbers = text === '' ? [] : text.split(',').map((member) => memberNumber(member, this.type));
    const bits = numbers.reduce((found, number) => found | ((1n << BigInt(number)) >> 1n), 0n);
    if (bits === 0n && /^ *\+?\d+$/.test(text) && BigInt(text) <= all) return narrow(BigInt(text));
    if (numbers.includes(0)) this.complain(ER.WARN_DATA_TRUNCATED, 'Data truncated');
    return narrow(bits);
  }

  private bits(): Value {
    const bits = isNumeric(this.from) ? rescale(this.number(), 0) : bytesToInteger(toBytes(this.value, this.from));
    const unsigned = bits < 0n ? BigInt.asUintN(64, bits) : bits;
    const [, max] = exactRange(this.type);
    if (unsigned > max) this.complain(ER.DATA_TOO_LONG, 'Data too long');
    return narrow(clamp(unsigned, 0n, max));
  }

  private json(): Value {
    const { from, options } = this;
    if (from.kind === 'json') return this.value;
    if (from.kind === 'binary') throw binaryJsonError();
    const json = from.collation
      ? readJson(toText(this.value, from))
      : new JsonSyntaxError('not a JSON text, may need CAST', 0);
    if (!(json instanceof JsonSyntaxError)) return printJson(json);
    const column = options.table ? `${options.table}.${this.column.name}` : this.column.name;
    throw new SqlError(
      ER.INVALID_JSON_TEXT,
      `Invalid JSON text: "${json.reason}" at position ${json.position} in value for column '${column}'.`,
    );
  }
}
