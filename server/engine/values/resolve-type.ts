import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import type { TypeSpecification } from '../../sql/ast/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import { charsetNamed, trimSpaces } from './charsets.js';
import { binaryCollation, collationNamed, defaultCollation } from './collations.js';
import type { Collation, DataType } from './model.js';
import { MAX_DIGITS, MAX_SCALE } from './numbers.js';
import { DATE, JSON_TYPE, makeType, temporalType, YEAR } from './types.js';

export interface TextDefaults {
  charset?: string;
  collation?: string;
}

/** Bytes, and the default display width when signed and when unsigned. */
const INTEGERS = new Map<string, [number, number, number]>([
  ['tinyint', [1, 4, 3]],
  ['smallint', [2, 6, 5]],
  ['mediumint', [3, 9, 8]],
  ['int', [4, 11, 10]],
  ['bigint', [8, 20, 20]],
]);
const LARGE_SIZES = new Map([
  ['tiny', 0xff],
  ['', 0xffff],
  ['medium', 0xff_ffff],
  ['long', 0xffff_ffff],
]);
const SPATIAL = /^(geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection)$/;

/** @param column Its name, for error messages. */
export function resolveType(spec: TypeSpecification, table: TextDefaults, dialect: Dialect, column = ''): DataType {
  const integer = INTEGERS.get(spec.name);
  if (integer) return integerType(spec, integer, dialect);
  if (SPATIAL.test(spec.name)) return makeType('geometry', spec.name, { large: true });
  if (/^(tiny|medium|long)?(text|blob)$/.test(spec.name)) return largeType(spec, table, dialect);
  switch (spec.name) {
    case 'decimal':
      return fixedPointType(spec, column);
    case 'float':
    case 'double':
      return floatType(spec);
    case 'char':
    case 'varchar':
      return shortStringType(spec, collationOf(spec, table, dialect), column);
    case 'binary':
    case 'varbinary':
      return shortStringType(spec, undefined, column);
    case 'enum':
    case 'set':
      return memberType(spec.name, spec.members ?? [], collationOf(spec, table, dialect));
    case 'time':
    case 'datetime':
    case 'timestamp':
      return temporalType(spec.name, withinLimit(spec.length ?? spec.scale ?? 0, 6, column));
    case 'bit':
      if ((spec.length ?? 1) > 64)
        throw new SqlError(ER.TOO_BIG_DISPLAYWIDTH, `Display width out of range for column '${column}' (max = 64)`);
      return makeType('bit', 'bit', { sql: `bit(${spec.length ?? 1})`, length: spec.length ?? 1, unsigned: true });
    case 'date':
      return DATE;
    case 'year':
      return YEAR;
    case 'json':
      return JSON_TYPE;
    default:
      throw new Unmodelled(`the type ${spec.name.toUpperCase()}`);
  }
}

function withinLimit(precision: number, limit: number, column: string): number {
  if (precision <= limit) return precision;
  throw new SqlError(
    ER.TOO_BIG_PRECISION,
    `Too-big precision ${precision} specified for '${column}'. Maximum is ${limit}.`,
  );
}

function signed(spec: TypeSpecification, sql: string, width: number): Partial<DataType> {
  const unsigned = Boolean(spec.unsigned || spec.zerofill);
  return {
    sql: `${sql}${unsigned ? ' unsigned' : ''}${spec.zerofill ? ' zerofill' : ''}`,
    unsigned,
    zerofill: spec.zerofill ? Math.min(width, 255) : 0,
  };
}

function integerType(spec: TypeSpecification, sizes: [number, number, number], dialect: Dialect): DataType {
  const [length, signedWidth, unsignedWidth] = sizes;
  const width = spec.length ?? (spec.unsigned || spec.zerofill ? unsignedWidth : signedWidth);
  const showsWidth =
    !dialect.reporting.integerWidthsHidden || spec.zerofill || (length === 1 && width === 1 && !spec.unsigned);
  return makeType('integer', spec.name, {
    ...signed(spec, showsWidth ? `${spec.name}(${width})` : spec.name, width),
    length,
  });
}

function fixedPointType(spec: TypeSpecification, column: string): DataType {
  const scale = spec.scale ?? 0;
  if (scale > MAX_SCALE) {
    throw new SqlError(
      ER.TOO_BIG_SCALE,
      `Too big scale ${scale} specified for column '${column}'. Maximum is ${MAX_SCALE}.`,
    );
  }
  const length = withinLimit(spec.length || 10, MAX_DIGITS, column);
  if (scale > length) {
    throw new SqlError(
      ER.M_BIGGER_THAN_D,
      `For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '${column}').`,
    );
  }
  const width = length + (scale > 0 ? 1 : 0);
  return makeType('decimal', 'decimal', { ...signed(spec, `decimal(${length},${scale})`, width), length, scale });
}

/** `length` is the digits of FLOAT(M,D), else the bytes. */
function floatType(spec: TypeSpecification): DataType {
  const { length = 0, scale } = spec;
  if (scale !== undefined) {
    const sql = `${spec.name}(${length},${scale})`;
    return makeType('float', spec.name, { ...signed(spec, sql, length), length, scale: Math.min(scale, MAX_SCALE) });
  }
  const single = spec.name === 'float' && length <= 24;
  const name = single ? 'float' : 'double';
  return makeType('float', name, { ...signed(spec, name, single ? 12 : 22), length: single ? 4 : 8, scale: -1 });
}

/** Undefined for the binary character set. */
function collationOf(spec: TypeSpecification, table: TextDefaults, dialect: Dialect): Collation | undefined {
  const source = spec.charset || spec.collation ? spec : table;
  if ((source.collation ?? source.charset)?.toLowerCase() === 'binary') return undefined;
  const collation = source.collation
    ? collationNamed(source.collation, dialect)
    : defaultCollation(source.charset ?? 'utf8mb4', dialect);
  if (source.charset && charsetNamed(source.charset).name !== collation.charset) {
    throw new SqlError(
      ER.COLLATION_CHARSET_MISMATCH,
      `COLLATION '${collation.name}' is not valid for CHARACTER SET '${source.charset}'`,
    );
  }
  return spec.binary && !spec.collation ? binaryCollation(collation.charset) : collation;
}

function shortStringType(spec: TypeSpecification, collation: Collation | undefined, column: string): DataType {
  const varying = spec.name.startsWith('var');
  const name = (varying ? 'var' : '') + (collation ? 'char' : 'binary');
  const length = spec.length ?? 1;
  const limit = varying ? Math.floor(0xffff / (collation ? charsetNamed(collation.charset).maxBytes : 1)) : 255;
  if (length > limit) {
    throw new SqlError(
      ER.TOO_BIG_FIELDLENGTH,
      `Column length too big for column '${column}' (max = ${limit}); use BLOB or TEXT instead`,
    );
  }
  return makeType(collation ? 'string' : 'binary', name, { sql: `${name}(${length})`, length, collation });
}

function largeType(spec: TypeSpecification, table: TextDefaults, dialect: Dialect): DataType {
  const collation = spec.name.endsWith('text') ? collationOf(spec, table, dialect) : undefined;
  const bytes = (spec.length ?? 0) * (collation ? charsetNamed(collation.charset).maxBytes : 1);
  const size =
    bytes > 0 ? ([...LARGE_SIZES].find(([, limit]) => bytes <= limit)?.[0] ?? 'long') : spec.name.slice(0, -4);
  const name = size + (collation ? 'text' : 'blob');
  return makeType(collation ? 'string' : 'binary', name, { length: LARGE_SIZES.get(size), large: true, collation });
}

function memberType(kind: 'enum' | 'set', written: string[], collation: Collation | undefined): DataType {
  const members = written.map(trimSpaces);
  const sql = `${kind}(${members.map((member) => `'${member.replaceAll("'", "''")}'`).join(',')})`;
  return makeType(kind, kind, {
    sql,
    members,
    unsigned: true,
    collation: collation ?? collationNamed('utf8mb4_0900_bin'),
  });
}
