import { bindingOf, type PlaceholderValues, type Variable } from './variables.js';

/** One session's bindings, made as they are asked for: there can be more than any budget would reach. */
class ValueSets {
  private readonly made: PlaceholderValues[] = [];
  private readonly seen = new Set<string>();
  private readonly picks: Generator<number[]>;

  constructor(private readonly variables: Variable[]) {
    this.picks = likelyFirst(variables);
  }

  at(place: number): PlaceholderValues | undefined {
    while (this.made.length <= place) {
      const { done, value: picks } = this.picks.next();
      if (done) return undefined;
      if (this.seen.has(picks.join())) continue;
      this.seen.add(picks.join());
      this.made.push(bindingOf(this.variables, picks));
    }
    return this.made[place];
  }
}

/**
 * Every way to give each session its values, the likeliest to meet coming first.
 * @param copies For each session, whether it is a copy of the one before. Of sets that only swap copies, one will do.
 */
export function* scenariosOf(sessions: Variable[][], copies: boolean[]): Generator<PlaceholderValues[]> {
  const lists = sessions.map((variables) => new ValueSets(variables));
  const sizes = lists.map(() => 0);
  for (let newest = 0; lists.some((list) => list.at(newest)); newest++) {
    // Each session in turn is given its next values, with all those that the others have had.
    for (const [session, list] of lists.entries()) {
      if (!list.at(newest)) continue;
      sizes[session] = newest + 1;
      for (const others of product(sizes.with(session, 1))) {
        const picks = others.with(session, newest);
        if (picks.some((pick, at) => copies[at] && pick < (picks[at - 1] as number))) continue;
        yield picks.map((pick, at) => lists[at]?.at(pick) as PlaceholderValues);
      }
    }
  }
}

/** All the first choices, all the second, and so on, before every mixture of them. */
function* likelyFirst(variables: Variable[]): Generator<number[]> {
  const sizes = variables.map(({ length }) => length);
  const longest = sizes.reduce((a, b) => Math.max(a, b), 0);
  for (let pick = 0; pick < longest; pick++) yield sizes.map((size) => pick % size);
  yield* product(sizes);
}

function* product(sizes: number[]): Generator<number[]> {
  if (sizes.includes(0)) return;
  const picks = sizes.map(() => 0);
  for (;;) {
    yield [...picks];
    const at = picks.findLastIndex((pick, place) => pick + 1 < (sizes[place] as number));
    if (at < 0) return;
    picks.fill(0, at + 1);
    picks[at] = (picks[at] as number) + 1;
  }
}
