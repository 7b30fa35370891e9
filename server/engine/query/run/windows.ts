import type { Running } from '../../running.js';
import { compareWith, type Inputs, type Value, type WindowRow } from '../../values/index.js';
import type { BoundWindow, SortTerm, Windows } from '../plan/model.js';
import type { QueryState } from './query-state.js';
import { filtered, kept, type Reader, Replay, restore, type Snapshot } from './readers.js';
import { keyComparator, sorted } from './sorting.js';

interface Entry {
  rows: Snapshot;
  /** One for each window function. */
  results: Value[];
}

/** What one window function reads from one row. */
interface Input {
  entry: Entry;
  /** The values of PARTITION BY, then those of ORDER BY. */
  key: Value[];
  args: Value[];
  /** The order's key at each end of a RANGE frame that has distances. */
  ends: Value[];
}

/** Gives each row with the results of the block's window functions. `slots` are those that make a row. */
export function windowed(state: QueryState, reader: Reader, slots: readonly number[], windows: Windows): Reader {
  const all = [...slots, windows.slot];
  const computed = windows.functions.every(({ streams }) => streams)
    ? numbered(state, reader, windows)
    : new Replay(state, all, () => computeAll(state, reader, slots, windows));
  return windows.order.length > 0 ? sorted(state, computed, all, windows.order) : computed;
}

function numbered(state: QueryState, reader: Reader, { functions, slot }: Windows): Reader {
  let count = 0;
  const holds = ({ rows }: Inputs): boolean => {
    count++;
    rows[slot] = functions.map(() => count);
    return true;
  };
  return filtered(state, reader, [{ holds, tables: 0, fields: [], pauses: false, volatile: true }]);
}

/** Each window sorts the rows as the one before left them, so they come out in the order of the last. */
function* computeAll(
  state: QueryState,
  reader: Reader,
  slots: readonly number[],
  { functions }: Windows,
): Running<Snapshot[]> {
  let entries: Entry[] = [];
  reader.start();
  while (yield* reader.next()) entries.push({ rows: kept(state, slots), results: [] });
  for (const window of functions) {
    const order = [...window.partition.map((term) => ({ term, descending: false })), ...window.order];
    const keyTerms = order.map(({ term }) => term);
    const endTerms = window.bounds.filter((bound) => typeof bound !== 'number');
    const inputs: Input[] = [];
    for (const entry of entries) {
      restore(state, slots, entry.rows);
      const [key, args] = [yield* state.values(keyTerms), yield* state.values(window.args)];
      state.budget.keepRow(key);
      inputs.push({ entry, key, args, ends: yield* state.values(endTerms) });
    }
    const compare = keyComparator(order);
    inputs.sort(compare);
    for (const partition of groupsOf(inputs, keyComparator(order.slice(0, window.partition.length)))) {
      const values = window.over(windowRows(partition, groupsOf(partition, compare), window), state.budget);
      for (const [at, { entry }] of partition.entries()) entry.results.push(values[at] ?? null);
    }
    entries = inputs.map(({ entry }) => entry);
  }
  return entries.map(({ rows, results }) => [...rows, results]);
}

/** Cuts sorted inputs wherever two neighbours differ. */
function groupsOf(inputs: Input[], compare: (a: Input, b: Input) => number): Input[][] {
  const groups: Input[][] = [];
  for (const input of inputs) {
    const group = groups.at(-1);
    if (group && compare(group[0] as Input, input) === 0) group.push(input);
    else groups.push([input]);
  }
  return groups;
}

function windowRows(partition: Input[], peerGroups: Input[][], window: BoundWindow): WindowRow[] {
  const [startOf, endOf] = [edgeFinder(partition, window, 0), edgeFinder(partition, window, 1)];
  const rows: WindowRow[] = [];
  for (const [number, group] of peerGroups.entries()) {
    const peers = { start: rows.length, end: rows.length + group.length, number };
    for (const { args } of group)
      rows.push({ args, peers, frame: { start: startOf(rows.length, peers), end: endOf(rows.length, peers) } });
  }
  return rows;
}

/** Finds where each row's frame starts (side 0) or ends (side 1). It must be asked for the rows in order. */
function edgeFinder(
  partition: Input[],
  window: BoundWindow,
  side: 0 | 1,
): (at: number, peers: WindowRow['peers']) => number {
  const bound = window.bounds[side];
  const ofPeers = ({ start, end }: WindowRow['peers']): number => (side === 0 ? start : end);
  if (bound === 0 && window.unit === 'RANGE') return (_, peers) => ofPeers(peers);
  if (typeof bound === 'number') return (at) => Math.max(0, Math.min(partition.length, at + bound + side));
  const { term, descending } = window.order[0] as SortTerm;
  const compare = compareWith(term.type, bound.type);
  const isBeforeEdge = ({ key }: Input, edge: Value): boolean => {
    const value = key.at(-1) ?? null;
    return (value === null ? -1 : Math.sign(compare(value, edge))) * (descending ? -1 : 1) < side;
  };
  let position = 0;
  return (at, peers) => {
    const edge = partition[at]?.ends.at(-side) ?? null;
    if (edge === null) return ofPeers(peers);
    while (position < partition.length && isBeforeEdge(partition[position] as Input, edge)) position++;
    return position;
  };
}
