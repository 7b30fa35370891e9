import type { Column, IndexDefinition } from '../../catalog/schema.js';
import { indexOnlyCost, rowsPerKey } from './costs.js';
import { EMPTY_PREFIX, type JoinPrefix, type JoinPricing } from './join-prefix.js';
import { type Semijoin, setOf, within } from './model.js';
import type { Planning, SemijoinStrategy, Step, StoredTable } from './plan.js';

/**
 * A subquery's tables, joined like any others, would repeat outer rows. Once a join order holds all the tables that a
 * semijoin needs, this picks the cheapest way to avoid that, and reprices the order with it.
 */
export function settleSemijoins(
  pricing: JoinPricing,
  prefix: JoinPrefix,
  semijoins: readonly Semijoin[],
  ownPlan: (semijoin: Semijoin) => JoinPrefix,
): JoinPrefix {
  let settled = prefix;
  for (const semijoin of semijoins) {
    const needed = (semijoin.tables | semijoin.dependsOn) & pricing.tables;
    if (!within(needed, prefix.tables) || within(needed, prefix.before?.tables ?? 0)) continue;
    const span = new Span(pricing, settled, semijoin);
    const options = [span.firstMatch() ?? span.looseScan(), span.materialize(ownPlan), span.weedOut()];
    settled = options.filter((option) => option !== undefined).reduce((a, b) => (b.cost < a.cost ? b : a));
  }
  return settled;
}

/** The steps from a semijoin's first table to the end of a prefix. */
class Span {
  private readonly start: JoinPrefix;
  private readonly steps: Step[];
  private readonly inner: Step[];
  private readonly outer: Step[];
  /** Its own tables stand together at its start, and no other semijoin's strategy reaches into it. */
  private readonly plain: boolean;

  constructor(
    private readonly pricing: JoinPricing,
    private readonly prefix: JoinPrefix,
    private readonly semijoin: Semijoin,
  ) {
    let start = prefix;
    while (start.tables & semijoin.tables) start = start.before ?? EMPTY_PREFIX;
    this.start = start;
    this.steps = prefix.steps.slice(start.steps.length);
    this.inner = this.steps.filter((step) => step.candidate.source.bit & semijoin.tables);
    this.outer = this.steps.filter((step) => !this.inner.includes(step));
    const overlapped = prefix.steps.some((step, i) => step.semijoin && i + step.semijoin.length > start.steps.length);
    this.plain = !overlapped && this.inner.every((step, i) => step === this.steps[i]);
  }

  firstMatch(): JoinPrefix | undefined {
    if (!this.plain || this.outer.length > 0) return undefined;
    const buffers = this.inner.length === 1 && this.pricing.planning.dialect.optimizer.firstMatchBuffers;
    const plan = buffers
      ? this.prefix
      : this.inner.reduce((prefix, step) => this.pricing.extend(prefix, step.candidate, false), this.start);
    return this.marked(plan, 'first-match', this.start.rows, plan.cost);
  }

  /** One row for each value of the subquery's column, read in the order of an index on it. */
  looseScan(): JoinPrefix | undefined {
    const [step] = this.inner;
    const columns = this.semijoin.selected?.map((term) => term.field?.column);
    if (!this.plain || this.inner.length > 1 || !step?.candidate.stored || !columns) return undefined;
    const first = looseStep(this.pricing.planning, step, step.candidate.stored, columns);
    if (!first || this.outer.some(({ buffered }) => buffered)) return undefined;
    const plan = [first, ...this.outer].reduce((prefix, next) => this.pricing.append(prefix, next), this.start);
    return this.marked(plan, 'loose-scan', this.outerRows(plan), plan.cost, 1);
  }

  materialize(ownPlan: (semijoin: Semijoin) => JoinPrefix): JoinPrefix | undefined {
    if (!this.plain || !this.semijoin.selected) return undefined;
    const { costs } = this.pricing.planning;
    const own = ownPlan(this.semijoin);
    const filling = this.start.cost + own.cost + costs.temporaryTable + own.rows * costs.row;
    const scanned = this.outer.length > 0;
    const filled = own.steps.reduce((prefix, step) => this.pricing.append(prefix, step), this.start);
    const rows = this.start.rows * (scanned ? own.rows : 1);
    const base = { ...filled, rows, cost: filling + rows * costs.row };
    const plan = this.outer.reduce((prefix, { candidate }) => this.pricing.extend(prefix, candidate), base);
    return this.marked(plan, 'materialize', this.outerRows(plan), plan.cost, this.inner.length);
  }

  weedOut(): JoinPrefix {
    const { costs } = this.pricing.planning;
    let [rows, repeats, most] = [1, 1, 1];
    for (const step of this.steps) {
      if (this.inner.includes(step)) repeats *= step.rows * step.filtered;
      else {
        rows *= step.rows * step.filtered * Math.max(1, repeats);
        most *= step.candidate.rows * step.filtered;
        repeats = Math.min(1, repeats);
      }
    }
    rows = this.start.rows * Math.min(rows, most);
    const cost = this.prefix.cost + costs.temporaryTable + (rows + this.prefix.rows) * costs.row;
    return this.marked(this.prefix, 'weed-out', rows, cost, 0);
  }

  private outerRows(plan: JoinPrefix): number {
    const outer = setOf(this.outer.map((step) => step.candidate.source));
    return plan.steps.reduce(
      (rows, step) => (step.candidate.source.bit & outer ? rows * step.rows * step.filtered : rows),
      this.start.rows,
    );
  }

  private marked(
    plan: JoinPrefix,
    strategy: SemijoinStrategy,
    rows: number,
    cost: number,
    length = this.steps.length,
  ): JoinPrefix {
    const first = this.start.steps.length;
    const semijoin = { of: this.semijoin, strategy, length };
    const steps = plan.steps.map((step, i) => (i === first && !step.semijoin ? { ...step, semijoin } : step));
    return { ...plan, steps, rows, cost };
  }
}

/** The step through an index that brings equal values of the columns together, yielding one row for each. */
function looseStep(
  { costs, dialect }: Planning,
  step: Step,
  stored: StoredTable,
  columns: (Column | undefined)[],
): Step | undefined {
  const { access, candidate } = step;
  const leads = (index: IndexDefinition, skipped: number): boolean => {
    const parts = index.parts.slice(0, skipped + columns.length);
    return columns.every((column) => parts.some((part) => part.column === column));
  };
  if (access.kind === 'lookup' && leads(access.index, access.parts.length)) return { ...step, buffered: false };
  const range = candidate.best?.kind === 'range' && leads(candidate.best.index, 0) ? candidate.best : undefined;
  const index = range?.index ?? stored.covering.find((covering) => leads(covering, 0));
  if (!index) return undefined;
  const rows = (range?.rows ?? candidate.rows) / rowsPerKey(dialect, stored.statistics, index, columns.length);
  const filtered = (step.rows * step.filtered) / (candidate.best?.rows ?? candidate.rows);
  const readCost = range?.cost ?? indexOnlyCost(costs, stored.statistics, index, candidate.rows);
  return { candidate, access: range ?? { kind: 'scan', index }, rows, filtered, readCost, buffered: false };
}
