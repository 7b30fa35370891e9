import BTree from 'sorted-btree';
import type { IndexAddress, IndexDefinition, KeyPart, Row } from '../catalog/schema.js';
import { comparatorOf, keyPrefix, type Value } from '../values/index.js';
import { type IndexRecord, type Key, type KeyRange, type Position, SUPREMUM } from './record.js';

type Comparator = (a: Position, b: Position) => number;

export const INDEX_START: Position = { key: [], side: -1 };
const FIRST_HEAP_NUMBER = 2;

/** The records of one index in key order, delete-marked ones included. Copies share their nodes. */
export class Index {
  /** It has held a delete-marked record at some time. */
  private everMarked = false;

  private constructor(
    readonly address: IndexAddress,
    readonly compare: Comparator,
    private readonly tree: BTree<Position, undefined>,
    private nextHeapNumber: number,
  ) {}

  static empty(address: IndexAddress): Index {
    const compare = positionComparator(address.index);
    return new Index(address, compare, new BTree(undefined, compare), FIRST_HEAP_NUMBER);
  }

  clone(): Index {
    const copy = new Index(this.address, this.compare, this.tree.clone(), this.nextHeapNumber);
    copy.everMarked = this.everMarked;
    return copy;
  }

  get size(): number {
    return this.tree.size;
  }

  after(position: Position): IndexRecord {
    // Rows mostly arrive in key order, and then no search is needed.
    const last = this.tree.maxKey();
    if (!last || this.compare(position, last) >= 0) return SUPREMUM;
    return this.tree.nextHigherKey(position) as IndexRecord;
  }

  before(position: Position): IndexRecord | undefined {
    return this.tree.nextLowerKey(position) as IndexRecord | undefined;
  }

  /** The current version of the record with this whole key. */
  find(key: Key): IndexRecord | undefined {
    const record = this.after({ key, side: -1 });
    return this.startsWith(record, key) ? record : undefined;
  }

  /** The latest version of a record; the record itself if it is gone, or is the supremum. */
  current(record: IndexRecord): IndexRecord {
    return record === SUPREMUM ? record : (this.find(record.key) ?? record);
  }

  startsWith(record: IndexRecord, prefix: Key): boolean {
    return record !== SUPREMUM && this.compareToPrefix(record, prefix) === 0;
  }

  compareToPrefix(record: IndexRecord, prefix: Key): number {
    return this.compare(record, { key: prefix, side: 0 });
  }

  count(range: KeyRange): number {
    if (!range.low && !range.high) return this.size;
    const [start, end] = [startOf(range), endOf(range)];
    return this.compare(start, end) < 0 ? this.tree.forRange(start, end, false) : 0;
  }

  records(): IndexRecord[] {
    return this.tree.keysArray() as IndexRecord[];
  }

  liveRecords(): IndexRecord[] {
    return this.everMarked ? this.records().filter((record) => !record.deleteMarked) : this.records();
  }

  get liveSize(): number {
    return this.everMarked ? this.liveRecords().length : this.size;
  }

  keyOf(row: Row): Key {
    const { fields } = this.address.index;
    const key = new Array<Value>(fields.length);
    for (let field = 0; field < key.length; field++) {
      const { column, prefixLength } = fields[field] as KeyPart;
      const value = row[column.position] as Value;
      key[field] = prefixLength === undefined || value === null ? value : keyPrefix(value, column.type, prefixLength);
    }
    return key;
  }

  takeHeapNumber(): number {
    return this.nextHeapNumber++;
  }

  /** Adds the record, or replaces the version with the same key. */
  put(record: IndexRecord): void {
    this.everMarked ||= record.deleteMarked;
    this.tree.set(record, undefined, true);
  }

  remove(record: IndexRecord): void {
    this.tree.delete(record);
  }
}

export function startOf({ low }: KeyRange): Position {
  return low ? { key: low.key, side: low.inclusive ? -1 : 1 } : INDEX_START;
}

export function endOf({ high }: KeyRange): Position {
  return high ? { key: high.key, side: high.inclusive ? 1 : -1 } : SUPREMUM;
}

function positionComparator({ fields }: IndexDefinition): Comparator {
  const comparators = fields.map(({ column, descending }) => {
    const ascending = comparatorOf(column.type);
    return descending ? (a: Value, b: Value): number => ascending(b, a) : ascending;
  });
  const compareHeads = comparators[0] as (a: Value, b: Value) => number;
  return (a, b) => {
    const left = a.head ?? a.key[0];
    const right = b.head ?? b.key[0];
    const order = left === right || left === undefined || right === undefined ? 0 : compareHeads(left, right);
    return order || compareRest(a, b);
  };

  function compareRest(a: Position, b: Position): number {
    const shared = Math.min(a.key.length, b.key.length);
    for (let field = 1; field < shared; field++) {
      const left = a.key[field] as Value;
      const right = b.key[field] as Value;
      if (left === right) continue;
      const order = (comparators[field] as (a: Value, b: Value) => number)(left, right);
      if (order !== 0) return order;
    }
    if (a.key.length === b.key.length) return a.side - b.side;
    return a.key.length < b.key.length ? a.side : -b.side;
  }
}
