import type { Dialect } from '../../dialect/index.js';
import { type DataType, resolveType } from '../values/index.js';

/** The type of the server's own text: its variables, and the columns of its views. */
export function systemText(dialect: Dialect): DataType {
  return resolveType({ name: 'varchar', length: 8192 }, {}, dialect);
}
