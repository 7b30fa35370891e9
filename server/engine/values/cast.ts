import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import type { TypeSpecification } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { REPLACEMENT, sliceCharacters } from './charsets.js';
import { collationNamed } from './collations.js';
import {
  convert,
  isBytes,
  isReadAsText,
  momentValue,
  readInteger,
  timeValue,
  toDocument,
  toExact,
  toInteger,
  toJson,
  toMoment,
  truncated,
  yearValue,
} from './convert.js';
import { printJson } from './json.js';
import type { Compiled, DataType } from './model.js';
import { clamp, MAX_UNSIGNED, MIN_SIGNED, narrow, rescale } from './numbers.js';
import { double, lift, moment, operand, strictness, textIn, time } from './operands.js';
import { resolveType } from './resolve-type.js';
import { storeValue } from './store.js';
import {
  alterType,
  BIGINT,
  COERCIBILITY,
  exactRange,
  isTemporal,
  isTextual,
  textType,
  UNSIGNED_BIGINT,
} from './types.js';

/** More than this and the server gives NULL (max_allowed_packet). */
export const MAX_STRING_LENGTH = 64 * 1024 * 1024;

export function compileCast(source: Compiled, spec: TypeSpecification, dialect: Dialect): Compiled {
  if (spec.array) {
    const use =
      'Use of CAST( .. AS .. ARRAY) outside of functional index in CREATE(non-SELECT)/ALTER TABLE or in general expressions';
    throw new SqlError(ER.NOT_SUPPORTED_YET, `This version of MySQL doesn't yet support '${use}'`);
  }
  if (spec.name === 'signed' || spec.name === 'unsigned') return toWhole(source, spec.name === 'unsigned');
  if (['char', 'varchar', 'binary'].includes(spec.name)) return toCharacters(source, spec, dialect);
  const type = resolveType(spec, {}, dialect);
  switch (type.kind) {
    case 'decimal':
      return lift(type, [operand(source, toExact), strictness], (exact, strict) => {
        const units = rescale(exact, type.scale);
        const fitted = clamp(units, ...exactRange(type));
        if (fitted !== units && strict)
          throw new SqlError(ER.WARN_DATA_OUT_OF_RANGE, "Out of range value for column '' at row 1");
        return narrow(fitted);
      });
    case 'float':
      return lift(type, [double(source)], (value) => {
        const result = type.name === 'float' ? Math.fround(value) : value;
        if (!Number.isFinite(result))
          throw new SqlError(ER.DATA_OUT_OF_RANGE, "DOUBLE value is out of range in 'cast(... as float)'");
        return result;
      });
    case 'date':
    case 'datetime':
      return lift(type, [moment(source, isTemporal(source.type))], (value) => momentValue(value, type));
    case 'time':
      return lift(type, [time(source)], (value) => timeValue(value, type));
    case 'year':
      return lift(type, [operand(source, yearOf)], (year) => year);
    case 'json':
      return lift(
        type,
        [
          operand(source, (value, from) =>
            printJson(from.collation ? toDocument(value, from, 'cast_as_json', 1) : toJson(value, from)),
          ),
        ],
        (text) => text,
      );
    default:
      return lift(
        type,
        [operand(source, (value, from, strict) => storeValue(value, from, { name: '', type }, { strict, row: 1 }))],
        (value) => value,
      );
  }
}

function yearOf(value: string | number | bigint, type: DataType): number | null {
  if (isTemporal(type)) return toMoment(value, type)?.moment.year ?? null;
  if (isReadAsText(type) && !/^\s*\d/.test(String(value))) return null;
  return yearValue(Number(toInteger(value, type)), isReadAsText(type)) ?? null;
}

/** Out-of-range integers wrap around. */
function toWhole(source: Compiled, unsigned: boolean): Compiled {
  const read = operand(source, (value, type, strict) => {
    if (unsigned && type.kind === 'decimal') return clamp(rescale(toExact(value, type), 0), MIN_SIGNED, MAX_UNSIGNED);
    // A cast reads the text itself, so it warns whatever held it.
    const isText = type.kind !== 'json' && isReadAsText(type);
    return BigInt(isText ? readInteger(String(value), strict) : toInteger(value, type, strict));
  });
  return lift(unsigned ? UNSIGNED_BIGINT : BIGINT, [read], (number) =>
    narrow(unsigned ? BigInt.asUintN(64, number) : BigInt.asIntN(64, number)),
  );
}

function toCharacters(source: Compiled, spec: TypeSpecification, dialect: Dialect): Compiled {
  const { length } = spec;
  const { collation } = resolveType({ ...spec, length: 1 }, {}, dialect);
  const unsized = textType(collation, COERCIBILITY.column);
  const type = length === undefined ? unsized : alterType(unsized, { length, sql: `${unsized.name}(${length})` });
  return lift(type, [textIn(source, unsized), strictness], (text, strict) => {
    if (collation && isBytes(source.type) && text.includes(REPLACEMENT)) return null;
    if (length === undefined) return text;
    const kept = sliceCharacters(text, 0, length);
    if (kept !== text) truncated(strict, `${collation ? 'CHAR' : 'BINARY'}(${length})`, text);
    return collation ? kept : length > MAX_STRING_LENGTH ? null : kept.padEnd(length, '\0');
  });
}

export function compileCollate(source: Compiled, name: string, dialect: Dialect): Compiled {
  const collation = name.toLowerCase() === 'binary' ? undefined : collationNamed(name, dialect);
  const charset = source.type.collation?.charset ?? 'binary';
  if (isTextual(source.type) && charset !== (collation?.charset ?? 'binary')) {
    throw new SqlError(
      ER.COLLATION_CHARSET_MISMATCH,
      `COLLATION '${collation?.name ?? name}' is not valid for CHARACTER SET '${charset}'`,
    );
  }
  const type = textType(collation, COERCIBILITY.explicit);
  return { type, evaluate: (inputs) => convert(source.evaluate(inputs), source.type, type) };
}
