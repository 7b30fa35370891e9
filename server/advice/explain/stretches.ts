import { Index, type IndexAddress, type IndexRecord, type RecordLock, SUPREMUM } from '../../engine/index.js';
import { endsText, keyText } from '../wording/keys.js';
import type { RecordBelow } from './neighbours.js';

/** An unbroken piece of one index that some locks cover. */
export interface Stretch {
  address: IndexAddress;
  /** Undefined at the start of the index. */
  low: IndexRecord | undefined;
  high: IndexRecord;
  includesLow: boolean;
  includesHigh: boolean;
  /** How many it covers. With no gaps, it is a run of neighbouring records that can be inserted between. */
  records: number;
  gaps: number;
}

/** What is locked of one record and the gap before it. */
interface Cell {
  record: IndexRecord;
  below: IndexRecord | undefined;
  coversRecord: boolean;
  coversGap: boolean;
  /** The cell that continues this one downward. */
  next: Cell | undefined;
  continuesAnother: boolean;
}

export function coversRecord(lock: RecordLock): boolean {
  return lock.extent === 'record' || (lock.extent === 'next-key' && lock.record !== SUPREMUM);
}

export function coversGap(lock: RecordLock): boolean {
  return lock.extent !== 'record';
}

/** Joins locks on one index, given in the order of their requests, into stretches in index order. */
export function stretchesOf(locks: readonly RecordLock[], below: RecordBelow): Stretch[] {
  const address = locks[0]?.address;
  if (!address) return [];
  const stretches: Stretch[] = [];
  for (const top of linkedCells(locks, below)) {
    if (top.continuesAnother) continue;
    for (let cell: Cell | undefined = top; cell; ) {
      const { stretch, rest } = descend(address, cell);
      stretches.push(stretch);
      cell = rest;
    }
  }
  if (stretches.length < 2) return stretches;
  const { compare } = Index.empty(address);
  return stretches.sort((a, b) => compare(a.high, b.high));
}

function linkedCells(locks: readonly RecordLock[], below: RecordBelow): Iterable<Cell> {
  const cells = new Map<number, Cell>();
  for (const lock of locks) {
    const { record } = lock;
    let cell = cells.get(record.heapNumber);
    if (!cell) {
      cell = {
        record,
        below: below(lock),
        coversRecord: false,
        coversGap: false,
        next: undefined,
        continuesAnother: false,
      };
      cells.set(record.heapNumber, cell);
    }
    cell.coversRecord ||= coversRecord(lock);
    cell.coversGap ||= coversGap(lock);
    const split = lock.reason === 'inherited-by-insert' && lock.origin && cells.get(lock.origin.record.heapNumber);
    if (split) split.below = record;
  }
  for (const cell of cells.values()) {
    const next = cell.below && cells.get(cell.below.heapNumber);
    if (!next?.coversRecord || next.continuesAnother || (next.coversGap && !cell.coversGap)) continue;
    cell.next = next;
    next.continuesAnother = true;
  }
  return cells.values();
}

/** A stretch with gaps ends on the first record whose own gap is free. */
function descend(address: IndexAddress, top: Cell): { stretch: Stretch; rest: Cell | undefined } {
  let bottom = top;
  let records = Number(top.coversRecord);
  let gaps = Number(top.coversGap);
  while (bottom.next && bottom.coversGap === top.coversGap) {
    bottom = bottom.next;
    records++;
    gaps += Number(bottom.coversGap);
  }
  const low = bottom.coversGap ? bottom.below : bottom.record;
  const ends = { low, high: top.record, includesLow: !bottom.coversGap, includesHigh: top.coversRecord };
  return { stretch: { address, ...ends, records, gaps }, rest: bottom.next };
}

export function isWholeIndex({ low, high }: Stretch): boolean {
  return !low && high === SUPREMUM;
}

/** `(90, 102]` with gaps; `102` or `90 to 102` for records alone. */
export function intervalText(stretch: Stretch): string {
  const key = keyText(stretch.address, stretch.high);
  if (stretch.gaps === 0 && stretch.low && keyText(stretch.address, stretch.low) === key) return key;
  const [low, high] = endsText(stretch.address, stretch.low, stretch.high);
  if (stretch.gaps === 0) return stretch.records === 2 ? `${low}, ${high}` : `${low} to ${high}`;
  return `${stretch.includesLow ? '[' : '('}${low}, ${high}${stretch.includesHigh ? ']' : ')'}`;
}

export function total(stretches: readonly Stretch[], of: 'records' | 'gaps'): number {
  return stretches.reduce((sum, stretch) => sum + stretch[of], 0);
}
