import type { Running } from '../../running.js';
import type { Table } from '../../storage/table.js';
import type { SystemView } from '../context.js';
import { settle } from '../pausing.js';
import { candidateFor, constLookup } from '../plan/candidates.js';
import { checksAt } from '../plan/checks.js';
import { constantFor } from '../plan/equalities.js';
import { planJoin } from '../plan/join-plan.js';
import { type Block, type BoundQuery, isGrouped, type Source, type TableSet, tablesOf, within } from '../plan/model.js';
import { constNote } from '../plan/notes.js';
import type { Candidate, JoinPlan, LookupAccess, Planning } from '../plan/plan.js';
import { equalRange } from '../plan/ranges.js';
import { readExtremes } from './extremes.js';
import type { Optimized, QueryState } from './query-state.js';
import { materialize } from './results.js';
import { lookupKey, openCursor } from './table-readers.js';

const ONE_ROW: JoinPlan = { steps: [], rows: 1, cost: 1, streamsGroups: true, order: [], sort: 'nothing' };

/** Plans a block once for each execution of its statement. Planning reads, and so locks, the const tables. */
export function* optimize(state: QueryState, block: Block): Running<Optimized> {
  let optimized = state.optimized.get(block);
  if (!optimized) {
    optimized = yield* optimizeBlock(state, block);
    state.optimized.set(block, optimized);
    if (optimized.plan) for (const subquery of block.subqueries) yield* estimateRows(state, subquery);
  }
  return optimized;
}

/** Whether the conditions that need no row allow any row at all. */
export function* mayMatch(state: QueryState, block: Block): Running<boolean> {
  const checks = checksAt(block.where, undefined, 0);
  if (block.limit === 0 || checks.length === 0) return block.limit > 0;
  return yield* state.passes(checks);
}

function* optimizeBlock(state: QueryState, block: Block): Running<Optimized> {
  const planning = state.planning();
  const nothing = { planning, plan: undefined };
  const sizes = new Map<Source, Table | number>();
  for (const source of block.sources) {
    const { origin } = source;
    sizes.set(source, origin.kind === 'derived' ? yield* estimateRows(state, origin.query) : contentOf(state, source));
  }
  for (const [source, rows] of sizes) if (isConstDerived(source, rows)) yield* materialize(state, source);
  if (!(yield* mayMatch(state, block))) return nothing;
  const candidates = yield* settle(state.inputs, () =>
    block.sources.map((source) => candidateFor(planning, block, source, sizes.get(source) ?? 0)),
  );
  if (candidates.some(({ impossible, source }) => impossible && !source.nest)) return nothing;
  const extremes = isGrouped(block) ? yield* readExtremes(state, planning, block, candidates) : undefined;
  if (extremes) return { ...nothing, extremes };
  const rest = yield* readConstTables(state, planning, block, candidates);
  if (!rest) return nothing;
  if (rest.length === 0) return { planning, plan: ONE_ROW };
  return { planning, plan: yield* settle(state.inputs, () => planBeforeWindows(planning, block, rest)) };
}

/** LIMIT and DISTINCT come after the windows, which may need every row, and no index then serves GROUP BY. */
function planBeforeWindows(planning: Planning, block: Block, candidates: Candidate[]): JoinPlan | undefined {
  const needsAll = block.order.length === 0 && block.windows?.functions.some(({ streams }) => !streams);
  if (!needsAll) return planJoin(planning, block, candidates);
  const plan = planJoin(
    planning,
    { ...block, limit: Infinity, distinct: false, group: [], aggregates: [] },
    candidates,
  );
  return plan && { ...plan, streamsGroups: block.group.length === 0 };
}

/** Returns the other sources, or nothing if the const tables' rows show that no row can match. */
function* readConstTables(
  state: QueryState,
  planning: Planning,
  block: Block,
  candidates: Candidate[],
): Running<Candidate[] | undefined> {
  let rest = candidates;
  // One const table without a row does not keep the others from being read.
  let missing = 0;
  for (let next = nextConst(planning, block, rest, missing); next; next = nextConst(planning, block, rest, missing)) {
    const { candidate, access } = next;
    if (yield* readConst(state, candidate, access)) planning.known |= candidate.source.bit;
    else missing |= candidate.source.bit;
    rest = rest.filter((other) => other !== candidate);
  }
  if (missing !== 0 || !(yield* state.passes(checksAt(block.where, undefined, planning.known)))) return undefined;
  for (const candidate of rest) {
    const { nest } = candidate.source;
    if (nest && !(yield* state.passes(checksAt(nest.on, undefined, planning.known)))) candidate.impossible = true;
  }
  return rest;
}

function contentOf(state: QueryState, { origin }: Source): Table | number {
  if (origin.kind !== 'table' && origin.kind !== 'view') return 2;
  const opened = state.tables.get(origin.node) as Table | SystemView;
  return 'definition' in opened ? opened : Math.max(2, opened.rows.length);
}

/** Plans a query, and says how many rows it is expected to give. Fewer than two means that there can be no more. */
function* estimateRows(state: QueryState, query: BoundQuery): Running<number> {
  if (query.kind === 'union')
    return Math.max(2, (yield* estimateRows(state, query.left)) + (yield* estimateRows(state, query.right)));
  const { plan, planning } = yield* optimize(state, query);
  if (
    !plan ||
    plan.steps.length === 0 ||
    (isGrouped(query) && query.group.every((term) => constantFor(query.where, term, planning.known)))
  )
    return 1;
  return Math.min(query.limit, Math.max(2, Math.floor(plan.rows)));
}

function nextConst(
  planning: Planning,
  block: Block,
  candidates: Candidate[],
  missing: TableSet,
): { candidate: Candidate; access?: LookupAccess } | undefined {
  const inSemijoin = tablesOf(block.semijoins);
  for (const candidate of candidates) {
    const { nest, bit, after } = candidate.source;
    if (bit & inSemijoin || !within(after, planning.known | missing)) continue;
    if (
      nest &&
      (nest.tables !== bit ||
        nest.parent ||
        nest.kind === 'anti' ||
        !within(tablesOf(nest.on.all), planning.known | missing | bit))
    )
      continue;
    if (isConstDerived(candidate.source, candidate.rows) || hasOneExactRow(candidate)) return { candidate };
    const access = constLookup(planning, candidate);
    if (access) return { candidate, access };
  }
  return undefined;
}

/** Puts a const table's one row in the inputs. False if there is none, and so no result. The row is never unlocked. */
function* readConst(state: QueryState, candidate: Candidate, access: LookupAccess | undefined): Running<boolean> {
  const { source, stored } = candidate;
  const { rows } = state.inputs;
  if (access && stored) {
    const key = yield* lookupKey(state, access);
    state.note(source, () => constNote(stored, access));
    rows[source.slot] =
      key &&
      (yield* openCursor(state, source, stored, access.index, { method: 'lookup', ranges: [equalRange(key)] }).next());
  } else if (stored) {
    const { clustered } = stored.table.definition;
    rows[source.slot] = yield* openCursor(state, source, stored, clustered, { method: 'range', ranges: [{}] }).next();
  } else rows[source.slot] = (yield* materialize(state, source))[0];
  if (!source.nest) return rows[source.slot] !== undefined;
  if (rows[source.slot] && !(yield* state.passes(source.nest.on.all))) rows[source.slot] = undefined;
  return true;
}

/** MyISAM and MEMORY count their rows exactly, so a table of theirs with at most one is a const table. */
function hasOneExactRow({ stored }: Candidate): boolean {
  return stored !== undefined && stored.table.definition.engine !== 'innodb' && stored.table.rowCount <= 1;
}

/** A derived table of at most one row is filled before anything else is read. */
function isConstDerived({ origin }: Source, rows: Table | number): boolean {
  return origin.kind === 'derived' && typeof rows === 'number' && rows <= 1 && origin.query.outerFields.length === 0;
}
