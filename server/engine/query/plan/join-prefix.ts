import { bestStep } from './access.js';
import { type Block, setOf, type TableSet } from './model.js';
import type { Candidate, Planning, Step } from './plan.js';

/** The first steps of a join order, with what they cost and yield. */
export interface JoinPrefix {
  steps: readonly Step[];
  tables: TableSet;
  rows: number;
  cost: number;
  /** The same without its last step. */
  before: JoinPrefix | undefined;
}

export const EMPTY_PREFIX: JoinPrefix = { steps: [], tables: 0, rows: 1, cost: 0, before: undefined };

/** Prices the steps of one join. */
export class JoinPricing {
  readonly tables: TableSet;

  /** @param outside What is read before any of the candidates: const tables and enclosing queries. */
  constructor(
    readonly planning: Planning,
    readonly block: Block,
    readonly candidates: readonly Candidate[],
    readonly outside: TableSet,
  ) {
    this.tables = setOf(candidates.map((candidate) => candidate.source));
  }

  extend(prefix: JoinPrefix, candidate: Candidate, buffering = true): JoinPrefix {
    const { block, planning } = this;
    const isLast = (prefix.tables | candidate.source.bit) === this.tables;
    const limitsOrder = block.limit !== Infinity && block.order.length + block.group.length > 0;

    const step = bestStep(planning, candidate, {
      available: prefix.tables | this.outside,
      rows: prefix.rows,
      combinations: (tables) => combinations(prefix.steps, tables),
      mayBuffer: buffering && prefix.steps.length > 0,
      countsFiltering: !isLast || limitsOrder || block.isSubquery || block.semijoins.length > 0,
    });
    return this.append(prefix, step);
  }

  append(prefix: JoinPrefix, step: Step): JoinPrefix {
    const fetched = prefix.rows * step.rows;
    return {
      steps: [...prefix.steps, step],
      tables: prefix.tables | step.candidate.source.bit,
      rows: fetched * step.filtered,
      cost: prefix.cost + step.readCost + fetched * this.planning.costs.row,
      before: prefix,
    };
  }
}

/** How many different rows of `tables` the steps yield, counting the tables that those are looked up from. */
function combinations(steps: readonly Step[], tables: TableSet): number {
  let count = 1;
  let wanted = tables;
  for (const { candidate, access, rows, filtered } of steps.toReversed()) {
    if (!(candidate.source.bit & wanted)) continue;
    if (access.kind === 'lookup') for (const { value } of access.parts) wanted |= value?.tables ?? 0;
    count *= rows * filtered;
  }
  return count;
}
