import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import type { Literal } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { isRealDate } from './calendar.js';
import { charsetNamed, encodeText, fromHex, UTF8MB4 } from './charsets.js';
import { defaultCollation } from './collations.js';
import { integerToBytes, momentValue } from './convert.js';
import type { TypedValue } from './model.js';
import {
  MAX_DIGITS,
  MAX_SCALE,
  MAX_SIGNED,
  MAX_UNSIGNED,
  MIN_SIGNED,
  magnitude,
  narrow,
  parseExact,
  rescale,
} from './numbers.js';
import { readMoment, readTime } from './read-temporal.js';
import {
  alterType,
  BIGINT,
  BOOLEAN,
  COERCIBILITY,
  connectionText,
  DATE,
  DOUBLE,
  decimalType,
  NULL_TYPE,
  temporalType,
  textType,
  UNSIGNED_BIGINT,
  VARBINARY,
} from './types.js';

const HEX_LITERAL = alterType(VARBINARY, { origin: 'hex', unsigned: true });
/** Any number of this many characters is a safe integer. */
const SAFE_LENGTH = 15;

export function literalValue(literal: Literal, dialect: Dialect): TypedValue {
  const { text, charset } = literal;
  switch (literal.type) {
    case 'integer':
      return text.length <= SAFE_LENGTH ? { value: Number(text) || 0, type: BIGINT } : longInteger(text);
    case 'string':
      return charset
        ? introduced(encodeText(text, UTF8MB4), charset, dialect)
        : { value: text, type: connectionText(dialect) };
    case 'null':
      return { value: null, type: NULL_TYPE };
    case 'boolean':
      return { value: /^(true|1)$/i.test(text) ? 1 : 0, type: BOOLEAN };
    case 'decimal':
      return decimal(text);
    case 'float':
      if (Number.isFinite(Number(text))) return { value: Number(text), type: DOUBLE };
      throw new SqlError(ER.ILLEGAL_VALUE_FOR_TYPE, `Illegal double '${text}' value found during parsing`);
    case 'hex':
    case 'bit': {
      const bytes =
        literal.type === 'hex' || text === ''
          ? fromHex(text)
          : integerToBytes(BigInt(`0b${text}`), Math.ceil(text.length / 8));
      return charset ? introduced(bytes, charset, dialect) : { value: bytes, type: HEX_LITERAL };
    }
    default:
      return temporal(literal);
  }
}

function longInteger(text: string): TypedValue {
  const number = BigInt(text);
  if (number < MIN_SIGNED || number > MAX_UNSIGNED) return decimal(text);
  return { value: narrow(number), type: number > MAX_SIGNED ? UNSIGNED_BIGINT : BIGINT };
}

function decimal(text: string): TypedValue {
  const point = text.indexOf('.');
  if (point > 0 && text.length <= SAFE_LENGTH) {
    const value = Number(text.slice(0, point) + text.slice(point + 1)) || 0;
    return { value, type: decimalType(text.length - (value < 0 ? 2 : 1), text.length - point - 1) };
  }
  const exact = parseExact(text);
  const scale = Math.min(exact.scale, MAX_SCALE);
  const units = rescale(exact, scale);
  const digits = String(magnitude(units)).length;
  if (digits - scale > MAX_DIGITS)
    return {
      value: narrow(BigInt(`${units < 0n ? '-' : ''}${'9'.repeat(MAX_DIGITS)}`)),
      type: decimalType(MAX_DIGITS, 0),
    };
  return { value: narrow(units), type: decimalType(digits, scale) };
}

/** An introducer says how to read the bytes; it converts nothing. */
function introduced(bytes: string, charset: string, dialect: Dialect): TypedValue {
  if (charset === 'binary') return { value: bytes, type: VARBINARY };
  const type = textType(defaultCollation(charset, dialect), COERCIBILITY.literal);
  return { value: charsetNamed(charset).decode(bytes), type };
}

function temporal({ type: written, text }: Literal): TypedValue {
  if (written === 'time') {
    const reading = readTime(text);
    if (reading?.whole) return { value: reading.time, type: temporalType('time', reading.scale) };
  } else {
    const reading = readMoment(text);
    if (reading?.whole && isRealDate(reading.moment) && reading.hasTime === (written === 'timestamp')) {
      const type = reading.hasTime ? temporalType('datetime', reading.scale) : DATE;
      return { value: momentValue(reading.moment, type), type };
    }
  }
  throw new SqlError(
    ER.WRONG_VALUE,
    `Incorrect ${written === 'timestamp' ? 'DATETIME' : written.toUpperCase()} value: '${text}'`,
  );
}
