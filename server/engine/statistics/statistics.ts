import type { IndexDefinition, TableDefinition } from '../catalog/schema.js';
import type { KeyRange } from '../storage/record.js';

/** All that the planner knows of a table's contents. Partitions are given by number; absent means all. */
export interface Statistics {
  readonly definition: TableDefinition;
  /**
   * `counted` from the rows, which are the whole table; `measured` on a sample that is large enough to show how the
   * values are spread; `stated` for a size with too few rows to tell; `supposed` for a table that nobody has described.
   */
  readonly basis: 'counted' | 'measured' | 'stated' | 'supposed';
  /** Of the clustered index. */
  readonly leafPages: number;
  rows(partitions?: readonly number[]): number;
  /** How many rows of one partition share a value of the index's first `fields` fields. */
  rowsPerKey(index: IndexDefinition, fields: number): number;
  recordsIn(index: IndexDefinition, range: KeyRange, partitions?: readonly number[]): number;
  recordsPerPage(index: IndexDefinition): number;
}
