import type { Dialect } from '../../../dialect/index.js';
import type { Running } from '../../running.js';
import { comparatorOf, type Value } from '../../values/index.js';
import type { Field, SortTerm, Source } from '../plan/model.js';
import type { QueryState } from './query-state.js';
import { kept, type Reader, Replay, type Snapshot } from './readers.js';
import { type SortSize, sortAsServer } from './ties.js';

interface Entry {
  key: Value[];
  rows: Snapshot;
}

/** Reads every row, and then gives them in order, at least as far as the limit. */
export function sorted(
  state: QueryState,
  reader: Reader,
  slots: readonly number[],
  order: readonly SortTerm[],
  size: SortSize = { limit: Infinity, expected: 0 },
): Reader {
  return new Replay(state, slots, () => sort(state, reader, slots, order, size));
}

function* sort(
  state: QueryState,
  reader: Reader,
  slots: readonly number[],
  order: readonly SortTerm[],
  size: SortSize,
): Running<Snapshot[]> {
  const terms = order.map(({ term }) => term);
  const entries: Entry[] = [];
  reader.start();
  while (yield* reader.next()) {
    const key = yield* state.values(terms);
    state.budget.keepRow(key);
    entries.push({ key, rows: kept(state, slots) });
  }
  return sortAsServer(entries, size, keyComparator(order), state.context.dialect).map(({ rows }) => rows);
}

export function keyComparator(order: readonly SortTerm[]): (a: Pick<Entry, 'key'>, b: Pick<Entry, 'key'>) => number {
  const comparators = order.map(({ term }) => comparatorOf(term.type));
  return (a, b) => {
    for (let i = 0; i < order.length; i++) {
      const result = comparators[i]?.(a.key[i] ?? null, b.key[i] ?? null);
      if (result) return order[i]?.descending ? -result : result;
    }
    return 0;
  };
}

/** Where the server sorts row keys instead of rows, the key settles ties. */
export function thenByRowKey(order: readonly SortTerm[], { origin, fields }: Source): SortTerm[] {
  const parts = origin.kind === 'table' ? origin.definition.clustered.parts : [];
  return [...order, ...parts.map(({ column }) => ({ term: fields[column.position] as Field, descending: false }))];
}

/** Whether the columns read from a table are too large to be carried through a sort. */
export function sortsRowKeys({ used }: Source, { optimizer }: Dialect): boolean {
  return [...used].some(({ type }) => type.large && !optimizer.sortsBlobs);
}
