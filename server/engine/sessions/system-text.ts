import type { ServerVersion } from '../../dialect/versions.js';
import { type DataType, resolveType } from '../values/index.js';

/** The type of the server's own text: its variables, and the columns of its views. */
export function systemText(version: ServerVersion): DataType {
  return resolveType({ name: 'varchar', length: 8192 }, {}, version);
}
