import type { Row } from '../catalog/schema.js';
import type { Value } from '../values/index.js';

export type Key = readonly Value[];

/** A place in an index: a record, or just before or just after all records that start with `key`. */
export interface Position {
  readonly key: Key;
  readonly side: -1 | 0 | 1;
  /** The key's first field, kept at hand because most comparisons need no more. */
  readonly head?: Value;
}

/** One version of an index record. Never changed, so copies of a database and the trace can share it. */
export interface IndexRecord extends Position {
  /** The same in all versions of the record, and unique in its index. Locks attach to it. */
  readonly heapNumber: number;
  readonly deleteMarked: boolean;
  /** The id of the transaction that wrote this version; 0 for the set-up. */
  readonly writer: number;
  /** The whole row in a clustered record; in a secondary one, the row that it was made from. */
  readonly row: Row;
  readonly previous: IndexRecord | undefined;
}

/** The pseudo-record after the last one. A lock on it covers the gap at the end of the index. */
export const SUPREMUM: IndexRecord = {
  key: [],
  side: 1,
  head: undefined,
  heapNumber: 1,
  deleteMarked: false,
  writer: 0,
  row: [],
  previous: undefined,
};

export interface Bound {
  /** The first fields of a key. */
  key: Key;
  inclusive: boolean;
}

/** In the index's own order, so on a descending index `low` has the greater value. An absent bound is open. */
export interface KeyRange {
  low?: Bound;
  high?: Bound;
}
