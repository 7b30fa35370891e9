/** In statements. */
const LONGEST_ROUND = 24;
/** Two rounds can cross another's two. A third lets a key stand between them. */
const ROUNDS_KEPT = 3;
/** A loop in a loop, in a loop. */
const DEPTH = 3;

/** The places that are left of a sequence with each loop taken once, and with each cut to its first few rounds. */
export function foldLoops(ids: number[]): { once: number[]; kept: number[] } {
  const places = ids.map((_, at) => at);
  if (new Set(ids).size === ids.length) return { once: places, kept: places };
  const cut = (rounds: number): number[] => {
    let left = places;
    for (let depth = 0; depth < DEPTH; depth++) left = withoutRepeats(left, ids, rounds);
    return left;
  };
  return { once: cut(1), kept: cut(ROUNDS_KEPT) };
}

function withoutRepeats(places: number[], ids: number[], rounds: number): number[] {
  const idAt = (at: number): number | undefined => ids[places[at] as number];
  const left: number[] = [];
  for (let start = 0; start < places.length; ) {
    let [size, count] = [1, 1];
    for (let tried = 1; tried <= LONGEST_ROUND && count === 1; tried++) {
      let end = start + tried;
      while (end < places.length && idAt(end) === idAt(end - tried)) end++;
      if (end - start >= 2 * tried) [size, count] = [tried, Math.floor((end - start) / tried)];
    }
    left.push(...places.slice(start, start + size * Math.min(count, rounds)));
    start += size * count;
  }
  return left;
}
