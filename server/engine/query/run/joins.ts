import type { Row } from '../../catalog/schema.js';
import { type Check, checksAt, finalChecks, notNull } from '../plan/checks.js';
import {
  type Block,
  type Conjunction,
  isGrouped,
  type Nest,
  type Source,
  setOf,
  type TableSet,
  type Test,
  tablesOf,
  within,
} from '../plan/model.js';
import type { JoinPlan, Planning, Step } from '../plan/plan.js';
import type { QueryState } from './query-state.js';
import { asSnapshots, filtered, Gate, type JoinKind, NestedLoop, type Reader, Replay, restore } from './readers.js';
import { materialize } from './results.js';
import { RowStore } from './row-store.js';
import { sorted } from './sorting.js';
import { tableReader } from './table-readers.js';

function sourcesOf(steps: readonly Step[]): Source[] {
  return steps.map((step) => step.candidate.source);
}

function slotsOf(steps: readonly Step[]): number[] {
  return steps.map((step) => step.candidate.source.slot);
}

/** Builds the reader of a block's joined and filtered rows. */
export function joinReader(state: QueryState, block: Block, planning: Planning, plan: JoinPlan): Reader {
  const outer = tablesOf(block.outerFields);
  const fixed = planning.known | outer;
  // What depends only on an enclosing query's row is tested before any table is read.
  const atStart = outer === 0 ? [] : checksAt(block.where, planning.known, outer).filter((check) => !check.volatile);
  const gate = new Gate(() => state.passes(atStart));
  const atEnd = finalChecks(block.where);
  if (plan.steps.length === 0) return filtered(state, gate, atEnd);
  const joined = new JoinBuilder(state, block, planning, plan, fixed).chain(plan.steps, undefined, fixed);
  const reader = filtered(state, atStart.length === 0 ? joined : new NestedLoop(gate, joined), atEnd);
  if (block.semijoins.length === 0) return reader;
  const repeated = tablesOf(block.semijoins);
  return filtered(state, reader, [firstOccurrence(sourcesOf(plan.steps).filter((source) => !(source.bit & repeated)))]);
}

/** Passes each combination of these sources' rows once. */
function firstOccurrence(sources: Source[]): Test {
  const seen = new Set<string>();
  const numbers = new Map<Row | undefined, number>();
  const numberOf = (row: Row | undefined): number => numbers.get(row) ?? numbers.set(row, numbers.size).size - 1;
  return {
    holds: (inputs) => seen.size < seen.add(sources.map(({ slot }) => numberOf(inputs.rows[slot])).join()).size,
    tables: 0,
    fields: [],
    pauses: false,
    volatile: true,
  };
}

/** The part of a nest that is joined already. `tables` also holds all that was read before the nest. */
interface Joined {
  reader: Reader | undefined;
  steps: readonly Step[];
  tables: TableSet;
}

class JoinBuilder {
  /** @param fixed The sources whose rows stay the same while the join runs. */
  constructor(
    private readonly state: QueryState,
    private readonly block: Block,
    private readonly planning: Planning,
    private readonly plan: JoinPlan,
    private readonly fixed: TableSet,
  ) {}

  /** Joins steps that stand directly or indirectly in `nest`, after the sources `before`. */
  chain(steps: readonly Step[], nest: Nest | undefined, before: TableSet): Reader {
    const filter = nest?.on ?? this.block.where;
    let reader: Reader | undefined;
    let read = before;
    const shown = steps === this.plan.steps ? stepsShown(this.block, steps) : steps.length;
    for (let i = 0; i < steps.length; ) {
      if (reader && i === shown) return new NestedLoop(reader, this.chain(steps.slice(i), nest, read), 'semi');
      const unit = unitAt(steps, i, nest);
      const tables = setOf(sourcesOf(unit));
      // An ON condition that names only earlier tables is still tested on the first inner one.
      const checks = nest && i === 0 ? checksAt(filter, undefined, read | tables) : checksAt(filter, read, tables);
      reader = this.join({ reader, steps: steps.slice(0, i), tables: read }, unit, nest, checks);
      if (unit[0] === this.plan.steps[0] && this.plan.sort === 'first-table') {
        reader = sorted(this.state, reader, slotsOf(unit), this.plan.order);
      }
      read |= tables;
      i += unit.length;
    }
    return reader as Reader;
  }

  private join(left: Joined, unit: Step[], nest: Nest | undefined, checks: Check[]): Reader {
    const [step] = unit as [Step];
    const child = childNest(step.candidate.source, nest);
    if (child) {
      const stopsAtMatch = child.kind === 'anti' || wantsNoMatch(nest?.on ?? this.block.where, child);
      const inner = filtered(this.state, this.chain(unit, child, left.tables), finalChecks(child.on));
      const outer = step.buffered && unit.length === 1 ? this.afterHashing(left, step, child) : left;
      return filtered(this.state, this.loop(outer, unit, inner, stopsAtMatch ? 'anti' : 'outer'), checks);
    }
    const strategy = step.semijoin?.strategy;
    if (strategy === 'first-match' || strategy === 'materialize') return this.semijoin(left, unit, nest, checks);
    const all = [...this.keysNotNull(step), ...checks];
    const readsAnew =
      left.tables === this.fixed || step.candidate.source.lateral || (!step.buffered && step.candidate.stored);
    if (readsAnew) return this.loop(left, unit, this.table(step, all, left.tables), 'inner');
    const { table, joining } = this.readOnce(step, all);
    if (!step.buffered || !left.reader)
      return this.loop(left, unit, new RowStore(this.state, table, sourcesOf(unit), joining).matches(), 'inner');
    // The earlier tables are read to their end, and then this one, once, unless they gave no row.
    const earlier = new RowStore(this.state, left.reader, sourcesOf(left.steps), joining);
    return new NestedLoop(new NestedLoop(earlier.gate(), table), earlier.matches());
  }

  /** The earlier tables, on a server that reads an outer join's inner table before them. */
  private afterHashing(left: Joined, step: Step, nest: Nest): Joined {
    if (!left.reader || !this.planning.dialect.optimizer.outerJoinHashesFirst) return left;
    const { table } = this.readOnce(step, checksAt(nest.on, undefined, this.fixed | step.candidate.source.bit));
    const store = new RowStore(this.state, table, sourcesOf([step]), []);
    const once = new NestedLoop(new Gate(), store.gate(), 'outer', () => undefined);
    return { ...left, reader: new NestedLoop(once, left.reader) };
  }

  private semijoin(left: Joined, unit: Step[], nest: Nest | undefined, checks: Check[]): Reader {
    const [step] = unit as [Step];
    const plain = unit.map((inner) => ({ ...inner, semijoin: undefined }));
    if (step.semijoin?.strategy === 'materialize') {
      const store = new RowStore(this.state, this.chain(plain, nest, this.fixed), sourcesOf(unit), checks);
      return this.loop(left, unit, store.matches(), 'inner');
    }
    if (!step.buffered || !left.reader || !this.planning.dialect.optimizer.hashJoin)
      return this.loop(left, unit, this.chain(plain, nest, left.tables), 'semi');
    // The subquery's table is hashed first. If nothing in it matches, the outer tables are never read.
    const { table, joining } = this.readOnce(step, checks);
    const store = new RowStore(this.state, table, sourcesOf(unit), joining);
    return new NestedLoop(store.gate(), new NestedLoop(left.reader, store.matches(), 'semi'));
  }

  private loop(left: Joined, unit: Step[], inner: Reader, kind: JoinKind): Reader {
    if (!left.reader && kind === 'inner') return inner;
    const slots = slotsOf(unit);
    return new NestedLoop(left.reader ?? new Gate(), inner, kind, () => restore(this.state, slots, []));
  }

  /** The reader of a table that is read without regard to earlier ones, and the checks that must wait for those. */
  private readOnce(step: Step, checks: Check[]): { table: Reader; joining: Check[] } {
    const isOwn = (check: Check): boolean => within(check.tables, this.fixed | step.candidate.source.bit);
    return {
      table: this.table(step, checks.filter(isOwn), this.fixed),
      joining: checks.filter((check) => !isOwn(check)),
    };
  }

  private table(step: Step, checks: Check[], after: TableSet): Reader {
    const { state, planning } = this;
    const { source, stored } = step.candidate;
    const reader = stored
      ? tableReader({ state, planning, step, stored, checks, after })
      : new Replay(state, [source.slot], () => asSnapshots(materialize(state, source)));
    return filtered(state, reader, checks);
  }

  /** A row is dropped at once if a later table of the same nest is to be searched for its NULL. */
  private keysNotNull({ candidate: { source } }: Step): Check[] {
    return this.plan.steps.flatMap(({ access, candidate }) => {
      if (access.kind !== 'lookup' || candidate.source.nest !== source.nest) return [];
      return access.parts.flatMap(({ value, findsNull, orNull }) =>
        value?.field?.source === source && value.field.column.nullable && !findsNull && !orNull
          ? [notNull(value.field)]
          : [],
      );
    });
  }
}

/** The nest directly inside `nest` that holds the source, unless the source itself stands directly in `nest`. */
function childNest(source: Source, nest: Nest | undefined): Nest | undefined {
  let child = source.nest;
  if (child === nest) return undefined;
  while (child && child.parent !== nest) child = child.parent;
  return child;
}

/** The steps from `start` that are joined as one. */
function unitAt(steps: readonly Step[], start: number, nest: Nest | undefined): Step[] {
  const { candidate, semijoin } = steps[start] as Step;
  const child = childNest(candidate.source, nest);
  if (child) return steps.filter((step) => step.candidate.source.bit & child.tables);
  return steps.slice(start, start + Math.max(1, semijoin?.length ?? 1));
}

/** `LEFT JOIN t ... WHERE t.id IS NULL` keeps only rows with no match, so the first match ends the search. */
function wantsNoMatch(filter: Conjunction, nest: Nest): boolean {
  return filter.rest.some((condition) => {
    const field = condition.kind === 'null' && !condition.negated ? condition.operand.field : undefined;
    return field?.source.nest === nest && !field.column.nullable;
  });
}

/** With DISTINCT, the last tables of a join need only one match if nothing is selected from them. */
function stepsShown(block: Block, steps: readonly Step[]): number {
  if (!block.distinct || isGrouped(block) || block.having || block.windows || block.semijoins.length > 0)
    return steps.length;
  const shown = tablesOf([...block.items, ...block.order.map(({ term }) => term)]);
  return (
    steps.findLastIndex(
      ({ candidate, buffered }) => buffered || candidate.source.nest || candidate.source.bit & shown,
    ) + 1
  );
}
