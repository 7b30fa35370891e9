import type { Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { Term, Test } from '../plan/model.js';
import type { QueryState } from './query-state.js';

/**
 * Puts one combination of rows after another in the statement's inputs, reading no further than it is asked to.
 * Readers are classes because creating a generator function for each statement costs more than running it.
 */
export interface Reader {
  /** Begins again, for the rows of earlier tables that are in the inputs now. */
  start(): void;
  next(): Running<boolean>;
  /** The last row failed a test, so below REPEATABLE READ it can be unlocked. */
  reject(): void;
}

/** The rows of some slots of the inputs. */
export type Snapshot = (Row | undefined)[];

export function snapshot({ inputs }: QueryState, slots: readonly number[]): Snapshot {
  return slots.map((slot) => inputs.rows[slot]);
}

/** A snapshot that is stored with many others, and so counts against the budget. */
export function kept(state: QueryState, slots: readonly number[]): Snapshot {
  const rows = snapshot(state, slots);
  state.budget.keepRow(rows);
  return rows;
}

export function restore({ inputs }: QueryState, slots: readonly number[], rows: Snapshot): void {
  for (let i = 0; i < slots.length; i++) inputs.rows[slots[i] as number] = rows[i];
}

/** A result that is at hand, for a caller that expects to wait for it. */
export function* ready<T>(result: T): Running<T> {
  yield* [];
  return result;
}

export const NO_ROWS: Reader = { start() {}, reject() {}, next: () => ready(false) };

export function filtered(state: QueryState, reader: Reader, tests: readonly Test[]): Reader {
  return tests.length === 0 ? reader : new Filter(state, reader, tests);
}

class Filter implements Reader {
  private readonly pauses: boolean;

  constructor(
    private readonly state: QueryState,
    private readonly reader: Reader,
    private readonly tests: readonly Test[],
  ) {
    this.pauses = tests.some((test) => test.pauses);
  }

  start(): void {
    this.reader.start();
  }

  reject(): void {
    this.reader.reject();
  }

  *next(): Running<boolean> {
    const { state, reader, tests } = this;
    while (yield* reader.next()) {
      if (this.pauses ? yield* state.passes(tests) : tests.every((test) => test.holds(state.inputs))) return true;
      reader.reject();
    }
    return false;
  }
}

/** Computes some terms for each row, and puts their values in a slot of the inputs. */
export class Holding implements Reader {
  constructor(
    private readonly state: QueryState,
    private readonly reader: Reader,
    private readonly terms: readonly Term[],
    private readonly slot: number,
  ) {}

  start(): void {
    this.reader.start();
  }

  reject(): void {
    this.reader.reject();
  }

  *next(): Running<boolean> {
    if (!(yield* this.reader.next())) return false;
    this.state.inputs.rows[this.slot] = yield* this.state.values(this.terms);
    return true;
  }
}

/** Gives the snapshots that `load` returns, asking for them anew after each start. */
export class Replay implements Reader {
  private rows: readonly Snapshot[] | undefined;
  private position = 0;

  constructor(
    private readonly state: QueryState,
    private readonly slots: readonly number[],
    private readonly load: () => Running<readonly Snapshot[]>,
  ) {}

  start(): void {
    this.rows = undefined;
    this.position = 0;
  }

  reject(): void {}

  *next(): Running<boolean> {
    this.rows ??= yield* this.load();
    this.state.budget.spend(1);
    const row = this.rows[this.position++];
    if (row) restore(this.state, this.slots, row);
    return row !== undefined;
  }
}

/** Each row as the snapshot of one slot. */
export function* asSnapshots(rows: Running<Row[]>): Running<Snapshot[]> {
  return (yield* rows).map((row) => [row]);
}

/** Gives one empty combination if its test passes, and otherwise none. */
export class Gate implements Reader {
  private passed = false;

  constructor(private readonly test: () => Running<boolean> = () => ready(true)) {}

  start(): void {
    this.passed = false;
  }

  reject(): void {}

  next(): Running<boolean> {
    if (this.passed) return ready(false);
    this.passed = true;
    return this.test();
  }
}

export type JoinKind = 'inner' | 'outer' | 'semi' | 'anti';

/** For each row of `outer`, the rows of `inner`. */
export class NestedLoop implements Reader {
  private state: 'needs-outer' | 'unmatched' | 'matched' = 'needs-outer';

  /** @param emptyInner Makes the inner side NULL, where an outer join or antijoin finds no match. */
  constructor(
    private readonly outer: Reader,
    private readonly inner: Reader,
    private readonly kind: JoinKind = 'inner',
    private readonly emptyInner?: () => void,
  ) {}

  start(): void {
    this.state = 'needs-outer';
    this.outer.start();
  }

  reject(): void {
    if (this.state !== 'needs-outer') this.inner.reject();
  }

  *next(): Running<boolean> {
    const { outer, inner, kind } = this;
    for (;;) {
      if (this.state === 'needs-outer') {
        if (!(yield* outer.next())) return false;
        inner.start();
        this.state = 'unmatched';
      }
      const wasUnmatched = this.state === 'unmatched';
      const found = yield* inner.next();
      this.state = found && (kind === 'inner' || kind === 'outer') ? 'matched' : 'needs-outer';
      if (found && kind !== 'anti') return true;
      if (!found && wasUnmatched && (kind === 'outer' || kind === 'anti')) {
        this.emptyInner?.();
        return true;
      }
    }
  }
}
