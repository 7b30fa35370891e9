import { EMPTY_PREFIX, type JoinPrefix, JoinPricing } from './join-prefix.js';
import { type Block, type Nest, type Semijoin, type Source, type TableSet, type Term, within } from './model.js';
import { pinnedBefore } from './pins.js';
import type { Candidate, Step } from './plan.js';
import { settleSemijoins } from './semijoins.js';

/** With more tables than this, only the best next table is followed up at each step. */
const MOST_TABLES_SEARCHED = 7;

/** Steps within a tenth of each other are taken to be alike. */
const ALIKE = { from: 0.9, to: 1.1 };
/** A later order must be cheaper by this much, so that a tie goes to the first. */
const LEAST_GAIN = 0.001;

/** Tries the join orders depth first, dropping those that the server would drop. */
export class JoinSearch {
  private best: JoinPrefix | undefined;
  private bestCost = Infinity;
  /** Once a scan of the sorted table has been seen to need a sort too, every order is charged for one. */
  private alwaysSorts = false;
  private readonly ordered: Candidate[];
  private readonly ownPlans = new Map<Semijoin, JoinPrefix>();

  /** @param sortedBy The one table that ORDER BY or GROUP BY names; any other first table costs a sort. */
  constructor(
    private readonly pricing: JoinPricing,
    private readonly semijoins: readonly Semijoin[],
    private readonly sortedBy: Source | undefined,
  ) {
    this.ordered = [];
    for (const candidate of pricing.candidates) {
      this.ordered.splice(this.ordered.findLastIndex((other) => !comesFirst(candidate, other)) + 1, 0, candidate);
    }
  }

  run(): JoinPrefix {
    this.extend(EMPTY_PREFIX);
    return this.best ?? EMPTY_PREFIX;
  }

  private extend(prefix: JoinPrefix): void {
    const remaining = this.pricing.tables & ~prefix.tables;
    if (remaining === 0) {
      this.finish(prefix);
      return;
    }
    let [fewestRows, leastCost] = [Infinity, Infinity];
    /** The tables already tried here as one run of single-row steps. */
    let chained = 0;
    for (const next of this.options(prefix)) {
      const { candidate, rows, access } = next.steps.at(-1) as Step;
      const { limit, offset } = this.pricing.block;
      const isSorted = prefix.steps.length === 0 && candidate.source === this.sortedBy;
      if (isSorted && access.kind !== 'lookup' && limit + offset >= rows) this.alwaysSorts = true;
      const leadsOrder = isSorted && !this.alwaysSorts;
      if (next.cost >= this.bestCost || candidate.source.bit & chained) continue;

      if (next.rows >= fewestRows && next.cost >= leastCost && !leadsOrder) continue;
      if (next.rows <= fewestRows && next.cost <= leastCost && (!(lookupSources(candidate) & remaining) || rows < 2)) {
        [fewestRows, leastCost] = [next.rows, next.cost];
      }
      // Steps that find one row each cost about the same in any order, so only the first of them is followed up.
      const findsOneRow = access.kind === 'lookup' && rows <= 1;
      if (!findsOneRow) this.extend(next);
      else if (chained === 0) {
        const chain = this.withLikeSteps(next);
        chained = chain.tables;
        this.extend(chain);
      }
    }
  }

  /** Adds every step that finds as many rows as the last one did, at about its cost. */
  private withLikeSteps(prefix: JoinPrefix): JoinPrefix {
    const last = prefix.steps.at(-1) as Step;
    const isNear = (a: number, b: number): boolean => a >= b * ALIKE.from && a <= b * ALIKE.to;
    const next = this.options(prefix).find(({ steps }) => {
      const { access, rows, readCost } = steps.at(-1) as Step;
      return access.kind === 'lookup' && isNear(rows, last.rows) && isNear(readCost, last.readCost);
    });
    return next ? this.withLikeSteps(next) : prefix;
  }

  private options(prefix: JoinPrefix): JoinPrefix[] {
    const remaining = this.pricing.tables & ~prefix.tables;
    const { forcedIndex } = this.pricing.planning;
    const possible = this.ordered.filter(
      ({ source }) => source.bit & remaining && mayFollow(prefix, source, remaining),
    );
    const pinned = forcedIndex
      ? possible.filter(({ source }) => !(pinnedBefore(forcedIndex, source, this.ordered) & remaining))
      : [];
    const options = (pinned.length > 0 ? pinned : possible).map((candidate) => this.step(prefix, candidate));
    return options.length > MOST_TABLES_SEARCHED ? [options.reduce((a, b) => (b.cost < a.cost ? b : a))] : options;
  }

  private step(prefix: JoinPrefix, candidate: Candidate): JoinPrefix {
    const next = this.pricing.extend(prefix, candidate);
    return this.semijoins.length === 0
      ? next
      : settleSemijoins(this.pricing, next, this.semijoins, (semijoin) => this.ownPlan(semijoin));
  }

  /** The plan of a semijoin's subquery run on its own. */
  private ownPlan(semijoin: Semijoin): JoinPrefix {
    let plan = this.ownPlans.get(semijoin);
    if (!plan) {
      const { planning, block, candidates, outside } = this.pricing;
      const inner = candidates.filter(({ source }) => source.bit & semijoin.tables);
      plan = new JoinSearch(new JoinPricing(planning, block, inner, outside), [], undefined).run();
      this.ownPlans.set(semijoin, plan);
    }
    return plan;
  }

  private finish(plan: JoinPrefix): void {
    const sorts =
      this.alwaysSorts || (this.sortedBy !== undefined && plan.steps[0]?.candidate.source !== this.sortedBy);
    const cost = plan.cost + (sorts ? plan.rows : 0);
    if (this.best && cost >= this.bestCost) return;
    this.best = plan;
    // The server adds the windows' sorts only after it has compared, so a later plan that costs a little more still wins.
    this.bestCost = cost + windowSorts(this.pricing.block) * plan.rows - LEAST_GAIN;
  }
}

/** The sources that an index of this one could be searched from. */
function lookupSources({ lookups, stored, source }: Candidate): TableSet {
  const indexed = lookups.filter(
    ({ field }) =>
      !stored || stored.usable.join.some((index) => index.fields.some((part) => part.column === field.column)),
  );
  return indexed.reduce((tables, { value }) => tables | (value?.tables ?? 0), source.after);
}

function comesFirst(a: Candidate, b: Candidate): boolean {
  if (a.source.after & b.source.bit) return false;
  if (b.source.after & a.source.bit) return true;
  const [aNeedsB, bNeedsA] = [(lookupSources(a) & b.source.bit) !== 0, (lookupSources(b) & a.source.bit) !== 0];
  if (aNeedsB !== bNeedsA) return bNeedsA;
  return (a.best?.rows ?? a.rows) < (b.best?.rows ?? b.rows);
}

/** An outer join's inner tables come after its outer ones, and nothing comes between them. */
function mayFollow(prefix: JoinPrefix, source: Source, remaining: TableSet): boolean {
  if (source.after & remaining) return false;
  for (let nest: Nest | undefined = prefix.steps.at(-1)?.candidate.source.nest; nest; nest = nest.parent) {
    if (nest.tables & remaining) return within(source.bit, nest.tables);
  }
  return true;
}

/** Windows with the same PARTITION BY and ORDER BY share one sort. */
function windowSorts({ windows }: Block): number {
  const keys = (windows?.functions ?? []).map(({ partition, order }) => [
    ...partition,
    ...order.map(({ term }) => term),
  ]);
  const isSame = (a: Term[], b: Term[]): boolean => a.length === b.length && a.every((term, at) => term === b[at]);
  return keys.filter((key, at) => key.length > 0 && keys.findIndex((other) => isSame(key, other)) === at).length;
}
