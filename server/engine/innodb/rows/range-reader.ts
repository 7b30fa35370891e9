import type { Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import { endOf, INDEX_START, type Index, startOf } from '../../storage/index-tree.js';
import { type IndexRecord, type Key, type KeyRange, type Position, SUPREMUM } from '../../storage/record.js';
import type { InnoDbContext } from '../context.js';
import type { Cursor, Scan } from './scan.js';

/** Walks one range of one index. */
export abstract class RangeReader implements Cursor {
  provisional = false;
  protected readonly index: Index;
  protected readonly clustered: Index;
  /** The key, if the range holds just the records that start with it. */
  protected readonly exactKey: Key | undefined;
  protected readonly backward: boolean;
  /** The next record is the one beyond this. */
  protected position: Position;
  private readonly end: Position;

  constructor(
    protected readonly context: InnoDbContext,
    protected readonly scan: Scan,
    protected readonly range: KeyRange,
    protected readonly part: number,
  ) {
    this.index = scan.table.index(scan.index, part);
    this.clustered = scan.table.index(scan.table.definition.clustered, part);
    this.exactKey = exactKeyOf(range, this.index);
    // Records with one whole key are in no order that was asked for, so a backward range scan reads them forward.
    const unordered =
      scan.method === 'range' && this.exactKey?.length === scan.index.parts.length && !scan.ordersByRowKey;
    this.backward = scan.backward && !unordered;
    this.position = this.backward ? endOf(range) : startOf(range);
    this.end = this.backward ? startOf(range) : endOf(range);
  }

  abstract next(): Running<Row | undefined>;

  abstract reject(): void;

  /** Undefined before the first record; the supremum after the last. */
  protected upcoming(): IndexRecord | undefined {
    const { index, position, backward } = this;
    const record = backward ? index.before(position) : index.after(position);
    const beyond = record ?? INDEX_START;
    this.context.recorder.onRead?.(index, backward ? beyond : position, backward ? position : beyond);
    return record;
  }

  protected isPastEnd(record: IndexRecord): boolean {
    if (record === SUPREMUM) return true;
    const order = this.index.compare(record, this.end);
    return this.backward ? order < 0 : order > 0;
  }

  protected rowRecordOf(record: IndexRecord): IndexRecord | undefined {
    return this.index === this.clustered ? record : this.clustered.find(this.clustered.keyOf(record.row));
  }
}

export function exactKeyOf({ low, high }: KeyRange, index: Index): Key | undefined {
  if (!low?.inclusive || !high?.inclusive || low.key.length !== high.key.length) return undefined;
  return index.compare({ key: low.key, side: 0 }, { key: high.key, side: 0 }) === 0 ? low.key : undefined;
}
