import type { IndexDefinition, KeyPart } from '../../catalog/schema.js';
import type { Bound, Key, KeyRange } from '../../storage/record.js';
import type { Value } from '../../values/index.js';
import { indexOnlyCost, rowReadCost, rowsPerKey } from './costs.js';
import { type End, type Interval, isPoint, type KeyTree } from './intervals.js';
import type { Planning, RangeAccess, StoredTable } from './plan.js';

/** InnoDB counts a range of up to this many pages. A longer one it estimates, doubles, and caps at half the table. */
const PAGES_COUNTED = 10;
const UNCOUNTED_MARGIN = 2;
const MOST_ESTIMATED = 0.5;
/** `eq_range_index_dive_limit`: from this many keys on, the statistics are asked instead of the index. */
const MOST_DIVES = 200;
const MOST_OLD_DIVES = 10;
/** The fixed price of using ranges, which decides ties against them. */
const RANGE_SET_UP = 0.01;

type Side = 'low' | 'high';

/** A range whose bounds are one object is a search for equal keys. */
export function equalRange(key: Key): KeyRange {
  const bound = { key, inclusive: true };
  return { low: bound, high: bound };
}

export function equalKey({ low, high }: KeyRange): Key | undefined {
  return low === high ? low?.key : undefined;
}

/** It names at most one live record. */
export function isUniqueRange(index: IndexDefinition, range: KeyRange): boolean {
  const key = equalKey(range);
  return index.unique && key?.length === index.parts.length && !key.includes(null);
}

/** The ranges in index order. A later field narrows a range only as far as the bounds before it are inclusive. */
export function keyRanges(tree: KeyTree, parts: readonly KeyPart[], prefix: Key = []): KeyRange[] {
  return inIndexOrder(tree, parts).flatMap((interval) => {
    const { next } = interval;
    if (!isPoint(interval, tree.compare)) {
      return {
        low: boundOf(tree, interval, 'low', parts, prefix),
        high: boundOf(tree, interval, 'high', parts, prefix),
      };
    }
    const key = [...prefix, interval.low?.value as Value];
    return next?.part === tree.part + 1 ? keyRanges(next, parts, key) : equalRange(key);
  });
}

function inIndexOrder(tree: KeyTree, parts: readonly KeyPart[]): Interval[] {
  return parts[tree.part]?.descending ? tree.intervals.toReversed() : tree.intervals;
}

function endOf(tree: KeyTree, interval: Interval, side: Side, parts: readonly KeyPart[]): End | undefined {
  return (side === 'low') !== parts[tree.part]?.descending ? interval.low : interval.high;
}

function boundOf(
  tree: KeyTree,
  interval: Interval,
  side: Side,
  parts: readonly KeyPart[],
  prefix: Key,
): Bound | undefined {
  const end = endOf(tree, interval, side, parts);
  if (!end) return prefix.length > 0 ? { key: prefix, inclusive: true } : undefined;
  const key = [...prefix, end.value];
  const { next } = interval;
  if (end.open || next?.part !== tree.part + 1) return { key, inclusive: !end.open };
  return boundOf(next, inIndexOrder(next, parts).at(side === 'low' ? 0 : -1) as Interval, side, parts, key);
}

/** What InnoDB answers when asked how many records a range holds: never none. */
export function countRange({ statistics, partitions }: StoredTable, index: IndexDefinition, range: KeyRange): number {
  const records = statistics.recordsIn(index, range, partitions);
  const isCounted = records <= PAGES_COUNTED || records <= PAGES_COUNTED * statistics.recordsPerPage(index);
  return Math.max(
    1,
    isCounted
      ? records
      : Math.min(records * UNCOUNTED_MARGIN, Math.floor(statistics.rows(partitions) * MOST_ESTIMATED)),
  );
}

/** InnoDB answers with the number of its error, which the optimizer takes for a count. */
const ROWS_OF_AN_UNUSABLE_INDEX = 159;

function estimateRows(planning: Planning, stored: StoredTable, index: IndexDefinition, ranges: KeyRange[]): number {
  const { dialect } = planning;
  const trustsStatistics =
    ranges.filter(equalKey).length >= (dialect.optimizer.moreIndexDives ? MOST_DIVES : MOST_OLD_DIVES);
  let rows = 0;
  for (const range of ranges) {
    const key = equalKey(range);
    if (isUniqueRange(index, range)) rows += 1;
    else if (stored.table.isNewerThan(planning.readView, index)) rows += ROWS_OF_AN_UNUSABLE_INDEX;
    else if (trustsStatistics && key && !key.includes(null))
      rows += Math.floor(rowsPerKey(dialect, stored.statistics, index, key.length));
    else if (dialect.optimizer.revisedRangeEstimates) rows += countRange(stored, index, range);
    else rows += miscounted(stored.statistics.recordsIn(index, range, [0]), range);
  }
  return rows;
}

export function rangeAccess(
  planning: Planning,
  stored: StoredTable,
  index: IndexDefinition,
  tree: KeyTree,
  indexOnly: boolean,
): RangeAccess {
  const { costs } = planning;
  const ranges = keyRanges(tree, index.fields);
  const rows = estimateRows(planning, stored, index, ranges);
  const reading =
    indexOnly && !index.clustered && (rows > 2 || planning.dialect.optimizer.revisedRangeEstimates)
      ? indexOnlyCost(costs, stored.statistics, index, rows)
      : rowReadCost(costs, stored.statistics, index, ranges.length, rows);
  const partCount = depthOf(tree);
  const price = planning.dialect.rangePrices?.[index.clustered ? 'clustered' : indexOnly ? 'covering' : 'secondary'];
  const cost = price
    ? price.once + ranges.length * price.range + rows * price.row
    : reading + rows * costs.row + RANGE_SET_UP;
  return {
    kind: 'range',
    index,
    ranges,
    partCount,
    rows,
    cost,
    inRowOrder: index.clustered || (ranges.length === 1 && fixesEveryPart(index, tree)),
  };
}

function fixesEveryPart(index: IndexDefinition, tree: KeyTree): boolean {
  let level: KeyTree | undefined = tree;
  for (const [position, part] of index.parts.entries()) {
    const interval: Interval | undefined = level?.intervals.length === 1 ? level.intervals[0] : undefined;
    if (level?.part !== position || !interval || !isPoint(interval, level.compare)) return false;
    if (part.prefixLength !== undefined || part.descending) return false;
    level = interval.next;
  }
  return true;
}

/** 5.6 counts one too many from the start of an index, and one too few up to a key that is left out. */
function miscounted(rows: number, { low, high }: KeyRange): number {
  return Math.max(1, rows + (low || !high ? 0 : 1) - (high?.inclusive === false ? 1 : 0));
}

function depthOf({ part, intervals, compare }: KeyTree): number {
  return intervals.reduce((deepest, interval) => {
    const { next } = interval;
    return next?.part === part + 1 && isPoint(interval, compare) ? Math.max(deepest, depthOf(next)) : deepest;
  }, part + 1);
}
