import type { Running } from '../../running.js';
import { groupKey } from '../../values/index.js';
import type { Check } from '../plan/checks.js';
import { sameDomain } from '../plan/equalities.js';
import { type Source, setOf, type Term, within } from '../plan/model.js';
import type { QueryState } from './query-state.js';
import { filtered, Gate, kept, type Reader, Replay, restore, type Snapshot } from './readers.js';

/** Rows that are read once and then joined many times: a join buffer, a hash table or a materialised table. */
export class RowStore {
  private rows: Snapshot[] | undefined;
  private buckets: Map<string, Snapshot[]> | undefined;
  private readonly slots: number[];
  /** An equality among the checks, which saves trying every row. */
  private readonly hashed: { inside: Term; outside: Term } | undefined;

  /** @param checks What a kept row must pass to join the rows in the inputs. */
  constructor(
    private readonly state: QueryState,
    private readonly source: Reader,
    held: readonly Source[],
    private readonly checks: readonly Check[],
  ) {
    this.slots = held.map(({ slot }) => slot);
    const isInside = ({ tables }: Term): boolean => tables !== 0 && within(tables, setOf(held));
    const isOutside = ({ tables }: Term): boolean => tables !== 0 && !(tables & setOf(held));
    for (const { pair, pauses, volatile } of checks) {
      if (!pair || pauses || volatile || !sameDomain(pair[0].type, pair[1].type)) continue;
      const [inside, outside] = [pair.find(isInside), pair.find(isOutside)];
      if (inside && outside) this.hashed ??= { inside, outside };
    }
  }

  /** Fills the store anew, and lets the join go on only if it then holds a row. */
  gate(): Reader {
    return new Gate(() => this.refill());
  }

  /** Gives the matching rows, filling the store first if need be. */
  matches(): Reader {
    return filtered(this.state, new Replay(this.state, this.slots, () => this.candidates()), this.checks);
  }

  private *refill(): Running<boolean> {
    this.rows = [];
    this.buckets = undefined;
    this.source.start();
    while (yield* this.source.next()) this.rows.push(kept(this.state, this.slots));
    return this.rows.length > 0;
  }

  private *candidates(): Running<Snapshot[]> {
    const { hashed } = this;
    if (!this.rows) yield* this.refill();
    if (!hashed) return this.rows ?? [];
    this.buckets ??= this.bucketsBy(hashed.inside);
    return this.buckets.get(this.keyOf(hashed.outside)) ?? [];
  }

  private bucketsBy(term: Term): Map<string, Snapshot[]> {
    const buckets = new Map<string, Snapshot[]>();
    for (const row of this.rows ?? []) {
      restore(this.state, this.slots, row);
      const key = this.keyOf(term);
      const bucket = buckets.get(key);
      if (bucket) bucket.push(row);
      else buckets.set(key, [row]);
    }
    return buckets;
  }

  private keyOf(term: Term): string {
    return groupKey(term.evaluate(this.state.inputs), term.type);
  }
}
