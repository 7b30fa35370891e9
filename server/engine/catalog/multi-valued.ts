import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { arrayMembers } from '../values/index.js';
import type { IndexDefinition, Row } from './schema.js';

/**
 * The rows that stand for one row in an index: itself, or in a multi-valued index a copy for each distinct member of its
 * array, in order, with the member in the array's place. An empty array has none, and NULL one.
 */
export function entriesOf({ name, members }: IndexDefinition, row: Row): Row[] {
  const array = members && row[members.position];
  if (!members || typeof array !== 'string') return [row];
  const values = arrayMembers(array, members.type);
  if (values === 'unfit')
    throw new SqlError(
      ER.INVALID_JSON_VALUE_FOR_FUNC_INDEX,
      `Invalid JSON value for CAST for functional index '${name}'.`,
    );
  if (values === 'out-of-range')
    throw new SqlError(
      ER.WARN_DATA_OUT_OF_RANGE_FUNCTIONAL_INDEX,
      `Value is out of range for functional index '${name}' at row 1`,
    );
  return values.map((value) => row.with(members.position, value));
}
