import type { Budget } from '../budget.js';
import { Checkpoints } from './checkpoints.js';
import { Footprint } from './footprint.js';
import type { Interleaving, Rules } from './interleaving.js';
import type { Knowledge } from './knowledge.js';
import { Observer } from './observer.js';
import { type Choice, Path } from './path.js';
import { type Future, SeenStates, stateOf } from './seen-states.js';
import type { Workload } from './workload.js';

/** In the budget's steps. */
const COMPARISON_COST = 0.02;

/** A run that ended in a deadlock. */
export interface Hit {
  run: Interleaving;
  turns: number[];
  /** Those of its turns that the deadlock depends on. */
  needed: number[];
}

export function hitOf(run: Interleaving, path: Path): Hit | undefined {
  if (!run.deadlock) return undefined;
  const turns = path.turns.map(({ mover }) => mover);
  const members = run.deadlock.cycle.map(({ execution }) => run.workload.sessions.indexOf(execution.session));
  return { run, turns, needed: path.pastOf([...members, ...turns.slice(-1)]) };
}

/** In the budget's steps. */
export function costOf(run: Interleaving, observer: Observer, path: Path): number {
  return run.cost + observer.reads + path.comparisons * COMPARISON_COST;
}

/**
 * Tries one schedule of each set that differ only in the order of turns that do not clash. A running statement cannot be
 * copied, so each schedule starts from a checkpoint between statements, and repeats the turns since.
 */
export class Explorer {
  /** Every schedule was covered before the budget ran out. */
  complete = false;
  /** Some order of turns mattered. */
  contended: boolean;
  private readonly path: Path;
  private readonly checkpoints: Checkpoints;
  private readonly seen = new SeenStates();

  constructor(
    private readonly workload: Workload,
    rules: Rules,
    private readonly knowledge: Knowledge,
    private readonly budget: Budget,
  ) {
    // Their one order hides whether they clash.
    this.contended = workload.twins.includes(true);
    this.checkpoints = new Checkpoints(workload, rules);
    this.path = new Path(workload.sessions.length);
  }

  /** @param ceiling It stops when the budget has spent this much. */
  *hits(ceiling = this.budget.limit): Generator<Hit> {
    const { path, budget } = this;
    for (let mover: number | undefined = 0; mover !== undefined; mover = this.backtrack()) {
      this.contended ||= path.choices.length > 0;
      if (budget.spent >= ceiling) return;
      const run = this.checkpoints.resume(path.turns);
      const finished = this.carryOut(run, mover, ceiling);
      this.knowledge.learn(run);
      budget.countSchedule();
      const hit = hitOf(run, path);
      if (hit) {
        // A deadlock ends the run, so what the other sessions would have done has not been seen.
        path.tryAllAt(path.turns.length - 1);
        yield hit;
      }
      if (!finished) return;
    }
    this.complete = true;
  }

  /** Gives `first` the next turn, and goes on to the end. False if the budget runs out. */
  private carryOut(run: Interleaving, first: number, ceiling: number): boolean {
    const { path, budget } = this;
    const observer = new Observer(run, this.knowledge);
    path.comparisons = 0;
    let mover = path.choices.length > 0 ? first : this.choose(run);
    while (mover !== undefined && budget.spent + costOf(run, observer, path) < ceiling) {
      const turn = observer.take(mover);
      if (!turn.footprint.isEmpty && this.isHeldBack(mover + 1)) turn.woken.push(mover + 1);
      path.add(mover, turn);
      this.checkpoints.note(run);
      mover = this.choose(run);
    }
    budget.spend(costOf(run, observer, path));
    return mover === undefined;
  }

  /** Twins can trade names in any schedule, so the second need not start until the first has touched something. */
  private isHeldBack(twin: number): boolean {
    if (!this.workload.twins[twin]) return false;
    return !this.path.turns.some(({ mover, footprint }) => mover === twin - 1 && !footprint.isEmpty);
  }

  /** Opens the next choice. The last mover goes on if it can, which keeps witnesses simple. */
  private choose(run: Interleaving): number | undefined {
    const { path } = this;
    const movers = run.movers().filter((mover) => !this.isHeldBack(mover));
    const asleep = path.sleepers();
    const awake = movers.filter((mover) => !asleep.has(mover));
    const last = path.turns.at(-1)?.mover;
    const mover = last !== undefined && awake.includes(last) ? last : awake[0];
    if (mover === undefined) return undefined;
    const text = stateOf(run, this.knowledge);
    const state = text === undefined ? undefined : { text, asleep: [...asleep.keys()] };
    const known = state && this.seen.futureOf(state.text, state.asleep);
    if (known) {
      path.meet(known);
      absorb(path.choices.at(-1)?.future, known);
      return undefined;
    }
    const future = state || path.choices.at(-1)?.future ? run.sessions.map(() => new Footprint()) : undefined;
    path.open(movers, mover, { asleep, state, future });
    return mover;
  }

  /** Goes back to the last choice with a session still to try, and returns that session. */
  private backtrack(): number | undefined {
    const { choices, turns } = this.path;
    for (let turn = turns.pop(); turn; turn = turns.pop()) {
      const { wanted, asleep, state, future } = choices.at(-1) as Choice;
      asleep.set(turn.mover, turn.footprint);
      future?.[turn.mover]?.absorb(turn.footprint);
      for (const mover of wanted) if (!asleep.has(mover)) return mover;
      choices.pop();
      if (!future) continue;
      if (state) this.seen.add(state.text, state.asleep, future);
      absorb(choices.at(-1)?.future, future);
    }
    return undefined;
  }
}

function absorb(into: Future | undefined, future: Future): void {
  for (const [mover, footprint] of future.entries()) into?.[mover]?.absorb(footprint);
}
