import { count } from '../advice/wording/words.js';
import type { LoggedDeadlock } from './model.js';
import { modeTextOf } from './relations.js';
import { fingerprint } from './sql-text.js';

/** A server cuts long statements, at a place that moves with their values. */
const COMPARED_LENGTH = 400;
export const MAX_SHAPES = 500;

/** Deadlocks with the same statements, but for their values, waiting for the same modes on the same indexes. */
export interface DeadlockGroup {
  /** The first of them. */
  example: LoggedDeadlock;
  count: number;
  first?: string;
  last?: string;
}

/** An edit leaves most of a log's deadlocks as they were, and they are grouped again. */
const shapes = new WeakMap<LoggedDeadlock, string>();

export function shapeOf(deadlock: LoggedDeadlock): string {
  const shape = shapes.get(deadlock) ?? describeShape(deadlock);
  shapes.set(deadlock, shape);
  return shape;
}

function describeShape({ transactions }: LoggedDeadlock): string {
  const parts = transactions.map(({ sql, waitsFor }) => {
    const wait = waitsFor ? [waitsFor.table, waitsFor.index, modeTextOf(waitsFor).replace(',GAP,', ',')] : [];
    return JSON.stringify([fingerprint(sql).slice(0, COMPARED_LENGTH), ...wait]);
  });
  return parts.sort().join();
}

/** Keeps one deadlock for each shape, and only so many shapes, so its memory has a bound. */
export class DeadlockGroups {
  total = 0;
  /** Deadlocks whose shapes came after the first `MAX_SHAPES`. */
  ungrouped = 0;
  private readonly groups = new Map<string, DeadlockGroup>();

  add(deadlocks: readonly LoggedDeadlock[]): this {
    for (const deadlock of deadlocks) {
      this.total++;
      const group = this.groupFor(deadlock);
      if (!group) {
        this.ungrouped++;
        continue;
      }
      group.count++;
      const { time } = deadlock;
      if (time && (!group.first || time < group.first)) group.first = time;
      if (time && (!group.last || time > group.last)) group.last = time;
    }
    return this;
  }

  /** The most frequent first. */
  list(): DeadlockGroup[] {
    return [...this.groups.values()].sort((a, b) => b.count - a.count);
  }

  private groupFor(deadlock: LoggedDeadlock): DeadlockGroup | undefined {
    const shape = shapeOf(deadlock);
    if (!this.groups.has(shape) && this.groups.size < MAX_SHAPES) {
      // A copy, because a slice of a string keeps the whole batch that it was cut from in memory.
      this.groups.set(shape, { example: structuredClone(deadlock), count: 0 });
    }
    return this.groups.get(shape);
  }
}

/** `12 times, from 2024-01-31 10:00:00 to 2024-02-01 09:30:00` */
export function periodOf({ count: times, first, last }: DeadlockGroup): string {
  if (first === undefined) return count(times, 'time');
  return `${count(times, 'time')}, ${first === last ? `at ${first}` : `from ${first} to ${last}`}`;
}
