import type { Dialect } from '../../../dialect/index.js';

type Compare<Item> = (a: Item, b: Item) => number;

/** Above this many rows the server's sort keeps equal rows in order. */
const STABLE_ABOVE = 100;
/** How much slower for each row the server takes a heap to be than a sort. */
const HEAP_SLOWNESS = 3;

export interface SortSize {
  limit: number;
  /** How many rows the optimizer expects to sort. */
  expected: number;
}

/**
 * SQL leaves the order of equal rows open, but a server is consistent about it, and it decides which job
 * `ORDER BY priority LIMIT 1` returns. Moving rows about as the server's algorithms do gives the same order.
 */
export function sortAsServer<Item>(
  items: Item[],
  { limit, expected }: SortSize,
  compare: Compare<Item>,
  dialect: Dialect,
): Item[] {
  const usesHeap = !dialect.optimizer.quicksort || limit < expected / HEAP_SLOWNESS;
  const kept = usesHeap ? keepLeast(items, limit + 1, compare, dialect.optimizer.revisedSortHeap) : items;
  if (dialect.optimizer.quicksort && kept.length <= STABLE_ABOVE) {
    if (limit < kept.length >> 1) {
      select(kept, limit - 1, compare);
      kept.length = limit;
    }
    partitionDown(kept, 0, kept.length, compare);
  }
  return kept.sort(compare);
}

/** For a LIMIT only a heap of rows is kept, in which each new row takes the place of the greatest. */
function keepLeast<Item>(items: Item[], size: number, compare: Compare<Item>, equalsRise: boolean): Item[] {
  if (items.length <= size) return items;
  const places = items.slice(0, size);
  const heap: number[] = [];
  const order = (a: number, b: number): number =>
    compare(places[heap[a] as number] as Item, places[heap[b] as number] as Item);
  for (let place = 0; place < size; place++) {
    for (let node = heap.push(place) - 1; node > 0; node = (node - 1) >> 1) {
      const difference = order(node, (node - 1) >> 1);
      if (difference < 0 || (difference === 0 && !equalsRise)) break;
      swap(heap, node, (node - 1) >> 1);
    }
  }
  for (const item of items.slice(size)) {
    places[heap[0] as number] = item;
    for (let node = 0, greatest = 0; ; node = greatest) {
      for (const child of [2 * node + 1, 2 * node + 2])
        if (child < size && order(child, greatest) > 0) greatest = child;
      if (greatest === node) break;
      swap(heap, node, greatest);
    }
  }
  return places;
}

function swap<Item>(items: Item[], a: number, b: number): void {
  [items[a], items[b]] = [items[b] as Item, items[a] as Item];
}

/** Hoare's partition around the median of three. Returns where the upper part begins. */
function partition<Item>(items: Item[], start: number, end: number, compare: Compare<Item>): number {
  const less = (i: number, j: number): boolean => compare(items[i] as Item, items[j] as Item) < 0;
  const [a, b, c] = [start + 1, start + ((end - start) >> 1), end - 1];
  const [lower, upper] = less(a, b) ? [a, b] : [b, a];
  swap(items, start, less(upper, c) ? upper : less(lower, c) ? c : lower);
  for (let [low, high] = [start + 1, end - 1]; ; swap(items, low++, high--)) {
    while (less(low, start)) low++;
    while (less(start, high)) high--;
    if (low >= high) return low;
  }
}

/** Quickselect: puts the item that belongs at `position` there, with no greater one before it. */
function select<Item>(items: Item[], position: number, compare: Compare<Item>): void {
  let [start, end] = [0, items.length];
  while (end - start > 3) {
    const cut = partition(items, start, end, compare);
    if (cut <= position) start = cut;
    else end = cut;
  }
  items.splice(start, end - start, ...items.slice(start, end).sort(compare));
}

/** Quicksort down to runs of 16, which a stable sort finishes. */
function partitionDown<Item>(items: Item[], start: number, end: number, compare: Compare<Item>): void {
  if (end - start <= 16) return;
  const cut = partition(items, start, end, compare);
  partitionDown(items, start, cut, compare);
  partitionDown(items, cut, end, compare);
}
