import type { Value } from '../values/index.js';

/** The values from `low` to `high`, both included. */
export interface Bucket {
  low: Value;
  high: Value;
  /** Of all the table's rows. */
  share: number;
  distinct: number;
}

/** What the user has said of a production table. It goes by lower-case names, and so outlives an ALTER. */
export interface StatedSize {
  rows: number;
  /** Of the clustered index. */
  pages: number | undefined;
  /** For each index, the number of distinct values of its first column, of its first two, and so on. */
  cardinalities: ReadonlyMap<string, readonly number[]>;
  /** For each column, its buckets in ascending order. */
  histograms: ReadonlyMap<string, readonly Bucket[]>;
}
