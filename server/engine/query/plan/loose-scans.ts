import type { Column, IndexDefinition } from '../../catalog/schema.js';
import type { KeyRange } from '../../storage/record.js';
import { indexOnlyCost, keysPerPage, rowsPerKey } from './costs.js';
import { BETWEEN, UNEQUAL } from './filtering.js';
import { hintCovers, hintOn, searchParts } from './indexes.js';
import { isPoint, type Keys, type KeyTree } from './intervals.js';
import { KeyConditions } from './key-conditions.js';
import { type Block, type Condition, isGrouped, type Term } from './model.js';
import type { Candidate, LooseAccess, Planning, RangeAccess, StoredTable } from './plan.js';
import { equalKey, keyRanges } from './ranges.js';

function columnsOf(terms: readonly Term[]): Column[] | undefined {
  const columns = terms.flatMap((term) => (term.field ? [term.field.column] : []));
  return columns.length === terms.length ? [...new Set(columns)] : undefined;
}

/** What the conditions allow of one field on its own. */
function keysOfField(planning: Planning, { source, filter }: Candidate, index: IndexDefinition, field: number): Keys {
  return new KeyConditions(planning, source, filter, index.fields.slice(field, field + 1)).all();
}

function isPoints(keys: Keys): keys is KeyTree {
  return keys?.intervals.every((interval) => isPoint(interval, keys.compare)) ?? false;
}

function rangesOver(
  planning: Planning,
  { source, filter }: Candidate,
  index: IndexDefinition,
  from: number,
  to: number,
): KeyRange[] {
  const parts = index.fields.slice(from, to);
  const keys = new KeyConditions(planning, source, filter, parts).all();
  return keys?.part === 0 ? keyRanges(keys, parts) : [{}];
}

function testedColumns({ filter }: Candidate): Column[] {
  return filter.all.flatMap((condition) => condition.fields.map((field) => field.column));
}

/** GROUP BY or DISTINCT on an index's first fields, with at most MIN and MAX of a later one: one jump for each group. */
export function groupSkip(
  planning: Planning,
  block: Block,
  candidate: Candidate,
  stored: StoredTable,
  ranges: RangeAccess[],
): LooseAccess | undefined {
  const { aggregates } = block;
  const countsDistinct =
    block.group.length === 0 &&
    aggregates.length > 0 &&
    aggregates.every((a) => a.distinct && a.name !== 'GROUP_CONCAT' && !isExtreme(a.name));
  const distinctTerms = countsDistinct
    ? aggregates.flatMap((a) => a.args)
    : block.distinct && aggregates.length === 0
      ? block.items
      : [];
  const grouped = columnsOf(block.group.length > 0 ? block.group : distinctTerms);
  const extremes = countsDistinct ? [] : columnsOf(aggregates.flatMap((a) => a.args));
  if (!grouped?.length || !extremes || extremes.length > 1) return undefined;
  if (!countsDistinct && !aggregates.every((a) => isExtreme(a.name))) return undefined;
  let best: LooseAccess | undefined;
  for (const index of stored.covering) {
    const columns = searchParts(index).map((part) => part.column);
    const leads = grouped.every((column, i) =>
      block.group.length > 0 ? columns[i] === column : columns.slice(0, grouped.length).includes(column),
    );
    if (!leads || !stored.usable.group.includes(index) || (countsDistinct && index.clustered)) continue;
    const end = innerFieldsEnd(planning, candidate, index, grouped.length, extremes[0]);
    if (end === undefined) continue;
    const reads = {
      first: extremes.length === 0 || aggregates.some((a) => a.name === 'MIN'),
      last: aggregates.some((a) => a.name === 'MAX'),
      least: extremes[0],
    };
    const range = ranges.find((found) => found.index === index);
    const price = priceGroups(planning, candidate, stored, index, {
      prefix: grouped.length,
      end,
      range,
      both: reads.first && reads.last,
    });
    if (best && best.cost <= price.cost) continue;
    const outer = rangesOver(planning, candidate, index, 0, grouped.length);
    const inner = rangesOver(planning, candidate, index, grouped.length, end);
    best = { kind: 'group-skip', index, prefix: grouped.length, ranges: outer, inner, reads, ...price };
  }
  return best;
}

function isExtreme(aggregate: string): boolean {
  return aggregate === 'MIN' || aggregate === 'MAX';
}

/** After the group's fields may come fields fixed by equalities, then the one aggregated. No other may be tested. */
function innerFieldsEnd(
  planning: Planning,
  candidate: Candidate,
  index: IndexDefinition,
  prefix: number,
  extreme: Column | undefined,
): number | undefined {
  const columns = searchParts(index).map((part) => part.column);
  let end = prefix;
  while (end < columns.length && columns[end] !== extreme && isPoints(keysOfField(planning, candidate, index, end)))
    end++;
  if (extreme && (index.fields[end]?.descending || columns[end++] !== extreme)) return undefined;
  const isSimple = (condition: Condition): boolean =>
    condition.kind !== 'other' &&
    !(condition.kind === 'in' && condition.operand.field?.column === extreme) &&
    new Set(condition.fields).size === 1;
  const inner = columns.slice(prefix, end);
  if (candidate.filter.all.some((c) => c.fields.some((field) => inner.includes(field.column)) && !isSimple(c)))
    return undefined;
  return testedColumns(candidate).every((column) => columns.slice(0, end).includes(column)) ? end : undefined;
}

function priceGroups(
  { costs, dialect }: Planning,
  { rows }: Candidate,
  { statistics }: StoredTable,
  index: IndexDefinition,
  shape: { prefix: number; end: number; range: RangeAccess | undefined; both: boolean },
): { rows: number; cost: number } {
  const perPage = keysPerPage(statistics, index);
  const pages = Math.floor(rows / perPage) + 1;
  const perGroup = rowsPerKey(dialect, statistics, index, shape.prefix);
  let groups = Math.floor(Math.fround(rows / perGroup)) + 1;
  const keys = shape.range?.ranges.map((range) => equalKey(range)?.length ?? 0);
  if (dialect.optimizer.groupsCountedFromKeys && keys?.every((length) => length >= shape.prefix)) groups = keys.length;
  else if (shape.range) groups = Math.max(1, Math.round((groups * shape.range.rows) / rows));
  const pagesRead = perGroup > perPage ? Math.min(pages, shape.both ? groups + 1 : groups) : pages;
  const descent = Math.ceil(Math.log(rows) / Math.log(perPage)) * costs.comparison;
  return { rows: groups, cost: pagesRead * costs.page + groups * (descent + costs.row) };
}

/** A range on a later field of a covering index, repeated for each value of the fields before it. */
export function skipScan(
  planning: Planning,
  block: Block,
  candidate: Candidate,
  stored: StoredTable,
): LooseAccess | undefined {
  const { source, filter } = candidate;
  if (!planning.dialect.optimizer.skipScan || filter.all.length === 0 || block.group.length > 0 || block.distinct)
    return undefined;
  if (isGrouped(block) && block.aggregates.some((aggregate) => aggregate.distinct)) return undefined;
  let best: LooseAccess | undefined;
  for (const index of stored.covering) {
    if (
      hintCovers(source, 'NO_SKIP_SCAN', index) ||
      (hintOn(source, 'SKIP_SCAN') && !hintCovers(source, 'SKIP_SCAN', index))
    )
      continue;
    const plan = skipScanOf(planning, candidate, stored, index);
    if (plan && (!best || plan.cost < best.cost)) best = plan;
  }
  return best;
}

function skipScanOf(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  index: IndexDefinition,
): LooseAccess | undefined {
  const parts = searchParts(index);
  if (parts.length < 2) return undefined;
  const keys = parts.map((_, field) => keysOfField(planning, candidate, index, field));
  const fixed = keys.findIndex((tree) => !isPoints(tree));
  const prefix = keys.findIndex((tree, field) => field > fixed && tree);
  const last = keys[prefix];
  if (fixed < 0 || keys[fixed] || !last) return undefined;
  if (candidate.filter.rest.some((condition) => condition.kind === 'or' && new Set(condition.fields).size > 1))
    return undefined;
  if (candidate.filter.rest.some((condition) => condition.kind === 'in' && condition.negated)) return undefined;
  const { costs, dialect } = planning;
  const ranges = rangesOver(planning, candidate, index, 0, fixed);
  const inRanges =
    fixed === 0
      ? candidate.rows
      : ranges.reduce((sum, range) => sum + Math.max(1, stored.statistics.recordsIn(index, range, [0])), 0);
  const perGroup = rowsPerKey(dialect, stored.statistics, index, prefix);
  const groups = Math.max(1, Math.floor(Math.fround(inRanges / perGroup)) + 1);
  const [interval] = last.intervals;
  const bounded = interval?.low?.value != null && interval.high !== undefined;
  const share = isPoints(last)
    ? 1 / rowsPerKey(dialect, stored.statistics, index, prefix + 1)
    : bounded
      ? BETWEEN
      : UNEQUAL;
  const rows = Math.max(1, Math.floor(inRanges * Math.max(share, 1 / perGroup)));
  const descent = Math.ceil(Math.log2(candidate.rows)) * costs.comparison;
  const cost =
    indexOnlyCost(costs, stored.statistics, index, rows) + rows * (costs.row + costs.comparison) + 2 * groups * descent;
  const inner = rangesOver(planning, candidate, index, prefix, prefix + 1);
  return { kind: 'skip-scan', index, prefix, ranges, inner, reads: { first: false, last: false }, rows, cost };
}
