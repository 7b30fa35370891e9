import type { Row } from '../../catalog/schema.js';
import type { Cursor } from '../../innodb/rows/scan.js';
import type { Running } from '../../running.js';
import type { Bound, Key, KeyRange } from '../../storage/record.js';
import type { LooseAccess } from '../plan/plan.js';
import { equalKey } from '../plan/ranges.js';
import { compareToKey, isWithin, keyOf } from './row-keys.js';
import type { ScanOptions } from './table-readers.js';

function extended(prefix: Key, bound: Bound | undefined): Bound {
  return { key: [...prefix, ...(bound?.key ?? [])], inclusive: bound?.inclusive ?? true };
}

/** Jumps from group to group of an index. Only the records that it lands on are locked. */
export class LooseCursor implements Cursor {
  readonly provisional = false;
  /** A skip scan's cursor within the present group. */
  private current: Cursor | undefined;
  private range = 0;
  private group: Key | undefined;
  private readonly found: Row[] = [];
  /** The index's last record. Reading it first tells a search by groups where to stop. */
  private last: Row | undefined;

  constructor(
    private readonly access: LooseAccess,
    private readonly open: (scan: ScanOptions) => Cursor,
  ) {}

  reject(): void {
    this.current?.reject();
  }

  *next(): Running<Row | undefined> {
    const { kind, index, prefix, inner } = this.access;
    for (;;) {
      const row = this.found.shift() ?? (this.current && (yield* this.current.next()));
      if (row) return row;
      const first = yield* this.nextGroup();
      if (!first) return undefined;
      const group = keyOf(index, first, prefix);
      const ranges = inner.map(({ low, high }) => ({ low: extended(group, low), high: extended(group, high) }));
      this.group = group;
      if (kind === 'skip-scan') this.current = this.open({ method: 'range', ranges });
      else for (const range of ranges) yield* this.readEnds(first, range);
    }
  }

  private seek(range: KeyRange, backward = false): Running<Row | undefined> {
    return this.open({ method: 'range', ranges: [range], backward, sorted: true }).next();
  }

  private *nextGroup(): Running<Row | undefined> {
    const { kind, index, ranges } = this.access;
    this.current = undefined;
    if (kind === 'group-skip') {
      this.last ??= yield* this.seek({}, true);
      if (!this.last || (this.group && compareToKey(index, this.last, this.group) <= 0)) return undefined;
    }
    for (let range = ranges[this.range]; range; range = ranges[++this.range]) {
      const start = equalKey(range) ? range : { low: range.low };
      const row = yield* this.seek(this.group ? { low: { key: this.group, inclusive: false } } : start);
      if (row && isWithin(index, row, [range])) return row;
      this.group = undefined;
    }
    return undefined;
  }

  private *readEnds(first: Row, range: { low: Bound; high: Bound }): Running<void> {
    const { reads, prefix, index } = this.access;
    const keep = (row: Row | undefined): void => {
      if (row && isWithin(index, row, [range])) this.found.push(row);
    };
    if (reads.first) {
      const row = range.low.key.length === prefix ? first : yield* this.seek({ low: range.low });
      keep(row);
      // MIN passes over NULLs.
      if (row && reads.least && row[reads.least.position] === null) {
        const length = index.fields.findIndex(({ column }) => column === reads.least) + 1;
        keep(yield* this.seek({ low: { key: keyOf(index, row, length), inclusive: false } }));
      }
    }
    if (reads.last) keep(yield* this.seek({ high: range.high }, true));
  }
}
