/** One guess at what happened: the rows, what each session ran, and in which order. */
import type { IsolationLevel } from '../../sql/index.js';
import type { MadeRow } from './rows/made-row.js';
import type { World } from './rows/world.js';

/** A statement that the log does not show. */
export interface Move {
  sql: string;
  /** What it does, to follow "It". */
  effect: string;
  /** How much better it must fit the log than a plainer statement, to be preferred. */
  implausibility?: number;
  /** It is its session's share of code that another member is supposed to run too. */
  sameCode?: boolean;
  /** It shuts others out of the place that it needs itself, so two such must both have written their rows first. */
  overlaps?: boolean;
  /** It inserts this row, so the set-up must not. */
  inserts?: MadeRow;
  /** The rows that the set-up must have for it. */
  needs?: MadeRow[];
}

/** A transaction that had ended by the time of the deadlock, and so is not in the log. */
export interface ThirdSession {
  /** `timing` only arranges what chance arranged on the server. */
  role: 'cause' | 'timing';
  /** What it runs before the logged transactions begin. */
  moves: Move[];
  /** What it runs once `after` of the logged statements have started. */
  later?: { after: number; move: Move };
  end: 'COMMIT' | 'ROLLBACK';
  /** It ends before the logged statements start, and not after. */
  endsFirst?: boolean;
}

export interface Storyline {
  world: World;
  /** For each member. */
  levels: IsolationLevel[];
  earlier: Move[][];
  /** For each member: after how many row locks its logged statement lets the others in; 0 for never. */
  pauses: number[];
  /** Members by position: the order of their earlier statements, and that of their logged ones. */
  earlierOrder: number[];
  lastOrder: number[];
  third?: ThirdSession;
  lagging?: boolean;
}

/** The logged statements one after another, and nothing else. */
export function bare(world: World, levels: IsolationLevel[]): Storyline {
  const order = [...levels.keys()];
  return { world, levels, earlier: order.map(() => []), pauses: [], earlierOrder: order, lastOrder: order };
}

export function rotations(order: number[]): number[][] {
  return order.map((_, start) => [...order.slice(start), ...order.slice(0, start)]);
}

export function thirdMoves(third: ThirdSession | undefined): Move[] {
  return [...(third?.moves ?? []), ...(third?.later ? [third.later.move] : [])];
}

export function movesOf({ earlier, third }: Storyline): Move[] {
  return [...thirdMoves(third), ...earlier.flat()];
}

/** One item of each list, the choices nearest the lists' starts first. */
export function combinations<T>(lists: T[][], limit: number): T[][] {
  let partial = [{ items: [] as T[], rank: 0 }];
  for (const list of lists) {
    partial = partial
      .flatMap(({ items, rank }) => list.map((item, at) => ({ items: [...items, item], rank: rank + at })))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, limit);
  }
  return partial.map(({ items }) => items);
}
