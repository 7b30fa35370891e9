import type { Lock } from '../../engine/index.js';

/** Locks that one statement took for one reason and that are drawn the same: `locks` from `from` up to `to`. */
export interface Batch<L extends Lock = Lock> {
  locks: readonly L[];
  from: number;
  to: number;
}

export const batchOf = <L extends Lock>(locks: readonly L[]): Batch<L> => ({ locks, from: 0, to: locks.length });
export const firstOf = <L extends Lock>({ locks, from }: Batch<L>): L => locks[from] as L;
export const lastOf = <L extends Lock>({ locks, to }: Batch<L>): L => locks[to - 1] as L;
export const locksOf = <L extends Lock>({ locks, from, to }: Batch<L>): L[] => locks.slice(from, to);
export const sizeOf = (batches: Batch[]): number => batches.reduce((sum, { from, to }) => sum + to - from, 0);

/** Groups by a test of likeness, in order of each group's first. Most locks are like the one before, so no key is made. */
export function groupAlike<T>(items: Iterable<T>, areAlike: (a: T, b: T) => boolean): [T, ...T[]][] {
  const groups: [T, ...T[]][] = [];
  let latest: [T, ...T[]] | undefined;
  for (const item of items) {
    if (!latest || !areAlike(latest[0], item)) latest = groups.findLast(([first]) => areAlike(first, item));
    if (latest) {
      latest.push(item);
    } else {
      latest = [item];
      groups.push(latest);
    }
  }
  return groups;
}

/** They are drawn the same, unless only one of them waits. */
export function looksLike(a: Lock, b: Lock): boolean {
  const sameExtent = 'extent' in a && 'extent' in b ? a.extent === b.extent && a.address === b.address : a === b;
  return sameExtent && a.kind === b.kind && a.mode === b.mode && a.session === b.session;
}

/** They are explained the same too. */
export function areTwins(a: Lock, b: Lock): boolean {
  const waited = ({ grantedAt, requestedAt }: Lock): boolean => grantedAt !== requestedAt;
  const oneStory =
    a.execution === b.execution &&
    a.reason === b.reason &&
    a.end === b.end &&
    a.within?.start === b.within?.start &&
    a.within?.name === b.within?.name;
  const side = (lock: Lock): unknown => 'record' in lock && lock.record.side;
  return oneStory && !waited(a) && !waited(b) && looksLike(a, b) && side(a) === side(b);
}
