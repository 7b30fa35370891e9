import type { IndexDefinition, Row } from '../../catalog/schema.js';
import type { Cursor } from '../../innodb/rows/scan.js';
import type { Running } from '../../running.js';
import type { MergeAccess, RangeAccess } from '../plan/plan.js';
import { equalRange } from '../plan/ranges.js';
import { compareRows, isWithin, keyOf } from './row-keys.js';
import type { ScanOptions } from './table-readers.js';

type Open = (index: IndexDefinition, scan: ScanOptions) => Cursor;

/** Rows in the order of the clustered index, of which only the key can be relied on. */
type KeyStream = Pick<Cursor, 'next'>;

/** Reads several indexes for row keys, and then the rows themselves from the clustered index. */
export class MergeCursor implements Cursor {
  readonly provisional = false;
  private keys: KeyStream | undefined;
  private current: Cursor | undefined;

  constructor(
    private readonly access: MergeAccess,
    private readonly clustered: IndexDefinition,
    private readonly open: Open,
  ) {
    this.keys = keyStream(access, clustered, open);
  }

  reject(): void {
    this.current?.reject();
  }

  *next(): Running<Row | undefined> {
    const { access, clustered } = this;
    while (this.keys) {
      const found = yield* this.keys.next();
      if (!found) {
        const last = access.kind === 'sort-union' ? clusteredScan(access) : undefined;
        this.keys = undefined;
        this.current = last && this.open(clustered, { method: 'range', ranges: last.ranges });
      } else if (access.covering) return found;
      else {
        this.current = this.open(clustered, {
          method: 'lookup',
          ranges: [equalRange(keyOf(clustered, found))],
          covering: false,
        });
        const row = yield* this.current.next();
        if (row) return row;
      }
    }
    return this.current && (yield* this.current.next());
  }
}

/** A sort-union reads its ranges of the clustered index last, and directly. */
function clusteredScan({ scans }: MergeAccess): RangeAccess | undefined {
  return scans.findLast((scan): scan is RangeAccess => scan.kind === 'range' && scan.index.clustered);
}

function keyStream(access: MergeAccess | RangeAccess, clustered: IndexDefinition, open: Open): KeyStream {
  const cursorOf = ({ index, ranges }: RangeAccess): Cursor => open(index, { method: 'range', ranges, covering: true });
  if (access.kind === 'range') return cursorOf(access);
  if (access.kind === 'intersection') {
    const cursors = access.scans.flatMap((scan) => (scan.kind === 'range' ? [cursorOf(scan)] : []));
    return new Intersection(clustered, cursors, access.clustered);
  }
  const last = access.kind === 'sort-union' ? clusteredScan(access) : undefined;
  const streams = access.scans.filter((scan) => scan !== last).map((scan) => keyStream(scan, clustered, open));
  return access.kind === 'union' ? new Union(clustered, streams) : new SortedUnion(clustered, streams, last);
}

/** Each scan in turn catches up with the furthest, until all stand on one row. */
class Intersection implements KeyStream {
  constructor(
    private readonly clustered: IndexDefinition,
    private readonly cursors: Cursor[],
    private readonly tested: RangeAccess | undefined,
  ) {}

  *next(): Running<Row | undefined> {
    const { cursors, clustered } = this;
    let leader = cursors[0] as Cursor;
    let furthest = yield* this.advance(leader, undefined);
    for (let agreed = 1, turn = 1; furthest && agreed < cursors.length; turn++) {
      const cursor = cursors[turn % cursors.length] as Cursor;
      const row = yield* this.advance(cursor, furthest);
      if (row && compareRows(clustered, row, furthest) === 0) agreed++;
      else {
        if (row) leader.reject();
        [furthest, leader, agreed] = [row, cursor, 1];
      }
    }
    return furthest;
  }

  /** The cursor's next row that is not before `least`, and that the clustered ranges allow. */
  private *advance(cursor: Cursor, least: Row | undefined): Running<Row | undefined> {
    const { clustered, tested } = this;
    for (let row = yield* cursor.next(); row; row = yield* cursor.next()) {
      if ((!least || compareRows(clustered, row, least) >= 0) && (!tested || isWithin(clustered, row, tested.ranges)))
        return row;
      cursor.reject();
    }
    return undefined;
  }
}

/** Each scan is read one row ahead. */
class Union implements KeyStream {
  private readonly heads: (Row | undefined)[] = [];
  private previous: Row | undefined;

  constructor(
    private readonly clustered: IndexDefinition,
    private readonly streams: KeyStream[],
  ) {}

  *next(): Running<Row | undefined> {
    const { heads, streams, clustered } = this;
    for (const stream of streams.slice(heads.length)) heads.push(yield* stream.next());
    for (;;) {
      const least = heads.reduce((a, b) => (b && (!a || compareRows(clustered, b, a) < 0) ? b : a), undefined);
      if (!least) return undefined;
      const position = heads.indexOf(least);
      heads[position] = yield* (streams[position] as KeyStream).next();
      if (this.previous && compareRows(clustered, this.previous, least) === 0) continue;
      this.previous = least;
      return least;
    }
  }
}

/** Every scan is read to its end before the first row is fetched. */
class SortedUnion implements KeyStream {
  /** The next row stands last. */
  private rows: Row[] | undefined;

  constructor(
    private readonly clustered: IndexDefinition,
    private readonly streams: KeyStream[],
    private readonly readLater: RangeAccess | undefined,
  ) {}

  *next(): Running<Row | undefined> {
    this.rows ??= yield* this.collect();
    return this.rows.pop();
  }

  private *collect(): Running<Row[]> {
    const { clustered, readLater } = this;
    const rows: Row[] = [];
    for (const stream of this.streams) {
      for (let row = yield* stream.next(); row; row = yield* stream.next()) {
        if (!readLater || !isWithin(clustered, row, readLater.ranges)) rows.push(row);
      }
    }
    rows.sort((a, b) => compareRows(clustered, b, a));
    return rows.filter((row, i) => i === 0 || compareRows(clustered, row, rows[i - 1] as Row) !== 0);
  }
}
