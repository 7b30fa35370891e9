import type { Column, IndexDefinition } from '../../catalog/schema.js';
import { rowsPerKey } from './costs.js';
import { holdsColumn } from './indexes.js';
import { type SortTerm, within } from './model.js';
import type { Candidate, Planning, Step, StoredTable } from './plan.js';

export interface IndexOrder {
  backward: boolean;
  /** The order goes on into the primary key's fields at the end of the index. */
  byRowKey: boolean;
  /** How many of the index's fields it takes. */
  fields: number;
}

/** The order in which the first table of a plan is wanted. */
export interface WantedOrder {
  terms: readonly SortTerm[];
  /** It is for GROUP BY. */
  grouping: boolean;
  limit: number;
  /** How many rows of the result each of the table's rows gives. */
  fanout: number;
}

function isFixed({ known }: Planning, { lookups }: Candidate, column: Column): boolean {
  return lookups.some(
    ({ field, value, orNull }) => field.column === column && !orNull && within(value?.tables ?? 0, known),
  );
}

/** How reading an index gives the wanted order, if it does. Fields that the conditions fix can be passed over. */
export function indexOrder(
  planning: Planning,
  candidate: Candidate,
  index: IndexDefinition,
  terms: readonly SortTerm[],
): IndexOrder | undefined {
  if (index.members && !isFixed(planning, candidate, index.members)) return undefined;
  let field = 0;
  let backward: boolean | undefined;
  for (const { term, descending } of terms) {
    const column = term.field?.source === candidate.source ? term.field.column : undefined;
    if (!column || !holdsColumn(index, column)) return undefined;
    let part = index.fields[field];
    while (part && part.column !== column && isFixed(planning, candidate, part.column)) part = index.fields[++field];
    if (part?.column !== column || part.prefixLength !== undefined) return undefined;
    const reversed = descending !== part.descending;
    if (reversed !== (backward ?? reversed)) return undefined;
    backward = reversed;
    field++;
  }
  return { backward: backward ?? false, byRowKey: field > index.parts.length, fields: field };
}

export function orderIndexes({ usable }: StoredTable, wanted: WantedOrder): readonly IndexDefinition[] {
  return wanted.grouping ? usable.group : usable.order;
}

export function searchedIndex({ access }: Pick<Step, 'access'>): IndexDefinition | undefined {
  return access.kind === 'lookup' || access.kind === 'range' ? access.index : undefined;
}

/** An index that gives the order, where reading it as far as the limit looks cheaper than the step and a sort. */
export function cheaperOrdering(
  planning: Planning,
  step: Pick<Step, 'candidate' | 'access' | 'readCost'>,
  stored: StoredTable,
  wanted: WantedOrder,
): IndexDefinition | undefined {
  const { candidate, access } = step;
  const { rows } = candidate;
  const { dialect, costs } = planning;
  const current = searchedIndex(step);
  const rangeRows = (index: IndexDefinition | undefined): number | undefined =>
    candidate.ranges.find((range) => range.index === index)?.rows;
  const matching =
    rangeRows(current) ??
    (access.kind === 'lookup'
      ? rowsPerKey(dialect, stored.statistics, access.index, access.parts.length)
      : candidate.matchingRows);
  // The estimate grows with each index tried, as it does in the server.
  let read = wanted.limit;
  let best: { index: IndexDefinition; covers: boolean; rows: number } | undefined;
  for (const index of orderIndexes(stored, wanted)) {
    const order = indexOrder(planning, candidate, index, wanted.terms);
    if (!order) continue;
    const covers = index.clustered || stored.covering.includes(index);
    const insisted = wanted.grouping || stored.usable.forcedOrder;
    if (!covers && read === Infinity && (current || !insisted)) continue;
    const perGroup = wanted.grouping ? rowsPerKey(dialect, stored.statistics, index, order.fields) : 1;
    const needed = Math.max(
      1,
      Math.floor(Math.min(read * perGroup, wanted.grouping ? rows : Infinity) / wanted.fanout),
    );
    // The wanted rows are taken to be spread evenly through the index.
    read = needed > matching ? rows : Math.floor((needed * rows) / matching);
    const perKey = rowsPerKey(dialect, stored.statistics, index, index.parts.length);
    const cost = (read / perKey) * Math.min(perKey * costs.page, candidate.scanCost);
    if (!(access.kind === 'scan' && (covers || insisted)) && cost >= step.readCost) continue;
    if ((best?.covers && !covers) || (covers && current && stored.covering.includes(current) && matching < read))
      continue;
    const inRange = rangeRows(index) ?? rows;
    const better =
      best &&
      (read <= Math.min(inRange, best.rows) ? index.parts.length < best.index.parts.length : inRange < best.rows);
    if (!best || better) best = { index, covers, rows: inRange };
  }
  return best?.index;
}
