import type { Dialect } from '../../../dialect/index.js';
import { comparatorOf, type Value } from '../../values/index.js';
import type { Running } from '../context.js';
import type { Field, SortTerm, Source } from '../plan/model.js';
import { type Reader, Replay, type Snapshot, snapshot } from './readers.js';
import type { Run } from './run.js';
import { type SortSize, sortAsServer } from './ties.js';

interface Entry {
  key: Value[];
  rows: Snapshot;
}

/** Reads every row, and then gives them in order, at least as far as the limit. */
export function sorted(
  run: Run,
  reader: Reader,
  slots: readonly number[],
  order: readonly SortTerm[],
  size: SortSize = { limit: Infinity, expected: 0 },
): Reader {
  return new Replay(run, slots, () => sort(run, reader, slots, order, size));
}

function* sort(
  run: Run,
  reader: Reader,
  slots: readonly number[],
  order: readonly SortTerm[],
  size: SortSize,
): Running<Snapshot[]> {
  const terms = order.map(({ term }) => term);
  const entries: Entry[] = [];
  reader.start();
  while (yield* reader.next()) entries.push({ key: yield* run.values(terms), rows: snapshot(run, slots) });
  return sortAsServer(entries, size, entryComparator(order), run.context.dialect).map(({ rows }) => rows);
}

function entryComparator(order: readonly SortTerm[]): (a: Entry, b: Entry) => number {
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
