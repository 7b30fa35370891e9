import { analyzeRanges } from './candidates.js';
import { JoinSearch } from './join-order.js';
import { JoinPricing } from './join-prefix.js';
import { type Block, isGrouped, type Source, setOf, tablesOf, within } from './model.js';
import { arrangeOrder } from './order-plan.js';
import type { Access, Candidate, JoinPlan, Planning, Step } from './plan.js';
import { chooseRanges } from './range-choice.js';
import { needsRangesForEachRow } from './ranges-for-each-row.js';

/** Plans the sources that are left once the const tables are read. Undefined if no row can match. */
export function planJoin(planning: Planning, block: Block, candidates: Candidate[]): JoinPlan | undefined {
  const limit = block.limit + block.offset;
  const readsAll = block.distinct || isGrouped(block) || block.having !== undefined;
  const alone = block.sources.length === 1 ? block : undefined;
  for (const candidate of candidates) {
    analyzeRanges(planning, candidate, { limit: readsAll || block.order.length > 0 ? Infinity : limit, alone });
    if (candidate.impossible && !candidate.source.nest) return undefined;
  }
  const own = setOf(candidates.map((candidate) => candidate.source));
  const pricing = new JoinPricing(planning, block, candidates, ~own);
  const { steps, rows, cost } = new JoinSearch(pricing, block.semijoins, sortedSource(block, candidates)).run();
  // An UPDATE or DELETE is priced as if it could use join buffers, and then uses none.
  const changesRows = block.sources.some((source) => source.changed);
  const plan: JoinPlan = {
    steps: steps.map((step) => ({ ...step, buffered: step.buffered && !changesRows })),
    rows,
    cost,
    streamsGroups: block.group.length === 0,
    order: [],
    sort: 'nothing',
  };
  for (const [i, step] of plan.steps.entries()) {
    preferNarrowerRange(planning, step);
    if (losesRange(step)) step.access = tableScan(step);
    const earlier = setOf(plan.steps.slice(0, i).map(({ candidate }) => candidate.source));
    step.after = earlier | ~own;
    if (needsRangesForEachRow(step, earlier, ~own)) Object.assign(step, { replanned: true, buffered: false });
  }
  arrangeOrder(planning, block, plan, own);
  const [first] = plan.steps;
  if (first) first.choice = { block, steps: plan.steps, isChange: false, sorts: plan.sort !== 'nothing' };
  return plan;
}

function sortedSource(block: Block, candidates: Candidate[]): Source | undefined {
  const tables = tablesOf(block.group.length > 0 ? block.group : block.order.map(({ term }) => term));
  return candidates.find(({ source }) => source.bit === tables)?.source;
}

/** A lookup by constants gives way to a range that uses more fields of the same index. */
function preferNarrowerRange(planning: Planning, step: Step): void {
  const { access, candidate } = step;
  if (access.kind !== 'lookup' || !candidate.stored) return;
  if (!access.parts.every((part) => within(part.value?.tables ?? 0, planning.known))) return;
  const range = candidate.ranges.find(({ index }) => index === access.index);
  if (!range || range.partCount <= access.parts.length) return;
  if (candidate.best === range) step.access = range;
  else if (planning.dialect.optimizer.rankedLookups) {
    const request = { indexes: [access.index], limit: Infinity, forced: true };
    step.access = chooseRanges(planning, candidate, candidate.stored, request).best ?? access;
  }
}

/** A materialised antijoin gives up its range if the column that it is joined by has another index. */
function losesRange({ semijoin, access, candidate: { source, lookups, stored } }: Step): boolean {
  if (semijoin?.strategy !== 'materialize' || !source.nest || access.kind !== 'range') return false;
  return lookups.some(
    ({ field, value }) =>
      value?.tables &&
      stored?.usable.join.some((index) => index !== access.index && index.parts[0]?.column === field.column),
  );
}

function tableScan({ candidate: { stored }, access }: Step): Access {
  return stored ? { kind: 'scan', index: stored.table.definition.clustered } : access;
}
