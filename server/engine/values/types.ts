import type { Dialect } from '../../dialect/index.js';
import { type Charset, charsetNamed, UTF8MB4 } from './charsets.js';
import { collationNamed } from './collations.js';
import type { Collation, DataType, TypeKind, Value } from './model.js';
import { type Integer, MAX_DIGITS, narrow, powerOfTen } from './numbers.js';

export const COERCIBILITY = {
  explicit: 0,
  none: 1,
  column: 2,
  system: 3,
  literal: 4,
  number: 5,
  ignorable: 6,
} as const;

/** Every type has every field, in one order, so that hot code sees a single shape. */
export function makeType(kind: TypeKind, name: string, fields: Partial<DataType> = {}): DataType {
  const textual = fields.collation !== undefined || kind === 'binary';
  return {
    kind,
    name,
    sql: fields.sql ?? name,
    length: fields.length ?? 0,
    scale: fields.scale ?? 0,
    unsigned: fields.unsigned ?? false,
    large: fields.large ?? false,
    collation: fields.collation,
    coercibility: fields.coercibility ?? (textual ? COERCIBILITY.column : COERCIBILITY.number),
    members: fields.members ?? [],
    zerofill: fields.zerofill ?? 0,
    shownScale: fields.shownScale ?? fields.scale ?? 0,
    origin: fields.origin,
  };
}

export function alterType(type: DataType, fields: Partial<DataType>): DataType {
  return makeType(type.kind, type.name, { ...type, ...fields });
}

const shared = new Map<string | number, DataType>();

function share(key: string | number, make: () => DataType): DataType {
  const type = shared.get(key) ?? make();
  shared.set(key, type);
  return type;
}

export function decimalType(digits: number, scale: number, shownScale = scale): DataType {
  const length = Math.min(Math.max(digits, scale, 1), MAX_DIGITS);
  return share((length * 100 + scale) * 100 + shownScale, () =>
    makeType('decimal', 'decimal', { sql: `decimal(${length},${shownScale})`, length, scale, shownScale }),
  );
}

export function temporalType(kind: 'time' | 'datetime' | 'timestamp', scale: number): DataType {
  const sql = scale > 0 ? `${kind}(${scale})` : kind;
  return share(sql, () => makeType(kind, kind, { sql, scale }));
}

/** The type of a computed string, or of a binary one if there is no collation. Its length is nominal. */
export function textType(collation: Collation | undefined, coercibility: number): DataType {
  const name = collation ? 'varchar' : 'varbinary';
  return share(`${collation?.name} ${coercibility}`, () =>
    makeType(collation ? 'string' : 'binary', name, { sql: `${name}(255)`, length: 255, collation, coercibility }),
  );
}

export const BIGINT = makeType('integer', 'bigint', { length: 8 });
export const UNSIGNED_BIGINT = makeType('integer', 'bigint', { sql: 'bigint unsigned', length: 8, unsigned: true });
export const BOOLEAN = makeType('integer', 'int', { length: 4, origin: 'boolean' });
export const ROW_ID = makeType('integer', 'row-id', { length: 6, unsigned: true });
export const DOUBLE = makeType('float', 'double', { length: 8, scale: -1 });
export const FLOAT = makeType('float', 'float', { length: 4, scale: -1 });
export const DATE = makeType('date', 'date');
export const YEAR = makeType('year', 'year', { unsigned: true });
export const NULL_TYPE = makeType('null', 'null', { sql: 'binary(0)', coercibility: COERCIBILITY.ignorable });
export const JSON_TYPE = makeType('json', 'json', { large: true, coercibility: COERCIBILITY.column });
export const GEOMETRY = makeType('geometry', 'geometry', { large: true, coercibility: COERCIBILITY.column });
export const VARBINARY = textType(undefined, COERCIBILITY.literal);
export const VARCHAR = textType(collationNamed('utf8mb4_0900_ai_ci'), COERCIBILITY.literal);
const UNICODE_14_VARCHAR = textType(collationNamed('utf8mb4_uca1400_ai_ci'), COERCIBILITY.literal);
const OLD_VARCHAR = textType(collationNamed('utf8mb4_general_ci'), COERCIBILITY.literal);

/** The type of a string literal. Clients are taken to speak utf8mb4. */
export function connectionText(dialect: Dialect): DataType {
  if (dialect.defaults.unicode14ByDefault) return UNICODE_14_VARCHAR;
  return dialect.defaults.unicode9ByDefault ? VARCHAR : OLD_VARCHAR;
}

export function charsetOf(type: DataType): Charset {
  return type.collation ? charsetNamed(type.collation.charset) : UTF8MB4;
}

export function hasDate({ kind }: DataType): boolean {
  return kind === 'date' || kind === 'datetime' || kind === 'timestamp';
}

export function isTemporal(type: DataType): boolean {
  return hasDate(type) || type.kind === 'time';
}

export function isTextual({ kind }: DataType): boolean {
  return kind === 'string' || kind === 'binary' || kind === 'enum' || kind === 'set' || kind === 'geometry';
}

export function isWhole({ kind }: DataType): boolean {
  return kind === 'integer' || kind === 'year' || kind === 'bit';
}

export function isNumeric(type: DataType): boolean {
  return isWhole(type) || type.kind === 'decimal' || type.kind === 'float';
}

export interface IntegerRange {
  min: Integer;
  max: Integer;
}

const ranges: IntegerRange[] = [];

/** For a type that is no integer, such as a DOUBLE with AUTO_INCREMENT, that of BIGINT. */
export function integerRange(type: DataType): IntegerRange {
  const bits = type.kind === 'integer' ? type.length * 8 : type.kind === 'bit' ? type.length : 64;
  const slot = bits * 2 + (type.unsigned ? 1 : 0);
  ranges[slot] ??= type.unsigned
    ? { min: 0, max: narrow(2n ** BigInt(bits) - 1n) }
    : { min: narrow(-(2n ** BigInt(bits - 1))), max: narrow(2n ** BigInt(bits - 1) - 1n) };
  return ranges[slot];
}

/** Digits before the point that a value of this type may need. */
export function wholeDigits(type: DataType): number {
  if (type.kind === 'decimal') return type.length - type.shownScale;
  return isTemporal(type) ? 14 : String(integerRange(type).max).length;
}

/** What a NOT NULL column gets outside strict mode when it is given nothing. */
export function implicitDefault(type: DataType): Value {
  switch (type.kind) {
    case 'string':
    case 'geometry':
      return '';
    case 'binary':
      return type.name === 'binary' ? '\0'.repeat(type.length) : '';
    case 'date':
      return '0000-00-00';
    case 'datetime':
    case 'timestamp':
      return `0000-00-00 00:00:00${type.scale > 0 ? `.${'0'.repeat(type.scale)}` : ''}`;
    case 'enum':
      return 1;
    case 'json':
      return 'null';
    case 'null':
      return null;
    default:
      return 0;
  }
}

/** The least and greatest units that an integer, BIT or decimal column holds. */
export function exactRange(type: DataType): [bigint, bigint] {
  if (type.kind !== 'decimal') return [BigInt(integerRange(type).min), BigInt(integerRange(type).max)];
  const max = powerOfTen(type.length) - 1n;
  return [type.unsigned ? 0n : -max, max];
}
