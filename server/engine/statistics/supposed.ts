import type { Column, IndexDefinition, TableDefinition } from '../catalog/schema.js';
import type { KeyRange } from '../storage/record.js';
import type { Statistics } from './statistics.js';

/** How many rows share a value of a column that tables are joined by. */
const ROWS_FOR_A_JOINED_KEY = 10;

/** Of a table as it might be: so many rows, of which the condition on each column lets a given share through. */
export class SupposedStatistics implements Statistics {
  readonly definition: TableDefinition;
  readonly basis = 'supposed';

  constructor(
    private readonly actual: Statistics,
    private readonly size: number,
    private readonly shares: ReadonlyMap<Column, number>,
  ) {
    this.definition = actual.definition;
  }

  get leafPages(): number {
    return Math.ceil(this.size / this.recordsPerPage(this.definition.clustered));
  }

  rows(partitions?: readonly number[]): number {
    return partitions ? (this.size * partitions.length) / (this.definition.partitioning?.names.length ?? 1) : this.size;
  }

  rowsPerKey(index: IndexDefinition, fields: number): number {
    return index.unique && fields >= index.parts.length ? 1 : Math.max(1, this.size * this.shareOf(index, fields));
  }

  recordsIn(index: IndexDefinition, { low, high }: KeyRange, partitions?: readonly number[]): number {
    const fields = Math.max(low?.key.length ?? 0, high?.key.length ?? 0);
    return Math.ceil(this.rows(partitions) * this.shareOf(index, fields));
  }

  recordsPerPage(index: IndexDefinition): number {
    return this.actual.recordsPerPage(index);
  }

  private shareOf({ fields }: IndexDefinition, count: number): number {
    const shares = fields
      .slice(0, count)
      .map(({ column }) => this.shares.get(column) ?? ROWS_FOR_A_JOINED_KEY / this.size);
    return shares.reduce((product, share) => product * share, 1);
  }
}

/** A table's statistics after the estimates for some of its indexes have drifted by a factor. */
export class DriftedStatistics implements Statistics {
  readonly definition: TableDefinition;
  readonly basis = 'supposed';
  readonly leafPages: number;

  constructor(
    private readonly actual: Statistics,
    private readonly indexes: readonly IndexDefinition[],
    private readonly factor: number,
  ) {
    this.definition = actual.definition;
    this.leafPages = actual.leafPages;
  }

  rows(partitions?: readonly number[]): number {
    return this.actual.rows(partitions);
  }

  rowsPerKey(index: IndexDefinition, fields: number): number {
    return this.actual.rowsPerKey(index, fields);
  }

  recordsIn(index: IndexDefinition, range: KeyRange, partitions?: readonly number[]): number {
    const records = this.actual.recordsIn(index, range, partitions);
    return this.indexes.includes(index) ? Math.min(this.rows(), Math.round(records * this.factor)) : records;
  }

  recordsPerPage(index: IndexDefinition): number {
    return this.actual.recordsPerPage(index);
  }
}
