import type { Column, IndexDefinition } from '../../catalog/schema.js';
import { indexOnlyCost, rowReadCost, sweepCost } from './costs.js';
import { hintCovers, hintOn, searchParts } from './indexes.js';
import { type Keys, unite } from './intervals.js';
import { KeyConditions } from './key-conditions.js';
import type { Condition } from './model.js';
import type { Candidate, MergeAccess, Planning, RangeAccess, StoredTable } from './plan.js';
import { countRange, equalRange, rangeAccess } from './ranges.js';

function mayMerge({ source }: Candidate, index: IndexDefinition): boolean {
  if (hintCovers(source, 'NO_INDEX_MERGE', index)) return false;
  return !hintOn(source, 'INDEX_MERGE') || hintCovers(source, 'INDEX_MERGE', index);
}

function fetchCost(planning: Planning, candidate: Candidate, stored: StoredTable, rows: number): number {
  const ownLoop = planning.statement !== 'select' && candidate.source.changed;
  return sweepCost(planning.costs, stored.statistics, rows, ownLoop);
}

/** `a = 1 AND b = 2` through an index on each: only the rows that both hold are fetched. */
export function bestIntersection(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  ranges: RangeAccess[],
  costToBeat: number,
): MergeAccess | undefined {
  const ordered = ranges.filter((range) => range.inRowOrder && mayMerge(candidate, range.index));
  if (ordered.length < 2) return undefined;
  const { costs } = planning;
  const hinted = stored.merges;
  const rowKey = stored.table.definition.clustered.parts.map((part) => part.column);
  const needed = [...candidate.source.used].filter((column) => !rowKey.includes(column));
  const covered = new Set<Column>();
  const sum = { scans: [] as RangeAccess[], rows: candidate.rows, records: 0, indexCost: 0 };
  let best: (typeof sum & { cost: number; covering: boolean }) | undefined;
  for (const scan of byUsefulness(ordered, needed)) {
    const share = selectivity(candidate, stored, scan, covered);
    if (share === 1 && !hinted) continue;
    for (const { column } of scan.index.parts) covered.add(column);
    sum.scans = [...sum.scans, scan];
    sum.rows *= share;
    sum.records += scan.rows;
    sum.indexCost += indexOnlyCost(costs, stored.statistics, scan.index, scan.rows);
    const covering = needed.every((column) => covered.has(column));
    const cost = sum.indexCost + (covering ? 0 : fetchCost(planning, candidate, stored, sum.rows));
    if (!best || cost < best.cost || hinted) best = { ...sum, cost, covering };
    if (covering && !hinted) break;
  }
  // What the clustered ranges save is not counted in this comparison.
  if (!best || best.cost >= costToBeat) return undefined;
  const covering = best.covering && !candidate.source.changed;
  const merge: MergeAccess = {
    kind: 'intersection',
    scans: best.scans,
    covering,
    rows: wholeRows(best.rows),
    cost: best.cost,
  };
  const clustered = ordered.find((range) => range.index.clustered);
  if (clustered && !best.covering) {
    const columns = new Set(best.scans.flatMap((scan) => scan.index.parts.map((part) => part.column)));
    const rows = best.rows * selectivity(candidate, stored, clustered, columns);
    const cost = best.indexCost + best.records * costs.comparison + fetchCost(planning, candidate, stored, rows);
    if (rows !== best.rows && cost < best.cost) return { ...merge, clustered, rows: wholeRows(rows), cost };
  }
  return best.scans.length > 1 ? merge : undefined;
}

function wholeRows(rows: number): number {
  return Math.max(1, Math.floor(rows));
}

/** Next comes the scan that holds most of the columns still needed, and among equals the shortest. */
function byUsefulness(ranges: RangeAccess[], needed: Column[]): RangeAccess[] {
  const left = ranges.filter((range) => !range.index.clustered);
  const ordered: RangeAccess[] = [];
  let missing = needed;
  while (left.length > 0) {
    const holds = (scan: RangeAccess, column: Column): boolean =>
      scan.index.parts.some((part) => part.column === column);
    const gain = (scan: RangeAccess): number => missing.filter((column) => holds(scan, column)).length;
    const next = left.reduce((a, b) => ((gain(b) - gain(a) || a.rows - b.rows) > 0 ? b : a));
    ordered.push(...left.splice(left.indexOf(next), 1));
    missing = missing.filter((column) => !holds(next, column));
  }
  return ordered;
}

/** The share of rows that a scan lets through, not counting columns that earlier scans have tested. */
function selectivity({ rows }: Candidate, stored: StoredTable, scan: RangeAccess, covered: Set<Column>): number {
  const key = scan.ranges[0]?.low?.key ?? [];
  const rowsUpTo = (fields: number): number => {
    if (fields === 0) return rows;
    return fields === scan.partCount ? scan.rows : countRange(stored, scan.index, equalRange(key.slice(0, fields)));
  };
  const isNew = scan.index.fields.slice(0, scan.partCount).map(({ column }) => !covered.has(column));
  let share = 1;
  for (let start = isNew.indexOf(true); start >= 0; ) {
    const end = isNew.includes(false, start) ? isNew.indexOf(false, start) : isNew.length;
    share *= rowsUpTo(end) / rowsUpTo(start);
    start = isNew.indexOf(true, end);
  }
  return share;
}

/** `a = 1 OR b = 2` through an index on each. */
export function bestUnion(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  usable: readonly IndexDefinition[],
  costToBeat: number,
): MergeAccess | undefined {
  let best: MergeAccess | undefined;
  for (const condition of candidate.filter.rest) {
    if (condition.kind !== 'or') continue;
    const indexes = usable.filter((index) => mayMerge(candidate, index));
    const readers = indexes.map(
      (index) => new KeyConditions(planning, candidate.source, candidate.filter, searchParts(index)),
    );
    const branches = branchesOf(condition.operands, readers)?.map((branch) =>
      indexes.flatMap((index, i) => {
        const keys = branch[i];
        return keys?.part === 0 ? [rangeAccess(planning, stored, index, keys, true)] : [];
      }),
    );
    if (!branches || branches.length < 2 || branches.some((ranges) => ranges.length === 0)) continue;
    const merge = priceUnion(planning, candidate, stored, branches, best?.cost ?? costToBeat);
    if (merge && merge.cost < (best?.cost ?? costToBeat)) best = merge;
  }
  return best;
}

/** Each branch's keys in each index. Branches that share an index become one. */
function branchesOf(operands: Condition[], readers: KeyConditions[]): Keys[][] | undefined {
  const branches: Keys[][] = [];
  for (const operand of operands) {
    const trees = readers.map((reader) => reader.of(operand));
    if (trees.some((tree) => tree?.intervals.length === 0)) continue;
    const keys = trees.map((tree) => (tree?.part === 0 ? tree : undefined));
    if (keys.every((tree) => !tree)) return undefined;
    const shared = branches.findIndex((branch) => branch.some((tree, i) => tree && keys[i]));
    if (shared < 0) branches.push(keys);
    else branches[shared] = keys.map((tree, i) => unite(branches[shared]?.[i], tree));
  }
  return branches;
}

function priceUnion(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  branches: RangeAccess[][],
  costToBeat: number,
): MergeAccess | undefined {
  const cheapest = (ranges: RangeAccess[]): RangeAccess => ranges.reduce((a, b) => (b.cost < a.cost ? b : a));
  const scans = branches.map(cheapest);
  const rows = scans.reduce((sum, scan) => sum + scan.rows, 0);
  const scanCost = scans.reduce((sum, scan) => sum + scan.cost, 0);
  if (scanCost > costToBeat || (rows >= candidate.rows && costToBeat !== Infinity)) return undefined;
  const mayInterleave = branches.every((ranges) => ranges.some((range) => range.inRowOrder));
  const interleaved = mayInterleave ? interleavedUnion(planning, candidate, stored, branches, scans) : undefined;
  if (scans.every((scan) => scan.inRowOrder) && interleaved) return interleaved;
  const { comparison } = planning.costs;
  const clustered = scans.findLast((scan) => scan.index.clustered);
  const collected = rows - (clustered?.rows ?? 0);
  const sorting = 2 * comparison * log2Factorial(collected + 1);
  const cost =
    scanCost + (clustered ? collected * comparison : 0) + fetchCost(planning, candidate, stored, collected) + sorting;
  if (interleaved && interleaved.cost < Math.min(cost, costToBeat)) return interleaved;
  return { kind: 'sort-union', scans, covering: false, rows: Math.min(rows, candidate.rows), cost };
}

function interleavedUnion(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  branches: RangeAccess[][],
  cheapest: RangeAccess[],
): MergeAccess | undefined {
  const scans: (RangeAccess | MergeAccess)[] = [];
  let [indexCost, rows, overlap] = [0, 0, 1];
  for (const [i, range] of cheapest.entries()) {
    const alone = range.inRowOrder
      ? rowReadCost(planning.costs, stored.statistics, range.index, 1, range.rows) + range.rows * planning.costs.row
      : Infinity;
    const scan = bestIntersection(planning, candidate, stored, branches[i] ?? [], alone) ?? range;
    if (scan === range && !range.inRowOrder) return undefined;
    scans.push(scan);
    indexCost += scan.cost;
    rows += scan.rows;
    overlap *= scan.rows / candidate.rows;
  }
  rows -= Math.floor(overlap * candidate.rows);
  const cost =
    indexCost +
    rows * Math.log2(scans.length) * planning.costs.comparison +
    fetchCost(planning, candidate, stored, rows);
  return { kind: 'union', scans, covering: false, rows, cost };
}

/** By Stirling's formula. */
function log2Factorial(n: number): number {
  return (Math.log(2 * Math.PI * n) / 2 + n * Math.log(n / Math.E)) / Math.LN2;
}
