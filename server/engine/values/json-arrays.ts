import type { Dialect } from '../../dialect/index.js';
import type { TypeSpecification } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { comparatorOf } from './compare.js';
import { toDocument, toJson } from './convert.js';
import { asArray } from './functions/json-path.js';
import { JsonNumber, printJson, storedJson } from './json.js';
import { storeJson } from './json-table.js';
import type { DataType, TypedValue, Value } from './model.js';
import { resolveType } from './resolve-type.js';
import { BIGINT, UNSIGNED_BIGINT } from './types.js';

/** The type that `CAST(... AS type ARRAY)` gives each member. */
export function memberType(specification: TypeSpecification, dialect: Dialect): DataType {
  const { name, length } = specification;
  if (name === 'signed' || name === 'unsigned') return name === 'signed' ? BIGINT : UNSIGNED_BIGINT;
  if (name === 'char') return resolveType({ name: 'varchar', length, collation: 'utf8mb4_0900_bin' }, {}, dialect);
  return resolveType(name === 'binary' ? { name: 'varbinary', length } : specification, {}, dialect);
}

/** The distinct members of a JSON array in order, or why one is no value of the type. A scalar is an array of itself. */
export function arrayMembers(text: string, type: DataType): Value[] | 'unfit' | 'out-of-range' {
  const wantsNumbers = type.kind === 'integer' || type.kind === 'decimal';
  const members = asArray(storedJson(text));
  if (!members.every((member) => (wantsNumbers ? member instanceof JsonNumber : typeof member === 'string')))
    return 'unfit';
  try {
    return [...new Set(members.map((member) => storeJson(member, '', type)))].sort(comparatorOf(type));
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    return 'out-of-range';
  }
}

/** The same for what a condition looks for: one `value`, or the members of a `document`. Undefined if no index could find them. */
export function wantedMembers(
  { value, type }: TypedValue,
  as: 'value' | 'document',
  member: DataType,
): Value[] | undefined {
  if (value === null) return undefined;
  const json = as === 'value' ? [toJson(value, type)] : toDocument(value, type, 'json_contains', 2);
  const members = arrayMembers(printJson(json), member);
  return typeof members === 'string' || members.length === 0 ? undefined : members;
}
