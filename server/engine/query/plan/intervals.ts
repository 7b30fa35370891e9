import type { Comparator, Value } from '../../values/index.js';

export interface End {
  value: Value;
  open: boolean;
}

/** Values of one field, NULL being the least. An absent end is unbounded. */
export interface Interval {
  low?: End;
  high?: End;
  /** What later fields must be, within this interval. */
  next?: KeyTree;
}

/** The keys that a condition allows: ordered, disjoint intervals of one field of an index. None means no key. */
export interface KeyTree {
  part: number;
  compare: Comparator;
  intervals: Interval[];
}

/** Undefined allows every key. */
export type Keys = KeyTree | undefined;

export const NO_KEYS: KeyTree = { part: 0, compare: () => 0, intervals: [] };

export function point(value: Value): Interval {
  const end = { value, open: false };
  return { low: end, high: end };
}

export function isPoint({ low, high }: Interval, compare: Comparator): boolean {
  return low !== undefined && high !== undefined && !low.open && !high.open && compare(low.value, high.value) === 0;
}

function compareLows(a: End | undefined, b: End | undefined, compare: Comparator): number {
  if (!a || !b) return Number(!b) - Number(!a);
  return compare(a.value, b.value) || Number(a.open) - Number(b.open);
}

function compareHighs(a: End | undefined, b: End | undefined, compare: Comparator): number {
  if (!a || !b) return Number(!a) - Number(!b);
  return compare(a.value, b.value) || Number(b.open) - Number(a.open);
}

function isEmpty(low: End | undefined, high: End | undefined, compare: Comparator): boolean {
  if (!low || !high) return false;
  const order = compare(low.value, high.value);
  return order > 0 || (order === 0 && (low.open || high.open));
}

function flip(end: End): End {
  return { value: end.value, open: !end.open };
}

export function intersect(a: Keys, b: Keys): Keys {
  if (!a || !b) return a ?? b;
  if (a.intervals.length === 0 || b.intervals.length === 0) return NO_KEYS;
  if (a.part > b.part) return intersect(b, a);
  const pieces =
    a.part < b.part ? a.intervals.map((piece) => ({ ...piece, next: intersect(piece.next, b) })) : overlaps(a, b);
  return { ...a, intervals: pieces.filter(({ next }) => next?.intervals.length !== 0) };
}

function overlaps({ intervals: left, compare }: KeyTree, { intervals: right }: KeyTree): Interval[] {
  const pieces: Interval[] = [];
  for (let i = 0, j = 0; i < left.length && j < right.length; ) {
    const [a, b] = [left[i] as Interval, right[j] as Interval];
    const low = compareLows(a.low, b.low, compare) >= 0 ? a.low : b.low;
    const leftEndsFirst = compareHighs(a.high, b.high, compare) <= 0;
    const high = leftEndsFirst ? a.high : b.high;
    if (!isEmpty(low, high, compare)) pieces.push({ low, high, next: intersect(a.next, b.next) });
    if (leftEndsFirst) i++;
    else j++;
  }
  return pieces;
}

/** Halving keeps a long IN list from taking quadratic time. */
export function uniteAll(trees: readonly Keys[]): Keys {
  if (trees.length <= 1) return trees.length === 1 ? trees[0] : NO_KEYS;
  const middle = trees.length >> 1;
  return unite(uniteAll(trees.slice(0, middle)), uniteAll(trees.slice(middle)));
}

export function intersectAll(trees: readonly Keys[]): Keys {
  if (trees.length <= 1) return trees[0];
  const middle = trees.length >> 1;
  return intersect(intersectAll(trees.slice(0, middle)), intersectAll(trees.slice(middle)));
}

export function unite(a: Keys, b: Keys): Keys {
  if (!a || !b) return undefined;
  if (a.intervals.length === 0 || b.intervals.length === 0) return a.intervals.length === 0 ? b : a;
  if (a.part !== b.part) return undefined;
  const intervals = joinNeighbours(overlay(a, b), a.compare);
  const [first] = intervals;
  const startsAtLeast = !first?.low || (first.low.value === null && !first.low.open);
  return startsAtLeast && !first?.high && !first?.next ? undefined : { ...a, intervals };
}

/** Cuts both trees' intervals wherever one begins or ends inside another. */
function overlay(left: KeyTree, right: KeyTree): Interval[] {
  const { compare } = left;
  const pieces: Interval[] = [];
  const stacks = [left.intervals.toReversed(), right.intervals.toReversed()] as [Interval[], Interval[]];
  while (stacks[0].length > 0 && stacks[1].length > 0) {
    const order = compareLows(stacks[0].at(-1)?.low, stacks[1].at(-1)?.low, compare);
    const [early, late] = order <= 0 ? stacks : [stacks[1], stacks[0]];
    const [a, b] = [early.pop() as Interval, late.at(-1) as Interval];
    if (isEmpty(b.low, a.high, compare)) {
      pieces.push(a);
    } else if (order !== 0 && b.low) {
      pieces.push({ ...a, high: flip(b.low) });
      early.push({ ...a, low: b.low });
    } else {
      late.pop();
      const ending = compareHighs(a.high, b.high, compare);
      const high = ending <= 0 ? a.high : b.high;
      pieces.push({ low: a.low, high, next: unite(a.next, b.next) });
      if (high && ending < 0) late.push({ ...b, low: flip(high) });
      if (high && ending > 0) early.push({ ...a, low: flip(high) });
    }
  }
  return pieces.concat(stacks[0].reverse(), stacks[1].reverse());
}

function joinNeighbours(pieces: Interval[], compare: Comparator): Interval[] {
  const joined: Interval[] = [];
  for (const piece of pieces) {
    const last = joined.at(-1);
    const touches =
      last?.high && piece.low && compare(last.high.value, piece.low.value) === 0 && !(last.high.open && piece.low.open);
    if (touches && sameKeys(last.next, piece.next)) joined[joined.length - 1] = { ...last, high: piece.high };
    else joined.push(piece);
  }
  return joined;
}

export function sameKeys(a: Keys, b: Keys): boolean {
  if (!a || !b) return a === b;
  if (a.part !== b.part || a.intervals.length !== b.intervals.length) return false;
  return a.intervals.every((x, i) => {
    const y = b.intervals[i] as Interval;
    return (
      compareLows(x.low, y.low, a.compare) === 0 &&
      compareHighs(x.high, y.high, a.compare) === 0 &&
      sameKeys(x.next, y.next)
    );
  });
}
