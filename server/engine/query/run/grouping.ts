import type { Running } from '../../running.js';
import { comparatorOf, type DataType, groupKey, type Value } from '../../values/index.js';
import type { Block, BoundAggregate, Field } from '../plan/model.js';
import type { JoinPlan } from '../plan/plan.js';
import type { QueryState } from './query-state.js';
import { kept, type Reader, Replay, restore, type Snapshot, snapshot } from './readers.js';

/** These keep every value until the group ends. */
const COLLECTING_AGGREGATES = new Set(['GROUP_CONCAT', 'JSON_ARRAYAGG', 'JSON_OBJECTAGG']);

interface Group {
  key: string;
  /** Its first rows, from which columns that are not aggregated are read. */
  rows: Snapshot;
  totals: ReturnType<BoundAggregate['start']>[];
}

/** Equal for two rows just when GROUP BY, DISTINCT and UNION take them to be. */
export function rowKey(values: readonly Value[], columns: readonly { type: DataType }[]): string {
  return JSON.stringify(columns.map(({ type }, i) => (values[i] == null ? null : groupKey(values[i], type))));
}

/** Gives one row for each group: its first, with the aggregates' results. `slots` are the block's sources'. */
export function grouped(
  state: QueryState,
  block: Block,
  reader: Reader,
  slots: readonly number[],
  plan: JoinPlan | undefined,
): Reader {
  if (block.rollup) {
    const all = new Grouper(
      state,
      block,
      block.sources.map(({ slot }) => slot),
    );
    return new Replay(state, all.resultSlots, () => all.rolledUp(reader, block.rollup ?? []));
  }
  const groups = new Grouper(state, block, slots);
  if (!plan?.streamsGroups || block.group.length === 0)
    return new Replay(state, groups.resultSlots, () => groups.all(reader));
  const access = plan.steps[0]?.access;
  const rowIsGroup =
    access?.kind === 'group-skip' && access.inner.length === 1 && access.reads.first !== access.reads.last;
  return new AdjacentGroups(groups, reader, rowIsGroup);
}

/** Groups whose rows come together. Each ends when the first row of the next has been read, and so locked. */
class AdjacentGroups implements Reader {
  private open: Group | undefined;
  private ahead: Snapshot | undefined;
  private ended = false;

  /** @param rowIsGroup A loose scan reads one record of each group, so there is no need to look ahead. */
  constructor(
    private readonly groups: Grouper,
    private readonly reader: Reader,
    private readonly rowIsGroup: boolean,
  ) {}

  start(): void {
    this.reader.start();
  }

  reject(): void {}

  *next(): Running<boolean> {
    const { groups } = this;
    const { state, slots } = groups;
    // The join goes on from the row that ended the last group.
    if (this.ahead) restore(state, slots, this.ahead);
    let finished: Group | undefined;
    while (!finished && !this.ended) {
      this.ended = !(yield* this.reader.next());
      const key = this.ended ? undefined : yield* groups.key();
      if (key !== this.open?.key)
        [finished, this.open] = [this.open, key === undefined ? undefined : groups.begin(key)];
      if (this.open) yield* groups.add(this.open);
      if (this.rowIsGroup) [finished, this.open] = [this.open, undefined];
    }
    this.ahead = snapshot(state, slots);
    if (finished) restore(state, groups.resultSlots, resultOf(finished));
    return finished !== undefined;
  }
}

function resultOf({ rows, totals }: Group): Snapshot {
  return [...rows, totals.map((total) => total.result())];
}

class Grouper {
  readonly resultSlots: number[];

  constructor(
    readonly state: QueryState,
    private readonly block: Block,
    readonly slots: readonly number[],
  ) {
    this.resultSlots = [...slots, block.aggregateSlot];
  }

  *key(): Running<string> {
    return rowKey(yield* this.state.values(this.block.group), this.block.group);
  }

  begin(key: string): Group {
    this.state.budget.keepRow([key, ...this.block.aggregates]);
    return {
      key,
      rows: kept(this.state, this.slots),
      totals: this.block.aggregates.map((aggregate) => aggregate.start()),
    };
  }

  *add({ totals }: Group): Running<void> {
    for (const [i, { name, distinct, args }] of this.block.aggregates.entries()) {
      const values = yield* this.state.values(args);
      if (distinct || COLLECTING_AGGREGATES.has(name)) this.state.budget.keepRow(values);
      totals[i]?.add(values);
    }
  }

  /** The groups in order, each run of them followed by its total, in which the columns that differ are NULL. */
  *rolledUp(reader: Reader, fields: Field[]): Running<Snapshot[]> {
    const groups = new Map<string, Group & { values: Value[] }>();
    reader.start();
    while (yield* reader.next()) {
      const all = yield* this.state.values(fields);
      for (let depth = 0; depth <= fields.length; depth++) {
        const key = rowKey(all, fields.slice(0, depth));
        const group = groups.get(key) ?? { ...this.begin(key), values: all.slice(0, depth) };
        groups.set(key, group);
        yield* this.add(group);
      }
    }
    const compareAt = fields.map(({ type }) => comparatorOf(type));
    const inOrder = [...groups.values()].sort(
      ({ values: a }, { values: b }) =>
        compareAt.reduce(
          (found, compare, i) => found || (i < Math.min(a.length, b.length) ? compare(a[i] ?? null, b[i] ?? null) : 0),
          0,
        ) || b.length - a.length,
    );
    return inOrder.map((group) => {
      const rows = resultOf(group);
      for (const { source, column } of fields.slice(group.values.length)) {
        const at = this.slots.indexOf(source.slot);
        rows[at] = rows[at]?.with(column.position, null);
      }
      return rows;
    });
  }

  *all(reader: Reader): Running<Snapshot[]> {
    const groups = new Map<string, Group>();
    const isOneGroup = this.block.group.length === 0;
    reader.start();
    while (yield* reader.next()) {
      const key = isOneGroup ? '' : yield* this.key();
      const group = groups.get(key) ?? this.begin(key);
      groups.set(key, group);
      yield* this.add(group);
    }
    if (isOneGroup && groups.size === 0) groups.set('', { ...this.begin(''), rows: this.slots.map(() => undefined) });
    return [...groups.values()].map(resultOf);
  }
}
