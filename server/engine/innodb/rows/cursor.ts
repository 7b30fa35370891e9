import { ER } from '../../../base/server-errors.js';
import type { Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { KeyRange } from '../../storage/record.js';
import type { LockReason } from '../../trace/lock.js';
import type { Value } from '../../values/index.js';
import type { InnoDbContext } from '../context.js';
import { LockingReader } from './locking-reader.js';
import { exactKeyOf, type RangeReader } from './range-reader.js';
import type { Cursor, Scan } from './scan.js';
import { SnapshotReader } from './snapshot-reader.js';
import { sharesRows } from './table-locks.js';

const WHOLE_TABLE = [0];

/** Reads a scan's ranges in turn, and within each the partitions: in turn too, or merged when order matters. */
export class ScanCursor implements Cursor {
  private rangesRead = 0;
  /** The current range's readers that have not reached their end. */
  private readers: RangeReader[] = [];
  /** In a merge, the row at which each reader stands. */
  private heads: Map<RangeReader, Row> | undefined;
  private last: RangeReader | undefined;

  constructor(
    private readonly context: InnoDbContext,
    private readonly scan: Scan,
    private readonly reason: LockReason | undefined,
  ) {}

  get provisional(): boolean {
    return this.last?.provisional ?? false;
  }

  reject(): void {
    this.last?.reject();
  }

  *next(): Running<Row | undefined> {
    while (this.readers.length > 0 || this.openNextRange()) {
      if (this.heads) {
        const row = yield* this.nextMerged(this.heads);
        if (row) return row;
        continue;
      }
      this.last = this.readers[0] as RangeReader;
      const row = yield* this.last.next();
      if (row) return row;
      this.readers.shift();
    }
    return undefined;
  }

  private openNextRange(): boolean {
    const { context, scan, reason } = this;
    if (this.rangesRead === scan.ranges.length) return false;
    const range = scan.ranges[scan.backward ? scan.ranges.length - 1 - this.rangesRead : this.rangesRead] as KeyRange;
    this.rangesRead++;
    const { view } = context.transaction;
    if ((view ?? Number.POSITIVE_INFINITY) < scan.table.createdAt || scan.table.isNewerThan(view, scan.index)) {
      throw new SqlError(ER.TABLE_DEF_CHANGED, 'Table definition has changed, please retry transaction');
    }
    const locks = scan.lock !== undefined && sharesRows(context, scan.table);
    const parts = partsFor(scan, range);
    const shared = { reason, endReached: false };
    this.readers = parts.map((part) =>
      locks ? new LockingReader(context, scan, range, part, shared) : new SnapshotReader(context, scan, range, part),
    );
    this.heads = parts.length > 1 && isMerged(scan, range, context) ? new Map() : undefined;
    return parts.length > 0;
  }

  private *nextMerged(heads: Map<RangeReader, Row>): Running<Row | undefined> {
    for (const reader of this.readers) {
      const row = heads.get(reader) ?? (yield* reader.next());
      if (row) heads.set(reader, row);
    }
    this.readers = this.readers.filter((reader) => heads.has(reader));
    if (this.readers.length === 0) return undefined;
    const index = this.scan.table.index(this.scan.index);
    const positionOf = (reader: RangeReader) => ({ key: index.keyOf(heads.get(reader) as Row), side: 0 }) as const;
    const direction = this.scan.backward ? -1 : 1;
    this.last = this.readers.reduce((first, reader) =>
      direction * index.compare(positionOf(reader), positionOf(first)) < 0 ? reader : first,
    );
    const row = heads.get(this.last);
    heads.delete(this.last);
    return row;
  }
}

/** A key that has all of the deciding columns is looked for in its own partition alone. */
function partsFor({ table, index, partitions }: Scan, range: KeyRange): readonly number[] {
  const { partitioning } = table.definition;
  if (!partitioning) return WHOLE_TABLE;
  const parts = partitions ?? table.parts.map((_, part) => part);
  const row: Value[] = [];
  for (const [field, value] of (exactKeyOf(range, table.index(index)) ?? []).entries())
    row[index.fields[field]?.column.position ?? 0] = value;
  if (partitioning.columns.some(({ position }) => row[position] === undefined)) return parts;
  const own = partitioning.locate(row);
  return parts.filter((part) => part === own);
}

function isMerged({ sorted, backward, method }: Scan, { low, high }: KeyRange, context: InnoDbContext): boolean {
  return sorted === true || backward || (context.ordersRanges && method === 'range' && (low ?? high) !== undefined);
}
