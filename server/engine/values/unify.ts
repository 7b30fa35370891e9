import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { charsetNamed } from './charsets.js';
import { binaryCollation, collationNamed } from './collations.js';
import { isBytes } from './convert.js';
import type { DataType } from './model.js';
import {
  alterType,
  BIGINT,
  COERCIBILITY,
  DATE,
  DOUBLE,
  decimalType,
  FLOAT,
  GEOMETRY,
  isNumeric,
  isTemporal,
  NULL_TYPE,
  temporalType,
  textType,
  UNSIGNED_BIGINT,
  VARCHAR,
  wholeDigits,
} from './types.js';

const DERIVATIONS = ['EXPLICIT', 'NONE', 'IMPLICIT', 'SYSCONST', 'COERCIBLE', 'NUMERIC', 'IGNORABLE'];

/** The string type that a value has where text is wanted. */
function asText(type: DataType, fallback: DataType): DataType {
  if (type.kind === 'json') return textType(collationNamed('utf8mb4_bin'), type.coercibility);
  return textType(isBytes(type) ? undefined : (type.collation ?? fallback.collation), type.coercibility);
}

/** Whether every character of `narrower` has a place in `wider`. */
function includes(wider: string, narrower: string): boolean {
  const [a, b] = [charsetNamed(wider), charsetNamed(narrower)];
  return narrower === 'ascii' || (a.unicode && (!b.unicode || a.maxBytes > b.maxBytes));
}

function dominant(a: DataType, b: DataType): DataType | undefined {
  if (a.coercibility !== b.coercibility) return a.coercibility < b.coercibility ? a : b;
  if (!a.collation || a.collation === b.collation) return a;
  if (!b.collation) return b;
  if (a.collation.charset !== b.collation.charset) {
    if (includes(a.collation.charset, b.collation.charset)) return a;
    return includes(b.collation.charset, a.collation.charset) ? b : undefined;
  }
  if (a.coercibility === COERCIBILITY.explicit) return undefined;
  const binary = [a, b].filter((type) => type.collation?.name.endsWith('_bin'));
  if (binary.length === 1) return binary[0];
  return textType(binaryCollation(a.collation.charset), COERCIBILITY.none);
}

export function illegalMix(types: DataType[], operation: string): SqlError {
  const described = types.map((type) => `(${type.collation?.name ?? 'binary'},${DERIVATIONS[type.coercibility]})`);
  const ending = `for operation '${operation}'`;
  if (types.length === 2)
    return new SqlError(
      ER.CANT_AGGREGATE_2COLLATIONS,
      `Illegal mix of collations ${described.join(' and ')} ${ending}`,
    );
  if (types.length === 3)
    return new SqlError(ER.CANT_AGGREGATE_3COLLATIONS, `Illegal mix of collations ${described.join(', ')} ${ending}`);
  return new SqlError(ER.CANT_AGGREGATE_NCOLLATIONS, `Illegal mix of collations ${ending}`);
}

/** The string type in which these meet. Numbers and dates take the collation of `fallback`. */
export function commonText(types: DataType[], operation: string, fallback = VARCHAR): DataType {
  const texts = types.map((type) => asText(type, fallback));
  let common = texts[0] ?? fallback;
  for (const type of texts) {
    const winner = dominant(common, type);
    if (!winner) throw illegalMix(texts, operation);
    common = winner;
  }
  return common.coercibility > COERCIBILITY.literal ? textType(common.collation, COERCIBILITY.literal) : common;
}

/** As `commonText`, but a comparison needs one collation to win. */
export function comparisonText(types: DataType[], operation: string, fallback = VARCHAR): DataType {
  const common = commonText(types, operation, fallback);
  if (common.coercibility === COERCIBILITY.none) throw illegalMix(types, operation);
  return common;
}

function widest(types: DataType[], measure: (type: DataType) => number): number {
  return types.reduce((most, type) => Math.max(most, measure(type)), 0);
}

function unifyNumbers(types: DataType[]): DataType {
  if (types.some((type) => type.kind === 'float')) {
    const small = (type: DataType): boolean => type.name === 'float' || (type.kind === 'integer' && type.length < 4);
    return types.every(small) ? FLOAT : DOUBLE;
  }
  if (types.every((type) => type.kind !== 'decimal')) {
    if (types.every((type) => type.unsigned)) return UNSIGNED_BIGINT;
    if (!types.some((type) => type.unsigned && type.length >= 8)) return BIGINT;
  }
  const shown = widest(types, (type) => type.shownScale);
  return decimalType(
    widest(types, wholeDigits) + shown,
    widest(types, (type) => type.scale),
    shown,
  );
}

/** The type of a column or expression that may hold any of these, as in UNION, CASE and COALESCE. */
export function unifyTypes(all: DataType[], operation = 'UNION'): DataType {
  const types = [...new Set(all)].filter((type) => type.kind !== 'null');
  const [first] = types;
  if (!first) return NULL_TYPE;
  if (types.length === 1 && first.kind !== 'enum' && first.kind !== 'set') {
    return first.origin === 'hex' || first.zerofill ? alterType(first, { origin: undefined, zerofill: 0 }) : first;
  }
  if (types.every(isNumeric)) return unifyNumbers(types);
  if (types.every((type) => type.kind === 'date')) return DATE;
  if (types.every((type) => type.kind === 'geometry')) return GEOMETRY;
  if (!types.every(isTemporal)) return commonText(types, operation);
  const kind = types.every((type) => type.kind === 'time') ? 'time' : 'datetime';
  return temporalType(
    kind,
    widest(types, (type) => type.scale),
  );
}
