import { constantFor } from './equalities.js';
import { type Block, type Field, isGrouped, type SortTerm, type TableSet, type Term } from './model.js';
import type { JoinPlan, Planning, Step } from './plan.js';
import { readInOrder, reconsiderForLimit } from './sort-avoidance.js';

/** ORDER BY and GROUP BY as the optimizer sees them. */
interface Orders {
  order: SortTerm[];
  group: SortTerm[];
  /** `group` stands for DISTINCT. */
  isDistinct: boolean;
}

/** Decides whether the first table's index gives the order wanted, or else what must be sorted. */
export function arrangeOrder(planning: Planning, block: Block, plan: JoinPlan, own: TableSet): void {
  const [first, ...later] = plan.steps;
  const limit = block.limit + block.offset;
  if (!first || (limit === Infinity && block.order.length + block.group.length === 0 && !block.distinct)) return;
  const { source, stored } = first.candidate;
  const fanout = later.reduce((rows, step) => rows * step.rows * step.filtered, 1);
  if (stored) reconsiderForLimit(planning, first, stored, { terms: block.order, grouping: false, limit, fanout });
  const { order, group, isDistinct } = ordersOf(planning, block, plan.steps, own);
  const grouping = group.length > 0;
  const followsGroups = !grouping || order.every((sort, i) => sort.term === group[i]?.term);
  const wanted = {
    terms: grouping ? group : order,
    grouping,
    limit: followsGroups && !block.having ? limit : Infinity,
    fanout,
  };
  const onFirstTable = wanted.terms.every(({ term }) => term.tables === source.bit && !term.volatile);
  const keepsOrder = onFirstTable && !first.semijoin && !later.some((step) => step.buffered);
  const inOrder =
    wanted.terms.length === 0 ||
    (keepsOrder && stored !== undefined && readInOrder(planning, first, stored, wanted, later.length > 0));
  plan.order = order;
  plan.streamsGroups = !grouping || inOrder || isDistinct;
  if (order.length === 0 || (inOrder && followsGroups)) return;
  plan.sort = keepsOrder && !isGrouped(block) && later.length > 0 ? 'first-table' : 'result';
}

function ordersOf(planning: Planning, block: Block, steps: Step[], own: TableSet): Orders {
  const only = steps.length === 1 ? steps[0] : undefined;
  const isOneRow = block.group.length === 0 && isGrouped(block);
  const order = isOneRow ? [] : simplifyOrder(planning, block, block.order, own);
  // DISTINCT on one table is run as a GROUP BY, unless it can stop at a LIMIT.
  const isDistinct =
    block.distinct && !isGrouped(block) && only !== undefined && (block.limit === Infinity || order.length > 0);
  const directed = (isDistinct ? distinctGroup(block) : block.group).map((term) => ({
    term,
    descending: block.order.find((sort) => sort.term === term)?.descending ?? false,
  }));
  const group = simplifyOrder(planning, block, directed, own);
  if (!only || block.aggregates.length > 0 || !isUniqueKey(only, group)) return { order, group, isDistinct };
  const groupSorts = order.length === 0 && !isDistinct && !planning.dialect.optimizer.groupByNoLongerSorts;
  return { order: groupSorts ? group : order, group: [], isDistinct };
}

/** The selected terms, those of ORDER BY first. */
function distinctGroup({ items, order }: Block): Term[] {
  const ordered = order.map(({ term }) => term).filter((term) => items.includes(term));
  return [...new Set([...ordered, ...items])];
}

/** Drops what is constant or repeated. */
export function simplifyOrder(
  { known }: Planning,
  block: Block,
  terms: readonly SortTerm[],
  own: TableSet,
): SortTerm[] {
  return terms.filter(({ term }, i) => {
    const isConstant = constantFor(block.where, term, known | ~own) || (term.field && isFixed(block, term.field, own));
    return !isConstant && terms.findIndex((other) => other.term === term) === i;
  });
}

/** By IS NULL, or by an equality with an enclosing query's column. */
function isFixed(block: Block, field: Field, own: TableSet): boolean {
  return block.where.rest.some((condition) => {
    if (condition.kind === 'null') return !condition.negated && condition.operand === field;
    if (condition.kind !== 'compare' || condition.operator !== '=') return false;
    const other = condition.left === field ? condition.right : condition.right === field ? condition.left : undefined;
    return other !== undefined && !(other.tables & own) && !other.volatile && other.type.kind === field.type.kind;
  });
}

/** Whether the terms hold all of a unique index that has no NULLs, so that each row is a group of its own. */
function isUniqueKey({ candidate: { stored } }: Step, terms: readonly SortTerm[]): boolean {
  const columns = terms.map(({ term }) => term.field?.column);
  const keys = stored?.table.definition.indexes.filter((index) => index.unique) ?? [];
  return keys.some(({ parts }) => parts.every(({ column }) => !column.nullable && columns.includes(column)));
}
