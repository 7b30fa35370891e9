/** Looks for earlier statements, and an order, that give the log's waits on one set of rows. */
import type { Execution, Step, Trace } from '../../engine/index.js';
import type { IsolationLevel } from '../../sql/index.js';
import { type Fit, fitOf, isSameLock } from './fit.js';
import { movesFor, ownChecksOf } from './statements/moves.js';
import { type Move, movesOf, type Plan } from './storyline.js';
import { type Probe, probe } from './probe.js';
import { ballastOf, deletesOfMarkedRows, rivalsOf, splitsOf } from './third-session.js';
import type { Trials } from './trials.js';
import type { World } from './rows/world.js';

/** How many choices of earlier statements, and how many of a third session's, are tried together. */
const MAX_COMBINATIONS = 60;
const MAX_THIRD_MOVES = 8;
const MAX_BALLAST = 4;
/** A statement that is not needed for the cycle must account for more than one of the log's counts. */
const MOVE_COST = 0.6;
const SIDE_EFFECT = 'takes locks that the log shows or counts';

export interface Candidate {
  plan: Plan;
  fit: Fit;
  cost: number;
}

export function better(a: Candidate | undefined, b: Candidate | undefined): Candidate | undefined {
  return a && (!b || a.cost <= b.cost) ? a : b;
}

/** The moves of one member: all that were thought of, and those that make the member before it wait as logged. */
interface Options {
  all: Move[];
  blocking: Move[];
}

export class WorldSearch {
  /** The best that needs no luck, and the best that is a race. */
  steady: Candidate | undefined;
  racy: Candidate | undefined;
  private readonly positions: number[];
  private readonly probes: Probe[][];

  constructor(
    private readonly world: World,
    private readonly trials: Trials,
  ) {
    this.positions = [...world.scene.members.keys()];
    this.probes = this.positions.map((position) => probe(world, position, trials));
  }

  /** Run alone on these rows, each statement asks for just the kind of lock that it waited for. */
  get isPromising(): boolean {
    return this.probes.every(([best]) => best?.exact);
  }

  run(): void {
    for (const [attempt, chosen] of levelChoices(this.probes).entries()) {
      const levels = chosen.map(({ level }) => level);
      const options = this.positions.map((position) => this.optionsOf(position, chosen));
      this.combine(levels, options);
      if (this.steady?.fit.distance !== 0 || this.hasSharedGap()) this.addThirdSession(levels, options);
      if (!this.steady) this.split(levels);
      const fit = this.steady?.fit;
      if (fit && fit.holds !== false && (fit.records !== false || attempt > 0)) return;
    }
  }

  private hasSharedGap(): boolean {
    return this.world.scene.members.some(
      ({ wants, behind }) => wants.extent === 'insert-intention' && behind?.mode === 'S',
    );
  }

  private plan(levels: IsolationLevel[], earlier: Move[][]): Plan {
    return { world: this.world, levels, earlier, earlierOrder: this.positions, lastOrder: this.positions };
  }

  private optionsOf(position: number, probes: Probe[]): Options {
    const { world } = this;
    const before = (position || this.positions.length) - 1;
    const [waiter, blocker] = [world.scene.members[before], world.scene.members[position]];
    const [waiterProbe, blockerProbe] = [probes[before], probes[position]];
    if (!waiter || !blocker || !waiterProbe || !blockerProbe) return { all: [], blocking: [] };
    const edge = { world, waiter, waiterProbe, blocker, blockerProbe };
    const levels = probes.map(({ level }) => level);
    const rated = movesFor(edge).map((move) => {
      if (this.trials.left <= 0) return { move, rating: 0 };
      const earlier = this.positions.map((own) => (own === position ? [move] : []));
      const { steps } = this.trials.run({ ...this.plan(levels, earlier), lastOrder: [before] });
      const [wait] = steps.at(-1)?.execution.waits ?? [];
      if (!wait || !isSameLock(wait.lock, waiter.wants)) return { move, rating: 0 };
      const { behind } = waiter;
      return { move, rating: !behind || wait.blockers.some((lock) => isSameLock(lock, behind)) ? 2 : 1 };
    });
    const blocking = [2, 1].flatMap((wanted) =>
      rated.filter(({ rating }) => rating === wanted).map(({ move }) => move),
    );
    const others = rated.flatMap(({ move, rating }) => (rating === 0 ? [{ ...move, effect: SIDE_EFFECT }] : []));
    return { all: [...blocking, ...ownChecksOf(edge), ...others], blocking };
  }

  /** First some choice that deadlocks as logged, then one change at a time for as long as the fit improves. */
  private combine(levels: IsolationLevel[], options: Options[]): void {
    const likely = options.map(({ blocking }) => [[], ...blocking.map((move) => [move])]);
    let found = this.firstOf(levels, combinations(likely, MAX_COMBINATIONS));
    // A member's own earlier statement may be what makes its last one wait as it did.
    for (const position of this.positions) {
      const widened = likely.map((own, at) =>
        at === position ? (options[at]?.all ?? []).map((move) => [move]) : own.slice(0, 2),
      );
      found ??= this.firstOf(levels, combinations(widened, MAX_COMBINATIONS));
    }
    if (found) this.weigh(this.improve(found, options));
  }

  private firstOf(levels: IsolationLevel[], choices: Move[][][]): Candidate | undefined {
    for (const earlier of choices) {
      const found = this.inEveryOrder(this.plan(levels, earlier));
      if (found && !found.fit.race) return found;
    }
    return undefined;
  }

  private improve(start: Candidate, options: Options[]): Candidate {
    let best = start;
    for (let before: Candidate | undefined; before !== best && best.fit.distance > 0; ) {
      before = best;
      for (const position of this.positions) {
        const own = best.plan.earlier[position] ?? [];
        const all = options[position]?.all ?? [];
        const replaced = [[], ...all.map((move) => [move])];
        const extended =
          own.length === 1 ? all.filter((move) => !own.includes(move)).map((move) => [...own, move]) : [];
        const { plan } = best;
        for (const moves of [...replaced, ...(best.fit.holds === false ? extended : [])]) {
          if (best.fit.distance > 0)
            best = better(best, this.attempt({ ...plan, earlier: plan.earlier.with(position, moves) })) ?? best;
        }
      }
      best = better(best, this.inEveryOrder(best.plan)) ?? best;
    }
    return best;
  }

  /** The log counts changes that have nothing to do with the cycle, and they can decide who is the victim. */
  private weigh({ plan, fit }: Candidate): void {
    if (fit.victim !== false) return;
    const { members, deadlock } = this.world.scene;
    for (let rows = 1; rows <= MAX_BALLAST; rows++) {
      const earlier = members.map((member, position) => {
        const isSpared =
          member.transaction.number !== deadlock.victim?.number && rows <= (member.transaction.undoEntries ?? 0);
        return [...(isSpared ? [ballastOf(this.world, member, rows)] : []), ...(plan.earlier[position] ?? [])];
      });
      if (this.inEveryOrder({ ...plan, earlier })?.fit.victim) return;
    }
  }

  /**
   * A third session holds a record until both members wait. It may be the real cause, as when two inserts wait for a
   * key that is then rolled back; or it stands for luck, stopping one statement halfway so that the other gets in.
   */
  private addThirdSession(levels: IsolationLevel[], options: Options[]): void {
    const alone = this.plan(
      levels,
      this.positions.map(() => []),
    );
    const moves = [...rivalsOf(this.world), ...options.flatMap(({ blocking }) => blocking.slice(0, MAX_THIRD_MOVES))];
    for (const move of moves) {
      const deletes = move.sql.startsWith('DELETE');
      const end = move.sql.startsWith('INSERT') || move.sql.startsWith('UPDATE') ? 'ROLLBACK' : 'COMMIT';
      this.inEveryOrder({ ...alone, third: { moves: [move], end, endsFirst: false }, lagging: deletes });
    }
    this.afterCommittedDelete(levels, options);
  }

  /** A delete-marked record in the log may be one that purge had not yet reached. */
  private afterCommittedDelete(levels: IsolationLevel[], options: Options[]): void {
    const moves = deletesOfMarkedRows(this.world);
    if (moves.length === 0) return;
    const likely = options.map(({ all }) => [[], ...all.map((move) => [move])]);
    for (const earlier of combinations(likely, MAX_THIRD_MOVES * 2)) {
      this.inEveryOrder({
        ...this.plan(levels, earlier),
        third: { moves, end: 'COMMIT', endsFirst: true },
        lagging: true,
      });
    }
  }

  private split(levels: IsolationLevel[]): void {
    const splits = this.world.scene.members.map((member) => [[], ...splitsOf(member).map((move) => [move])]);
    this.firstOf(levels, combinations(splits, MAX_COMBINATIONS).slice(1));
  }

  private inEveryOrder(plan: Plan): Candidate | undefined {
    const { positions } = this;
    const rotations = positions.map((start) => [...positions.slice(start), ...positions.slice(0, start)]);
    const hasSeveral = plan.earlier.filter((moves) => moves.length > 0).length > 1;
    let best: Candidate | undefined;
    for (const earlierOrder of hasSeveral ? [positions, positions.toReversed()] : [positions]) {
      for (const lastOrder of rotations) best = better(best, this.attempt({ ...plan, earlierOrder, lastOrder }));
      if (best) break;
    }
    return best;
  }

  private attempt(plan: Plan): Candidate | undefined {
    if (this.trials.left <= 0) return undefined;
    const candidate = judge(plan, this.trials.run(plan));
    if (candidate?.fit.race) this.racy = better(this.racy, candidate);
    else this.steady = better(this.steady, candidate);
    return candidate;
  }
}

/** Undefined unless each member's logged statement waits as logged, and every inferred statement before it succeeds. */
export function judge(plan: Plan, trace: Trace): Candidate | undefined {
  const { deadlock, members, tables } = plan.world.scene;
  const lasts = new Map(trace.steps.map(({ execution }) => [execution.session, execution]));
  const isLast = (execution: Execution): boolean => lasts.get(execution.session) === execution;
  const isSound = ({ execution, outcome }: Step): boolean => outcome.status === 'ok' || isLast(execution);
  if (trace.problems.length > 0 || trace.unreached.length > 0 || !trace.steps.every(isSound)) return undefined;
  const fit = fitOf(
    trace,
    deadlock,
    tables,
    ({ execution }, at) => execution.session === members[at]?.session && isLast(execution),
  );
  const supposed = movesOf(plan).reduce(
    (sum, { oddness = 0 }) => sum + MOVE_COST + oddness,
    plan.third ? MOVE_COST : 0,
  );
  return fit && { plan, fit, cost: fit.distance + supposed };
}

/** Levels under which the statements ask for just the logged locks come first, and then one level for all. */
function levelChoices(probes: Probe[][]): Probe[][] {
  return combinations(probes, 4).sort((a, b) => inexact(a) - inexact(b) || Number(isMixed(a)) - Number(isMixed(b)));
}

function isMixed(probes: Probe[]): boolean {
  return probes.some(({ level }) => level !== probes[0]?.level);
}

function inexact(probes: Probe[]): number {
  return probes.filter(({ exact }) => !exact).length;
}

/** One item of each list, the choices nearest the lists' starts first. */
function combinations<T>(lists: T[][], limit: number): T[][] {
  let partial = [{ items: [] as T[], rank: 0 }];
  for (const list of lists) {
    partial = partial
      .flatMap(({ items, rank }) => list.map((item, at) => ({ items: [...items, item], rank: rank + at })))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, limit);
  }
  return partial.map(({ items }) => items);
}
