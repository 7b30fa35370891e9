import type { Column } from '../../catalog/schema.js';
import { rowReadCost } from './costs.js';
import { filteredShare } from './filtering.js';
import { searchParts, shortestIndex } from './indexes.js';
import { bestLookup, type Prefix, type PricedLookup } from './lookups.js';
import { within } from './model.js';
import type { Access, Candidate, Planning, RangePlan, Step } from './plan.js';

/** Before conditions were weighed one by one, any usable equality was taken to remove this share of the rows. */
const REMOVED_BY_AN_EQUALITY = 0.25;

export interface Place extends Prefix {
  /** A scan here could be run once and joined through a buffer. */
  mayBuffer: boolean;
  /** Something after it depends on how many rows pass its conditions. */
  countsFiltering: boolean;
}

/** The cheapest way to read one source after the given others. */
export function bestStep(planning: Planning, candidate: Candidate, place: Place): Step {
  const lookup = bestLookup(planning, candidate, place);
  if (!lookup) return scanStep(planning, candidate, place);
  const total = ({ readCost, rows }: Step | PricedLookup): number => readCost + place.rows * rows * planning.costs.row;
  if (!ruledOutBy(planning, lookup, candidate)) {
    const scan = scanStep(planning, candidate, place);
    if (total(scan) < total(lookup)) return scan;
  }
  const { access, parts, rows, readCost } = lookup;
  const searched = parts.map((part) => part.field.column);
  const filters = planning.dialect.optimizer.conditionFiltering && place.countsFiltering;
  const filtered = filters ? filteredShare(planning, candidate, place.available, searched, rows) : 1;
  return { candidate, access, rows, filtered, readCost, buffered: false };
}

/** Whether the optimizer takes the lookup without pricing a scan or range at all. */
function ruledOutBy(
  { dialect }: Planning,
  { access, parts, rows, readCost }: PricedLookup,
  candidate: Candidate,
): boolean {
  const { best, stored } = candidate;
  const exactCost = best?.cost ?? candidate.scanCost;
  if (
    rows < (best?.rows ?? candidate.rows) &&
    readCost <= (dialect.optimizer.fractionalScanCosts ? exactCost : Math.floor(exactCost))
  )
    return true;
  if (!stored || access.kind !== 'lookup') return false;
  if (best?.kind === 'range' && best.index === access.index && parts.length >= best.partCount) return true;
  if (stored.covering.length > 0 && (!best || (best.kind === 'intersection' && readCost < best.cost))) return true;
  return stored.usable.forced && !best;
}

export function wholeScan({ stored, source }: Candidate): Access {
  if (!stored) return { kind: 'rows' };
  const { definition } = stored.table;
  return {
    kind: 'scan',
    index: (source.changed ? undefined : shortestIndex(definition, stored.covering)) ?? definition.clustered,
  };
}

function scanStep(planning: Planning, candidate: Candidate, place: Place): Step {
  const { costs, dialect } = planning;
  const { best, stored } = candidate;
  const found = best?.rows ?? candidate.rows;
  const searched = searchedColumns(best);
  const filters = dialect.optimizer.conditionFiltering && (place.countsFiltering || place.mayBuffer);
  const rows = dialect.optimizer.conditionFiltering
    ? found * (filters ? filteredShare(planning, candidate, 0, searched, found) : 1)
    : guessedRows(candidate, place, found);
  const discarding = (found - rows) * costs.row;
  let readCost: number;
  if (best) readCost = place.rows * (best.cost + discarding);
  else {
    const forced =
      stored?.usable.forced && rowReadCost(costs, stored.statistics, stored.table.definition.clustered, 1, found);
    readCost = (place.mayBuffer ? 1 : place.rows) * ((forced || candidate.scanCost) + discarding);
  }
  const filtered =
    filters && rows > 0
      ? Math.min(1, (found * filteredShare(planning, candidate, place.available, searched, found)) / rows)
      : 1;
  return { candidate, access: best ?? wholeScan(candidate), rows, filtered, readCost, buffered: place.mayBuffer };
}

function guessedRows(candidate: Candidate, place: Place, found: number): number {
  if (candidate.matchingRows !== found) return candidate.matchingRows;
  const indexes = candidate.stored?.usable.join ?? [];
  const constrained = candidate.lookups.some(
    ({ field, value }) =>
      within(value?.tables ?? 0, place.available) &&
      indexes.some((index) => searchParts(index).some((part) => part.column === field.column)),
  );
  return constrained ? found - Math.floor(found * REMOVED_BY_AN_EQUALITY) : found;
}

function searchedColumns(plan: RangePlan | undefined): Column[] {
  if (!plan) return [];
  if ('scans' in plan) return plan.scans.flatMap(searchedColumns);
  return plan.index.fields
    .slice(0, plan.kind === 'range' ? plan.partCount : plan.prefix + 1)
    .map((part) => part.column);
}
