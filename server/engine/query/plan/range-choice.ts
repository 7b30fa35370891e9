import type { IndexDefinition } from '../../catalog/schema.js';
import { indexOnlyCost } from './costs.js';
import { bestIntersection, bestUnion } from './index-merge.js';
import { hintCovers, hintOn, searchParts, shortestIndex } from './indexes.js';
import { KeyConditions } from './key-conditions.js';
import { groupSkip, skipScan } from './loose-scans.js';
import type { Block } from './model.js';
import type { Candidate, Planning, RangeAccess, RangePlan, StoredTable } from './plan.js';
import { rangeAccess } from './ranges.js';

/** What the server adds to a scan's cost before it holds ranges against it, so that a tie goes to the index. */
const SCAN_HANDICAP = 2.1;
const LIMITED_SCAN_HANDICAP = 2;

export interface RangeRequest {
  indexes: readonly IndexDefinition[];
  /** How many rows are wanted at most. */
  limit: number;
  /** A table scan is not to be considered. */
  forced?: boolean;

  /** The rows are wanted in descending order, which no merge gives. */
  descending?: boolean;
  /** The block, when this is its only table. */
  alone?: Block;
}

export interface RangeChoice {
  ranges: RangeAccess[];
  best: RangePlan | undefined;
  impossible: boolean;
}

/** Prices each index's ranges, and picks the cheapest if it beats reading everything. */
export function chooseRanges(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  request: RangeRequest,
): RangeChoice {
  const { source, filter } = candidate;
  const ranges: RangeAccess[] = [];
  const indexes = request.indexes.filter((index) => !hintCovers(source, 'NO_RANGE_OPTIMIZATION', index));
  const readers = indexes.map((index) => new KeyConditions(planning, source, filter, searchParts(index)));
  // A side of an OR that one index shows to be impossible is dropped for all of them.
  const sides = filter.rest.flatMap((condition) => (condition.kind === 'or' ? condition.operands : []));
  const impossible = new Set(sides.filter((side) => readers.some((reader) => reader.of(side)?.intervals.length === 0)));
  for (const [i, index] of indexes.entries()) {
    const keys = readers[i]?.all(impossible);
    if (keys?.intervals.length === 0) return { ranges, best: undefined, impossible: true };
    if (keys?.part === 0) ranges.push(rangeAccess(planning, stored, index, keys, stored.covering.includes(index)));
  }
  let best: RangePlan | undefined;
  let cost = costToBeat(planning, candidate, stored, request);
  const consider = (plan: RangePlan | undefined, hinted = false): void => {
    if (!plan || (plan.cost >= cost && !hinted)) return;
    best = plan;
    cost = hinted ? 0 : plan.cost;
  };
  if (request.alone) {
    consider(groupSkip(planning, request.alone, candidate, stored, ranges));
    consider(skipScan(planning, request.alone, candidate, stored), hintOn(source, 'SKIP_SCAN') !== undefined);
  }
  for (const range of ranges) consider(range);
  if (!request.descending && indexes.length > 1 && hintOn(source, 'NO_INDEX_MERGE')?.length !== 0) {
    const hinted = stored.merges;
    const bound = (): number => (hinted ? Infinity : cost - (planning.dialect.rangePrices?.merge ?? 0));
    if (planning.statement !== 'delete')
      consider(bestIntersection(planning, candidate, stored, ranges, bound()), hinted);
    consider(bestUnion(planning, candidate, stored, indexes, bound()), hinted);
  }
  return { ranges, best, impossible: false };
}

function costToBeat(
  { costs, dialect: { rangePrices } }: Planning,
  { rows, scanCost }: Candidate,
  stored: StoredTable,
  request: RangeRequest,
): number {
  const evaluating = rows * costs.row;
  let cost = scanCost + evaluating + (rangePrices?.scanHandicap ?? SCAN_HANDICAP);
  if (stored.usable.forced || request.forced) cost = Infinity;
  // With a LIMIT, a scan is priced as if each row were a page, so that an index wins.
  else if (request.limit < rows) cost = rangePrices ? Infinity : rows * costs.page + evaluating + LIMITED_SCAN_HANDICAP;
  const covering = shortestIndex(stored.table.definition, stored.covering);
  if (!covering) return cost;
  return Math.min(
    cost,
    indexOnlyCost(costs, stored.statistics, covering, rows) + evaluating + (rangePrices?.indexScan ?? 0),
  );
}
