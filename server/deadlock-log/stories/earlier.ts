/** Looks for earlier statements, and an order, that give the log's waits on one set of rows. */
import type { IsolationLevel } from '../../sql/index.js';
import { better, type Candidate } from './candidates.js';
import { isSameKind, isSameLock } from './fit.js';
import type { Probe, ProbedWorld } from './probe.js';
import type { World } from './rows/world.js';
import { movesFor, ownChecksOf } from './statements/moves.js';
import { bare, combinations, type Move, rotations, type Storyline } from './storyline.js';
import { unpurgedOf } from './third-session.js';
import type { Trials } from './trials.js';

/** How many choices of earlier statements are tried together: alone, and after a third session's delete. */
const MAX_COMBINATIONS = { alone: 60, afterDelete: 16 };
const SIDE_EFFECT = 'takes locks that the log shows or counts';

/** The moves of one member: all that were thought of, and those that make the member before it wait as logged. */
interface Options {
  all: Move[];
  blocking: Move[];
}

/** Returns the best that it found. */
export function tryEarlier({ world, choices }: ProbedWorld, trials: Trials): Candidate | undefined {
  let best: Candidate | undefined;
  for (const [attempt, probes] of choices.entries()) {
    best = better(best, new EarlierSearch(world, probes, trials).run());
    if (best && best.fit.holds !== false && (best.fit.records !== false || attempt > 0)) break;
  }
  return best;
}

/** The statements that make the member before this one wait as logged, and others that were thought of. */
export function optionsOf(world: World, probes: Probe[], position: number, trials: Trials): Options {
  const before = (position || probes.length) - 1;
  const [waiter, blocker] = [world.incident.members[before], world.incident.members[position]];
  const [waiterProbe, blockerProbe] = [probes[before], probes[position]];
  if (!waiter || !blocker || !waiterProbe || !blockerProbe) return { all: [], blocking: [] };
  const edge = { world, waiter, waiterProbe, blocker, blockerProbe };
  const start = bare(world, levelsOf(probes));
  const asLogged: Move[] = [];
  const otherwise: Move[] = [];
  const idle: Move[] = [];
  for (const move of movesFor(edge)) {
    if (trials.areSpent) break;
    const { steps } = trials.run({ ...start, earlier: start.earlier.with(position, [move]), lastOrder: [before] });
    const [wait] = steps.at(-1)?.execution.waits ?? [];
    const { wants, behind } = waiter;
    if (!wait || !isSameKind(wait.lock, wants)) idle.push({ ...move, effect: SIDE_EFFECT });
    else if (isSameLock(wait.lock, wants) && (!behind || wait.blockers.some((lock) => isSameLock(lock, behind))))
      asLogged.push(move);
    else otherwise.push(move);
  }
  const blocking = [...asLogged, ...otherwise];
  return { all: [...blocking, ...ownChecksOf(edge), ...idle], blocking };
}

function levelsOf(probes: Probe[]): IsolationLevel[] {
  return probes.map(({ level }) => level);
}

class EarlierSearch {
  private readonly start: Storyline;
  private readonly options: Options[];

  constructor(
    world: World,
    probes: Probe[],
    private readonly trials: Trials,
  ) {
    this.start = bare(world, levelsOf(probes));
    this.options = probes.map((_, position) => optionsOf(world, probes, position, trials));
  }

  run(): Candidate | undefined {
    const found = this.combine();
    const isClose = found && found.fit.holds !== false && found.fit.records !== false;
    return isClose ? found : better(found, this.afterCommittedDelete());
  }

  /** First some choice that deadlocks as logged, then one change at a time for as long as the fit improves. */
  private combine(): Candidate | undefined {
    const { options } = this;
    const likely = options.map(({ blocking }) => [[], ...blocking.map((move) => [move])]);
    let found = this.firstOf(combinations(likely, MAX_COMBINATIONS.alone));
    // A member's own earlier statement may be what makes its last one wait as it did.
    for (const [position, { all }] of options.entries()) {
      const widened = likely.map((own, at) => (at === position ? all.map((move) => [move]) : own.slice(0, 2)));
      found ??= this.firstOf(combinations(widened, MAX_COMBINATIONS.alone));
    }
    return found && this.improve(found);
  }

  /** The first that has the held locks too, or failing that the best. */
  private firstOf(choices: Move[][][]): Candidate | undefined {
    let best: Candidate | undefined;
    for (const earlier of choices) {
      const found = this.inEveryOrder({ ...this.start, earlier });
      if (found && found.fit.holds !== false) return found;
      best = better(best, found);
    }
    return best;
  }

  private improve(start: Candidate): Candidate {
    let best = start;
    for (let before: Candidate | undefined; before !== best && best.misfit > 0; ) {
      before = best;
      for (const [position, { all }] of this.options.entries()) {
        const { storyline, fit } = best;
        const own = storyline.earlier[position] ?? [];
        const replaced = [[], ...all.map((move) => [move])];
        const mayExtend = own.length === 1 && fit.holds === false;
        const extended = mayExtend ? all.filter((move) => !own.includes(move)).map((move) => [...own, move]) : [];
        for (const moves of [...replaced, ...extended]) {
          if (best.misfit === 0) break;
          const changed = { ...storyline, earlier: storyline.earlier.with(position, moves) };
          best = better(best, this.trials.attempt(changed)) ?? best;
        }
      }
      best = better(best, this.inEveryOrder(best.storyline)) ?? best;
    }
    return best;
  }

  private afterCommittedDelete(): Candidate | undefined {
    const unpurged = unpurgedOf(this.start.world);
    if (!unpurged) return undefined;
    const likely = this.options.map(({ all }) => [[], ...all.map((move) => [move])]);
    return combinations(likely, MAX_COMBINATIONS.afterDelete)
      .map((earlier) => this.inEveryOrder({ ...this.start, ...unpurged, earlier }))
      .reduce(better, undefined);
  }

  private inEveryOrder(storyline: Storyline): Candidate | undefined {
    const order = this.start.lastOrder;
    const hasSeveral = storyline.earlier.filter((moves) => moves.length > 0).length > 1;
    let best: Candidate | undefined;
    for (const earlierOrder of hasSeveral ? [order, order.toReversed()] : [order]) {
      for (const lastOrder of rotations(order))
        best = better(best, this.trials.attempt({ ...storyline, earlierOrder, lastOrder }));
      if (best) break;
    }
    return best;
  }
}
