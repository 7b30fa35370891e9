import { type DataType, groupKey, type Value } from '../../values/index.js';
import type { Running } from '../context.js';
import type { Block, BoundAggregate } from '../plan/model.js';
import type { JoinPlan } from '../plan/plan.js';
import { type Reader, Replay, restore, type Snapshot, snapshot } from './readers.js';
import type { Run } from './run.js';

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
  run: Run,
  block: Block,
  reader: Reader,
  slots: readonly number[],
  plan: JoinPlan | undefined,
): Reader {
  const groups = new Grouper(run, block, slots);
  if (!plan?.streamsGroups || block.group.length === 0)
    return new Replay(run, groups.resultSlots, () => groups.all(reader));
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
    const { run, slots } = groups;
    // The join goes on from the row that ended the last group.
    if (this.ahead) restore(run, slots, this.ahead);
    let finished: Group | undefined;
    while (!finished && !this.ended) {
      this.ended = !(yield* this.reader.next());
      const key = this.ended ? undefined : yield* groups.key();
      if (key !== this.open?.key)
        [finished, this.open] = [this.open, key === undefined ? undefined : groups.begin(key)];
      if (this.open) yield* groups.add(this.open);
      if (this.rowIsGroup) [finished, this.open] = [this.open, undefined];
    }
    this.ahead = snapshot(run, slots);
    if (finished) restore(run, groups.resultSlots, resultOf(finished));
    return finished !== undefined;
  }
}

function resultOf({ rows, totals }: Group): Snapshot {
  return [...rows, totals.map((total) => total.result())];
}

class Grouper {
  readonly resultSlots: number[];

  constructor(
    readonly run: Run,
    private readonly block: Block,
    readonly slots: readonly number[],
  ) {
    this.resultSlots = [...slots, block.aggregateSlot];
  }

  *key(): Running<string> {
    return rowKey(yield* this.run.values(this.block.group), this.block.group);
  }

  begin(key: string): Group {
    return {
      key,
      rows: snapshot(this.run, this.slots),
      totals: this.block.aggregates.map((aggregate) => aggregate.start()),
    };
  }

  *add({ totals }: Group): Running<void> {
    for (const [i, { args }] of this.block.aggregates.entries()) totals[i]?.add(yield* this.run.values(args));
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
