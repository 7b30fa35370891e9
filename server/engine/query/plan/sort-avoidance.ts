import { keyBytes } from '../../catalog/record-sizes.js';
import type { IndexDefinition } from '../../catalog/schema.js';
import { wholeScan } from './access.js';
import { holdsColumn } from './indexes.js';
import { lookupAccess } from './lookups.js';
import type { Condition } from './model.js';
import { cheaperOrdering, indexOrder, orderIndexes, searchedIndex, type WantedOrder } from './ordering.js';
import type { Access, Candidate, Planning, RangePlan, Step, StoredTable } from './plan.js';
import { chooseRanges } from './range-choice.js';

function rangeOn(
  planning: Planning,
  { candidate }: Step,
  stored: StoredTable,
  index: IndexDefinition,
  limit: number,
): RangePlan | undefined {
  return chooseRanges(planning, candidate, stored, { indexes: [index], limit }).best;
}

/** With a LIMIT below the rows expected, the first table's scan or range is chosen again. */
export function reconsiderForLimit(planning: Planning, step: Step, stored: StoredTable, wanted: WantedOrder): void {
  const { candidate, access } = step;
  let indexes = stored.usable.join.filter((index) => isTested(candidate, index));
  if (access.kind === 'lookup' || indexes.length === 0) return;
  if (wanted.limit >= (candidate.best?.rows ?? candidate.rows) * shareKept(step)) return;

  if (wanted.terms.length > 0) {
    indexes = indexes.filter((index) => indexOrder(planning, candidate, index, wanted.terms));
    const current = searchedIndex(step);
    if (indexes.length === 0 || (current && indexes.includes(current))) return;
    if (planning.dialect.optimizer.orderingIndexesCompared) {
      const only = { ...stored, usable: { ...stored.usable, order: indexes, group: indexes } };
      const index = cheaperOrdering(planning, step, only, wanted);
      if (!index) return;
      indexes = [index];
    }
  }
  const descending = wanted.terms[0]?.descending;
  const { best } = chooseRanges(planning, candidate, stored, { indexes, limit: wanted.limit, descending });
  step.access = best ?? wholeScan(candidate);
  step.chosenForOrder = wanted.terms.length > 0 && best !== undefined;
}

function shareKept({ candidate, rows, filtered }: Step): number {
  return (rows * filtered) / (candidate.best?.rows ?? candidate.rows);
}

/** Has the step give the wanted order if the server would, through another index if need be. */
export function readInOrder(
  planning: Planning,
  step: Step,
  stored: StoredTable,
  wanted: WantedOrder,
  isJoin: boolean,
): boolean {
  const { access, candidate } = step;
  if (access.kind === 'lookup' && access.unique) return true;
  if (
    'scans' in access ||
    (access.kind === 'skip-scan' && wanted.terms[0]?.descending) ||
    (access.kind === 'lookup' && access.parts.some((part) => part.orNull))
  )
    return false;
  const adopt = (chosen: Access & { index: IndexDefinition }): boolean => {
    const order =
      orderIndexes(stored, wanted).includes(chosen.index) &&
      indexOrder(planning, candidate, chosen.index, wanted.terms);
    if (!order || (order.backward && 'prefix' in chosen)) return false;
    if (chosen !== access) step.chosenForOrder = true;
    step.access = chosen;
    step.order = order;
    return true;
  };
  if (access.kind === 'rows') return false;
  const isTableScan = access.kind === 'scan' && !stored.covering.includes(access.index);
  if (!isTableScan && adopt(access)) return true;
  const extended = extendedSearch(planning, step, stored, wanted);
  if (extended && 'index' in extended && adopt(extended)) return true;
  const index = cheaperOrdering(planning, step, stored, wanted);
  if (!index) return false;
  // Sorting and then joining through a buffer beats walking a whole secondary index.
  if (isTableScan && isJoin && wanted.limit >= candidate.rows && !index.clustered && !stored.usable.forcedOrder)
    return false;
  const hasRange = candidate.ranges.some((range) => range.index === index);
  const range = hasRange ? rangeOn(planning, step, stored, index, wanted.limit) : undefined;
  return adopt(range?.kind === 'range' ? range : { kind: 'scan', index });
}

/** The same search in another index that begins with the same fields, and goes on in the wanted order. */
function extendedSearch(planning: Planning, step: Step, stored: StoredTable, wanted: WantedOrder): Access | undefined {
  const { access, candidate } = step;
  if (access.kind !== 'lookup' && access.kind !== 'range') return undefined;
  if (wanted.terms.every(({ term }) => term.field && holdsColumn(access.index, term.field.column))) return undefined;
  const searched = access.index.fields.slice(0, access.kind === 'lookup' ? access.parts.length : access.partCount);
  const [index] = orderIndexes(stored, wanted)
    .filter((other) => !stored.covering.includes(access.index) || stored.covering.includes(other))
    .filter((other) => searched.every((part, i) => other.parts[i]?.column === part.column))
    .filter((other) => indexOrder(planning, candidate, other, wanted.terms))
    .sort((a, b) => keyBytes(a.parts) - keyBytes(b.parts));
  if (!index) return undefined;
  return access.kind === 'lookup'
    ? lookupAccess(planning, index, access.parts)
    : rangeOn(planning, step, stored, index, wanted.limit);
}

/** Whether any condition, even one side of an OR, compares the index's first field with a constant. */
function isTested({ ranges, filter, source }: Candidate, index: IndexDefinition): boolean {
  const tests = (condition: Condition): boolean => {
    if (condition.kind === 'and' || condition.kind === 'or') return condition.operands.some(tests);
    const term = condition.kind === 'compare' ? condition.left : 'operand' in condition ? condition.operand : undefined;
    return condition.tables === source.bit && term?.field?.column === index.parts[0]?.column;
  };
  return ranges.some((range) => range.index === index) || filter.rest.some(tests);
}
