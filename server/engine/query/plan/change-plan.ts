import type { IndexDefinition } from '../../catalog/schema.js';
import { analyzeRanges } from './candidates.js';
import type { Block } from './model.js';
import { simplifyOrder } from './order-plan.js';
import { cheaperOrdering, indexOrder } from './ordering.js';
import type { Access, Candidate, Planning, Step, StoredTable } from './plan.js';
import { isUniqueRange } from './ranges.js';

export interface ChangePlan {
  step: Step;
  /** Every matching row must be read and sorted before the first is changed. */
  sorts: boolean;
  /** ORDER BY still says something once constant columns are dropped from it. */
  ordered: boolean;
}

/** A single-table UPDATE or DELETE has a planner of its own, which knows only ranges and scans. */
export function planChange(
  planning: Planning,
  block: Block,
  candidate: Candidate,
  stored: StoredTable,
): ChangePlan | undefined {
  stored.covering = [];
  analyzeRanges(planning, candidate, { limit: block.limit });
  if (candidate.impossible) return undefined;
  const { best, rows, scanCost, source } = candidate;
  const access: Access = best ?? { kind: 'scan', index: stored.table.definition.clustered };
  const step: Step = { candidate, access, rows: best?.rows ?? rows, filtered: 1, readCost: scanCost, buffered: false };
  step.choice = { block, steps: [step], isChange: true, sorts: false };
  const terms = simplifyOrder(planning, block, block.order, source.bit);
  if (terms.length === 0 || readsOneRow(access)) return { step, sorts: false, ordered: terms.length > 0 };
  if (!best && block.limit !== Infinity) {
    candidate.matchingRows = rows;
    const index = cheaperOrdering(planning, step, stored, { terms, grouping: false, limit: block.limit, fanout: 1 });
    if (index)
      Object.assign(step, {
        access: { kind: 'scan', index },
        order: indexOrder(planning, candidate, index, terms),
        chosenForOrder: true,
      });
  } else if (best?.kind === 'range') {
    const lookups = candidate.lookups.filter(
      ({ value }) => value || planning.dialect.optimizer.changesOrderAfterIsNull,
    );
    step.order = indexOrder(planning, { ...candidate, lookups }, best.index, terms);
  }
  step.choice.sorts = !step.order;
  return { step, sorts: !step.order, ordered: true };
}

export function readsOneRow(access: Access): boolean {
  if (access.kind === 'lookup') return access.unique;
  return (
    access.kind === 'range' &&
    access.ranges.length === 1 &&
    access.ranges.every((range) => isUniqueRange(access.index, range))
  );
}

export function indexesRead(access: Access): IndexDefinition[] {
  if ('scans' in access) return access.scans.flatMap(indexesRead);
  return access.kind === 'rows' ? [] : [access.index];
}
