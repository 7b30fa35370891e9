import type { IndexDefinition } from '../../catalog/schema.js';
import { indexOnlyCost, rowReadCost, rowsPerKey } from './costs.js';
import { searchParts } from './indexes.js';
import { type TableSet, within } from './model.js';
import type { Candidate, Lookup, LookupAccess, Planning, StoredTable } from './plan.js';

/** A unique lookup ranks 0 in the clustered index and 1 in another. Lookups of one rank are compared by cost. */
const UNRANKED = 2;
const ROWS_FOR_A_DERIVED_KEY = 10;
/** The server's bounds on the pages of one lookup, which is why it prefers a lookup to a scan however many rows match. */
const SEEKS = { least: 2, rowsForOne: 10, mostScans: 3 };

export interface PricedLookup {
  access: LookupAccess | { kind: 'rows' };
  parts: Lookup[];
  rows: number;
  readCost: number;
}

/** The rows before a table in the join. */
export interface Prefix {
  available: TableSet;
  rows: number;
  /** How many different values can come from these sources. */
  combinations(tables: TableSet): number;
}

/** The lookups for as many of an index's first fields as have one, each from the sources with the fewest rows. */
export function lookupParts({ lookups }: Candidate, index: IndexDefinition, prefix: Prefix): Lookup[] {
  const parts: Lookup[] = [];
  for (const { column } of searchParts(index)) {
    let best: Lookup | undefined;
    for (const lookup of lookups) {
      const tables = lookup.value?.tables ?? 0;
      if (lookup.field.column !== column || !within(tables, prefix.available)) continue;
      if (lookup.orNull && parts.some((part) => part.orNull)) continue;
      const fewer = best && prefix.combinations(tables) - prefix.combinations(best.value?.tables ?? 0);
      if (!best || (best.orNull && !lookup.orNull) || (fewer !== undefined && fewer < 0)) best = lookup;
    }
    if (!best) break;
    parts.push(best);
  }
  return parts;
}

export function lookupAccess({ dialect }: Planning, index: IndexDefinition, parts: Lookup[]): LookupAccess {
  const whole = parts.length === searchParts(index).length && (index.unique || parts.length > index.parts.length);
  const mayRepeat = ({ field, findsNull, orNull }: Lookup): boolean =>
    orNull || (field.column.nullable && (findsNull || !dialect.optimizer.nullableUniqueLookups));
  return { kind: 'lookup', index, parts, unique: whole && !parts.some(mayRepeat) };
}

export function bestLookup(planning: Planning, candidate: Candidate, prefix: Prefix): PricedLookup | undefined {
  const { stored } = candidate;
  if (!stored) return derivedLookup(planning, candidate, prefix);
  if (candidate.best && 'scans' in candidate.best && stored.merges) return undefined;
  let best: PricedLookup | undefined;
  let [bestRank, bestCost] = [Infinity, Infinity];
  for (const index of stored.usable.join) {
    const parts = lookupParts(candidate, index, prefix);
    if (parts.length === 0) continue;
    const access = lookupAccess(planning, index, parts);
    const priced = price(planning, candidate, stored, access, prefix);
    if (!priced) continue;
    const { rankedLookups } = planning.dialect.optimizer;
    const rank = rankedLookups && access.unique ? Number(!index.clustered) : UNRANKED;
    const cost = priced.readCost + (rankedLookups ? prefix.rows : 1) * priced.rows * planning.costs.row;
    if (rank < bestRank || (rank === bestRank && cost < bestCost)) [best, bestRank, bestCost] = [priced, rank, cost];
  }
  return best;
}

/** The server indexes a materialised table on the columns that it is joined by, and guesses at ten rows a key. */
function derivedLookup({ costs }: Planning, candidate: Candidate, prefix: Prefix): PricedLookup | undefined {
  const parts = candidate.lookups.filter(
    ({ value, orNull }) => value && !orNull && within(value.tables, prefix.available),
  );
  if (parts.length === 0 || !['derived', 'function'].includes(candidate.source.origin.kind)) return undefined;
  const rows = Math.max(
    2,
    candidate.rows / Math.max(ROWS_FOR_A_DERIVED_KEY, Math.floor(candidate.rows / ROWS_FOR_A_DERIVED_KEY)),
  );
  return { access: { kind: 'rows' }, parts, rows, readCost: prefix.rows * rows * costs.page };
}

function price(
  planning: Planning,
  candidate: Candidate,
  stored: StoredTable,
  access: LookupAccess,
  prefix: Prefix,
): PricedLookup | undefined {
  const { costs, dialect } = planning;
  const { index, parts } = access;
  if (access.unique) {
    const tables = parts.reduce((set, part) => set | (part.value?.tables ?? 0), 0);
    return { access, parts, rows: 1, readCost: prefix.combinations(tables) * costs.page };
  }
  const rows = rowsFound(planning, candidate, stored, access);
  if (rows === undefined) return undefined;
  let each: number;
  if (stored.covering.includes(index)) each = indexOnlyCost(costs, stored.statistics, index, rows);
  else if (index.clustered && dialect.optimizer.clusteredLookupsReadPages)
    each = rowReadCost(costs, stored.statistics, index, 1, rows);
  else each = Math.min(rows * costs.page, worstSeeks(planning, candidate));
  return { access, parts, rows, readCost: prefix.rows * each };
}

/** However many rows a lookup finds, it is not taken to read more pages than this. */
function worstSeeks({ costs }: Planning, { rows, scanCost }: Candidate): number {
  return Math.max(
    SEEKS.least * costs.page,
    Math.min((rows / SEEKS.rowsForOne) * costs.page, SEEKS.mostScans * scanCost),
  );
}

/** A range's count is better than the statistics, where the range is the same search. */
function rowsFound(
  { known, dialect }: Planning,
  candidate: Candidate,
  { statistics }: StoredTable,
  { index, parts }: LookupAccess,
): number | undefined {
  const range = candidate.ranges.find((found) => found.index === index);
  const isConstant = (part: Lookup): boolean => within(part.value?.tables ?? 0, known);
  const searches = parts.some((part) => part.orNull) ? 2 : 1;
  const same = parts.every(isConstant) ? range : undefined;
  if (same?.partCount === parts.length && same.ranges.length === searches) return same.rows;
  const longer = same && same.partCount > parts.length ? same : undefined;
  if (longer && dialect.optimizer.rangeOutranksLookup) return undefined;
  const rows = searches * Math.max(rowsPerKey(dialect, statistics, index, parts.length), longer?.rows ?? 0);
  const narrows = range && range.partCount <= parts.length && range.ranges.length === searches;
  return narrows && parts.slice(0, range.partCount).every(isConstant) ? Math.min(rows, range.rows) : rows;
}
