/** Two transactions can deadlock only where each asks for something that the other had first. */
import { groupBy } from '../../advice/wording/words.js';
import type { Claim } from './claims.js';

/** For each use, those that it waits for. */
const WAITS_FOR: Record<Claim['use'], Claim['use'][]> = {
  shared: ['exclusive'],
  exclusive: ['shared', 'exclusive'],
  gap: ['insert'],
  probe: ['insert'],
  insert: ['gap'],
};

export type Places = ReadonlyMap<string, Claim[]>;

/** A's claim and B's, on one place. */
type Clash = readonly [Claim, Claim];

export interface Crossing {
  /** A waits here for B. */
  first: Clash;
  /** B waits here for A. */
  second: Clash;
}

export function byPlace(claims: Claim[]): Places {
  return groupBy(claims, ({ place }) => place);
}

/** With each table as one place, to stand for the claims that any values would make. */
export function byTable(claims: Claim[]): Places {
  const coarse = claims.map((claim) => ({ ...claim, place: claim.table.name, until: Infinity }));
  return byPlace(ends(coarse, ({ place, step, use, again }) => `${place} ${step} ${use} ${again}`));
}

/** @param exact The places are records, so two exclusive claims on one cannot both be held. */
export function crossingsOf(a: Places, b: Places, exact: boolean): Crossing[] {
  const clashes: Clash[] = [];
  for (const [place, ours] of a) {
    for (const theirs of b.get(place) ?? []) {
      for (const own of ours) if (waits(own, theirs) || waits(theirs, own)) clashes.push([own, theirs]);
    }
  }
  if (clashes.length < 2) return [];
  // Two scans of a table clash on every row, and the first and the last tell all.
  const few = ends(
    clashes.sort(([x], [y]) => x.at - y.at),
    ([x, y]) => `${x.step} ${y.step} ${x.use} ${y.use} ${x.place.split(' ', 1)}`,
  );
  const gates = exact ? few.filter(([x, y]) => waits(x, y) && waits(y, x) && x.use !== 'gap' && y.use !== 'gap') : [];
  const crossings: Crossing[] = [];
  for (const first of few.filter(([x, y]) => waits(x, y))) {
    for (const second of few.filter(([x, y]) => waits(y, x))) {
      const [aWants, bHas] = first;
      const [aHas, bWants] = second;
      const inOrder =
        (isHeld(aHas, aWants) && (isHeld(bHas, bWants) || queuesBehind(aWants, bHas, bWants))) ||
        (isHeld(bHas, bWants) && queuesBehind(bWants, aHas, aWants));
      // Both must have got this far, which they cannot if both took one row on the way.
      if (inOrder && !gates.some(([x, y]) => isHeld(x, aWants) && isHeld(y, bWants))) crossings.push({ first, second });
    }
  }
  return crossings;
}

function waits(wanted: Claim, held: Claim): boolean {
  return WAITS_FOR[wanted.use].includes(held.use);
}

function isHeld(claim: Claim, when: Claim): boolean {
  return claim.at < when.at && when.at < claim.until;
}

/** A request that still waits already stops an insert into its gap, and a holder that wants more of the record. */
function queuesBehind(wanted: Claim, ahead: Claim, waiting: Claim): boolean {
  return ahead.at === waiting.at && (wanted.use === 'insert' || Boolean(wanted.again));
}

/** The first and the last of each group. */
function ends<T>(items: T[], keyOf: (item: T) => string): T[] {
  return [...groupBy(items, keyOf).values()].flatMap((group) =>
    group.length > 2 ? [group[0], group.at(-1) as T] : group,
  );
}
