import { SCAN, writePins } from '../../../transcript/plan-pins.js';
import type { Column } from '../../catalog/schema.js';
import type { Statistics } from '../../statistics/index.js';
import { DriftedStatistics, SupposedStatistics } from '../../statistics/supposed.js';
import type { OtherPlan } from '../../trace/plan-note.js';
import { withStatistics } from './candidates.js';
import { indexesRead, planChange } from './change-plan.js';
import { planJoin } from './join-plan.js';
import type { Block } from './model.js';
import type { Access, Candidate, Choice, Planning, Step, StoredTable } from './plan.js';
import { isUniqueRange } from './ranges.js';

/** The size that a table of unknown size is supposed to have, and that of the small table in a join. */
const LARGE = 1_000_000;
const SMALL = 1000;
/** The shares of rows that a condition is supposed to let through: from one customer's orders to all finished ones. */
const SHARES = [1e-5, 1e-3, 0.03, 0.9] as const;
const [RARE, FEW, SOME, MOST] = SHARES;
/** One condition's share, and that of all the others. */
const CONTRASTS = [
  [RARE, MOST],
  [MOST, RARE],
  [FEW, SOME],
] as const;
/** Halvings of the interval in which a plan turns, which find the share to within a few hundredths of itself. */
const BISECTIONS = 8;
/** Statistics are made again once a tenth of the rows has changed, and a range's estimate is often this far off. */
const DRIFTS = [0.5, 2];
/** A table of this many rows was not typed by hand, so its statistics are production's. */
const REAL_TABLE = 1000;
const MOST_COLUMNS_VARIED = 6;

interface Found {
  steps: Step[];
  shares?: OtherPlan['shares'];
}

/** What a survey finds depends on the statement and on the tables as last analyzed, so edits elsewhere in a file reuse it. */
const surveys = new WeakMap<Block, { sizes: unknown[]; found: Map<string, Found>; drifted: Map<string, Found> }>();

/** The plans that the optimizer would choose for tables of production size, by how the conditions turn out there. */
export function otherPlans(planning: Planning, choice: Choice): OtherPlan[] {
  const { block, steps } = choice;
  const searchesByKey = steps.length === 1 && steps.every(readsUniqueKeys);
  // Planning such a condition again would run its subquery again.
  const runsSubqueries = steps.some(({ candidate }) => candidate.filter.all.some(({ pauses }) => pauses));
  if (searchesByKey || runsSubqueries || planning.forcedIndex !== undefined) return [];
  const survey = new Survey(planning, choice);
  const sizes = steps.flatMap(({ candidate: { stored } }) =>
    stored && isSizeKnown(stored.statistics) ? [stored.table.counts, stored.table.stated] : [],
  );
  let known = surveys.get(block);
  if (known?.sizes.length !== sizes.length || known.sizes.some((size, at) => size !== sizes[at])) {
    known = { sizes, found: survey.supposed(), drifted: survey.drifted() };
    surveys.set(block, known);
  }
  const { found, drifted } = known;
  const taken = survey.pinOf(steps);
  return [...new Map([...drifted, ...found])].flatMap(([pin, other]) =>
    pin === taken ? [] : describe(steps, other, { pin, pinInstead: taken, likely: drifted.has(pin) }),
  );
}

function readsUniqueKeys({ access }: Step): boolean {
  if (access.kind === 'lookup') return access.unique;
  return access.kind === 'range' && access.ranges.every((range) => isUniqueRange(access.index, range));
}

function isSizeKnown(statistics: Statistics): boolean {
  return statistics.basis !== 'counted' || statistics.rows() >= REAL_TABLE;
}

function sizeOf(statistics: Statistics): number {
  return isSizeKnown(statistics) ? statistics.rows() : LARGE;
}

/** Plans one block again and again. */
class Survey {
  private readonly candidates: Candidate[];
  private readonly columns: Column[];

  constructor(
    private readonly planning: Planning,
    private readonly choice: Choice,
  ) {
    this.candidates = choice.steps.map(({ candidate }) => candidate).sort((a, b) => a.source.slot - b.source.slot);
    const tested = this.candidates.flatMap(({ filter, source, stored }) =>
      filter.all
        .flatMap(({ fields, tables }) => ((tables & ~planning.known) === source.bit ? fields : []))
        .map(({ column }) => column)
        .filter((column) => stored?.usable.join.some(({ fields }) => fields.some((part) => part.column === column))),
    );
    this.columns = [...new Set(tested)];
  }

  pinOf(steps: Step[]): string {
    return pinOf(steps, steps.length > 1);
  }

  supposed(): Map<string, Found> {
    const found = this.alongEqualShares();
    const add = (steps: Step[] | undefined): void => {
      if (steps && !found.has(this.pinOf(steps))) found.set(this.pinOf(steps), { steps });
    };
    for (const column of this.columns.length > 1 ? this.columns.slice(0, MOST_COLUMNS_VARIED) : [])
      for (const [own, others] of CONTRASTS) add(this.planWithShares((each) => (each === column ? own : others)));
    for (const small of this.candidates.length > 1 ? this.candidates : []) add(this.planWithShares(() => SOME, small));
    return found;
  }

  /** The plans that known statistics come close to. */
  drifted(): Map<string, Found> {
    const plans = this.candidates.flatMap(({ stored, ranges }) => {
      if (!stored || !isSizeKnown(stored.statistics)) return [];
      const groups = [stored.usable.join, ...(ranges.length > 1 ? ranges.map(({ index }) => [index]) : [])];
      return groups.flatMap((indexes) =>
        DRIFTS.map((factor) =>
          this.plan((each) =>
            each === stored ? new DriftedStatistics(each.statistics, indexes, factor) : each.statistics,
          ),
        ),
      );
    });
    return new Map(plans.flatMap((steps) => (steps ? [[this.pinOf(steps), { steps }]] : [])));
  }

  /** Lets more and more rows match every condition, and notes where each plan gives way to the next. */
  private alongEqualShares(): Map<string, Found> {
    const found = new Map<string, Found>();
    const planAt = (share: number): Step[] => this.planWithShares(() => share) ?? this.choice.steps;
    let [low, steps]: [number, Step[]] = [RARE, planAt(RARE)];
    let above: number | undefined;
    for (const end of SHARES.slice(1)) {
      while (this.pinOf(planAt(end)) !== this.pinOf(steps) && !found.has(this.pinOf(steps))) {
        let high: number = end;
        for (let halving = 0; halving < BISECTIONS; halving++) {
          const middle = Math.sqrt(low * high);
          if (this.pinOf(planAt(middle)) === this.pinOf(steps)) low = middle;
          else high = middle;
        }
        const next = planAt(high);
        const turn = matchingShare(next) ?? high;
        found.set(this.pinOf(steps), { steps, shares: { above, below: turn } });
        [low, steps, above] = [high, next, turn];
      }
      low = end;
    }
    if (!found.has(this.pinOf(steps))) found.set(this.pinOf(steps), { steps, shares: { above, below: undefined } });
    return found;
  }

  private planWithShares(shareOf: (column: Column) => number, small?: Candidate): Step[] | undefined {
    const shares = new Map(this.columns.map((column) => [column, shareOf(column)]));
    return this.plan((stored) => {
      const { statistics } = stored;
      const size = stored === small?.stored && !isSizeKnown(statistics) ? SMALL : sizeOf(statistics);
      return new SupposedStatistics(statistics, size, shares);
    });
  }

  private plan(statisticsOf: (stored: StoredTable) => Statistics): Step[] | undefined {
    const { planning, choice } = this;
    const candidates = this.candidates.map((candidate) =>
      candidate.stored ? withStatistics(planning, candidate, statisticsOf(candidate.stored)) : { ...candidate },
    );
    const [only] = candidates;
    if (!choice.isChange || !only?.stored) return planJoin(planning, choice.block, candidates)?.steps;
    const change = planChange(planning, choice.block, only, only.stored);
    return change && [change.step];
  }
}

/** The share of the first table's rows that its narrowest search finds. */
function matchingShare([first]: Step[]): number | undefined {
  const { stored, ranges = [], rows = 1 } = first?.candidate ?? {};
  const found = ranges.map(({ index, ranges: keys }) =>
    keys.reduce((sum, range) => sum + (stored?.statistics.recordsIn(index, range, stored.partitions) ?? 0), 0),
  );
  return found.length > 0 ? Math.min(1, Math.min(...found) / rows) : undefined;
}

function describe(
  taken: Step[],
  { steps, shares }: Found,
  rest: Pick<OtherPlan, 'pin' | 'pinInstead' | 'likely'>,
): OtherPlan[] {
  const at = steps.findIndex((step, place) => pinOf([step], true) !== pinOf(taken.slice(place, place + 1), true));
  const step = steps[at];
  const table = step?.candidate.stored?.table.definition;
  if (!step || !table) return [];
  const kind = step.candidate.source === taken[at]?.candidate.source ? kindOf(step) : 'join-order';
  const indexes = isTableScan(step) ? [] : [...new Set(indexesRead(step.access))];
  return [{ ...rest, kind, table, indexes, shares }];
}

function kindOf(step: Step): OtherPlan['kind'] {
  if (isTableScan(step)) return 'scan';
  if ('scans' in step.access) return 'merge';
  return step.chosenForOrder ? 'order' : 'index';
}

function isTableScan({ access, order }: Pick<Step, 'access' | 'order'>): boolean {
  return access.kind === 'scan' && access.index.clustered && !order;
}

/** The argument of the `-- @index` that asks for these steps. */
function pinOf(steps: readonly Step[], namesTables: boolean): string {
  const names = (access: Access): string[] => [...new Set(indexesRead(access).map(({ name }) => name))].sort();
  return writePins(
    steps.flatMap((step) => {
      const table = namesTables ? step.candidate.source.alias : undefined;
      return (isTableScan(step) ? [SCAN] : names(step.access)).map((index) => ({ table, index }));
    }),
  );
}
