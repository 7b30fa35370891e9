import { groupBy } from '../../advice/wording/words.js';
import { type Index, type IndexRecord, type RecordLock, SUPREMUM } from '../../engine/index.js';
import { areTwins, type Batch } from './alike.js';
import type { Piece } from './folding.js';

/** Neighbouring records with twin locks. Each of `columns` has one lock for each record. */
interface Segment extends Piece {
  columns: RecordLock[][];
}

/** One index and its locks, by position. The supremum stands last. */
export class Layout {
  readonly records: IndexRecord[];
  /** Those that have locks, in order. */
  readonly segments: Segment[] = [];
  private readonly locks: Map<number, RecordLock[]>;
  private positions: Map<number, number> | undefined;

  constructor(index: Index, standing: Iterable<RecordLock>) {
    this.records = [...index.records(), SUPREMUM];
    this.locks = groupBy(standing, (lock) => lock.record.heapNumber);
    for (let position = 0; position < this.records.length; position++) this.addToSegments(position);
  }

  locksAt(position: number): RecordLock[] {
    const record = this.records[position];
    return (record && this.locks.get(record.heapNumber)) ?? [];
  }

  positionOf({ heapNumber }: IndexRecord): number | undefined {
    this.positions ??= new Map(this.records.map((record, position) => [record.heapNumber, position]));
    return this.positions.get(heapNumber);
  }

  /** Takes in a new version of a record; false if the record itself is new. */
  replace(record: IndexRecord): boolean {
    const position = this.positionOf(record);
    if (position !== undefined) this.records[position] = record;
    return position !== undefined;
  }

  batchesIn({ start, end }: Piece): Batch<RecordLock>[] {
    return this.segments
      .filter((segment) => segment.start < end && start < segment.end)
      .flatMap((segment) => {
        const [from, to] = [Math.max(start, segment.start) - segment.start, Math.min(end, segment.end) - segment.start];
        return segment.columns.map((locks) => ({ locks, from, to }));
      });
  }

  private addToSegments(position: number): void {
    const here = this.locksAt(position);
    if (here.length === 0) return;
    const last = this.segments.at(-1);
    const continues =
      last?.end === position &&
      last.columns.length === here.length &&
      here.every((lock, column) => areTwins(lock, last.columns[column]?.[0] ?? lock));
    if (!continues) {
      this.segments.push({ start: position, end: position + 1, columns: here.map((lock) => [lock]) });
      return;
    }
    last.end++;
    for (const [column, lock] of here.entries()) last.columns[column]?.push(lock);
  }
}
