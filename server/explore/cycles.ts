import type { Deadlock } from '../engine/index.js';
import type { PurgeMode } from '../transcript/model.js';
import type { Budget } from './budget.js';
import { Explorer, type Hit } from './schedules/explorer.js';
import { Interleaving, type Rules } from './schedules/interleaving.js';
import { Knowledge } from './schedules/knowledge.js';
import { Sampler } from './schedules/sampler.js';
import type { Workload } from './schedules/workload.js';

/** How much of the budget one pass may take. If that is not enough, the rest goes to schedules drawn at random. */
const PASS_SHARE = 0.75;
/** One in this many rounds of draws goes by whole statements, whose witness can be typed. */
const STATEMENT_ROUNDS = 5;

type Draw = Parameters<Sampler['draw']>;

/** The best schedule so far for one cycle. */
export interface Cycle {
  workload: Workload;
  rules: Rules;
  turns: number[];
  granularity: 'statement' | 'race';
  /** Lower is better, compared in order. */
  rank: number[];
}

/** The same statements waiting behind the same statements are one cycle, whatever the rows and whichever session. */
export function cycleKey({ cycle }: Deadlock): string {
  return cycle
    .map(({ execution, blockedBy }) => `${execution.entry.span.start}>${blockedBy.execution.entry.span.start}`)
    .sort()
    .join();
}

/** Searches workloads, and keeps the simplest witness of each distinct cycle. */
export class CycleSearch {
  readonly cycles = new Map<string, Cycle>();
  /** The line of a statement that could not be simulated. */
  obstacle: number | undefined;
  /** The budget ran out among the last workload's races, after all its orders of whole statements. */
  stoppedInRaces = false;
  readonly sampler: Sampler;

  constructor(
    private readonly budget: Budget,
    /** Undefined for both. */
    private readonly purge: PurgeMode | undefined,
    /** The search ends when it has this many. */
    private readonly enough: number,
    /** The keys of cycles that are not wanted again. */
    private readonly known: readonly string[] = [],
  ) {
    this.sampler = new Sampler(budget);
  }

  /**
   * Whole statements first, then races. False if it stopped early.
   * @param likelySafe Try the races first: they include every order of statements, so one pass can clear the workload.
   */
  cover(workload: Workload, likelySafe: boolean): boolean {
    const knowledge = this.rehearse(workload);
    let complete: boolean;
    do complete = (likelySafe && this.isSafe(workload, knowledge)) || this.coverOnce(workload, knowledge);
    while (complete && knowledge.revise());
    this.obstacle ??= knowledge.obstacle?.entry.line;
    return complete;
  }

  /** One order of two sessions: the first stops after `lead` statements, and then each runs until it waits. */
  tryOrder(workload: Workload, first: number, lead: number): void {
    const run = new Interleaving(workload, { turn: 'statement', purge: this.purge ?? 'prompt' });
    const turns: number[] = [];
    let mover = first;
    for (let movers = run.movers(); movers.length > 0; movers = run.movers()) {
      if (turns.length === lead || !movers.includes(mover)) mover = movers.find((other) => other !== mover) ?? mover;
      turns.push(mover);
      run.take(mover);
    }
    this.budget.spend(run.cost);
    this.budget.countSchedule();
    if (!run.deadlock || run.simulation.instance.uncertain || run.raced) return;
    const { rules } = run;
    this.cycles.set(cycleKey(run.deadlock), {
      workload,
      rules,
      turns,
      granularity: 'statement',
      rank: rankOf(rules, turns, false),
    });
  }

  /** Spends the budget on schedules drawn from each of these in turn. */
  sample(workloads: Workload[]): void {
    const known = new Map<Workload, Knowledge>();
    const next = (draw: number): Draw => {
      const workload = workloads[draw % workloads.length] as Workload;
      const knowledge = known.get(workload) ?? this.rehearse(workload);
      known.set(workload, knowledge);
      const round = Math.floor(draw / workloads.length);
      const purge = this.purge ?? (round % 2 === 0 ? 'prompt' : 'lagging');
      return [workload, { turn: round % STATEMENT_ROUNDS === 0 ? 'statement' : 'request', purge }, knowledge];
    };
    this.collect(this.drawn(next));
  }

  private *drawn(next: (draw: number) => Draw): Generator<Hit> {
    for (let draw = 0; !this.budget.isSpent; draw++) {
      const hit = this.sampler.draw(...next(draw));
      if (hit) yield hit;
    }
  }

  private rehearse(workload: Workload): Knowledge {
    const knowledge = new Knowledge(workload, this.budget);
    const rehearsal = new Interleaving(workload, { turn: 'statement', purge: this.purge ?? 'prompt' }).finish();
    this.budget.spend(rehearsal.cost);
    knowledge.learn(rehearsal);
    knowledge.revise();
    return knowledge;
  }

  /** With nothing to purge, the two modes are the same. */
  private modesFor({ deleteMarks }: Knowledge): PurgeMode[] {
    if (this.purge || !deleteMarks) return [this.purge ?? 'prompt'];
    // Lagging is cheaper to search, but a witness that is the only one must not claim to need it.
    return this.enough > 1 ? ['lagging', 'prompt'] : ['prompt', 'lagging'];
  }

  private isSafe(workload: Workload, knowledge: Knowledge): boolean {
    return this.modesFor(knowledge).every((purge) => {
      const explorer = new Explorer(workload, { turn: 'request', purge }, knowledge, this.budget);
      return explorer.hits().next().done && explorer.complete;
    });
  }

  private coverOnce(workload: Workload, knowledge: Knowledge): boolean {
    const { budget } = this;
    let contended = false;
    for (const turn of ['statement', 'request'] as const) {
      for (const purge of this.modesFor(knowledge)) {
        const explorer = new Explorer(workload, { turn, purge }, knowledge, budget);
        const ceiling = Math.min(budget.limit, budget.spent + budget.limit * PASS_SHARE);
        if (!this.collect(explorer.hits(ceiling))) return false;
        if (!explorer.complete) {
          this.stoppedInRaces = turn === 'request' && !knowledge.revise();
          this.collect(this.drawn(() => [workload, { turn, purge }, knowledge]));
          return false;
        }
        contended ||= explorer.contended;
      }
      // Statements that share nothing have no parts that do.
      if (!contended) break;
    }
    return true;
  }

  /** False once there are enough. */
  private collect(hits: Iterable<Hit>): boolean {
    for (const hit of hits) {
      this.consider(hit);
      if (this.cycles.size >= this.enough) return false;
    }
    return true;
  }

  private consider({ run, turns: all, needed }: Hit): void {
    const { workload, rules, deadlock } = run;
    if (!deadlock || run.simulation.instance.uncertain) return;
    const key = cycleKey(deadlock);
    if (this.known.includes(key)) return;
    const best = this.cycles.get(key);
    if (best && compareRanks(rankOf(rules, needed, rules.turn === 'request'), best.rank) >= 0) return;
    // The shorter schedule is run before it is believed: a plan that is not yet known to be fragile could undo it.
    const shorter = new Interleaving(workload, rules).follow(needed);
    this.budget.spend(shorter.cost);
    const repeats = shorter.deadlock && cycleKey(shorter.deadlock) === key && shorter.turns === needed.length;
    const turns = repeats ? needed : all;
    const racy = rules.turn === 'request' || (repeats ? shorter : run).raced;
    const rank = rankOf(rules, turns, racy);
    if (best && compareRanks(rank, best.rank) >= 0) return;
    this.cycles.set(key, { workload, rules, turns, granularity: racy ? 'race' : 'statement', rank });
  }
}

/** Certain before racy, then with the purge that a person typing sees, then short, then with few changes of session. */
function rankOf({ turn, purge }: Rules, turns: number[], racy: boolean): number[] {
  const switches = turns.filter((mover, at) => mover !== turns[at - 1]).length;
  return [Number(racy), Number(turn === 'request'), Number(purge === 'lagging'), turns.length, switches];
}

/** Negative when the first is better. */
export function compareRanks(rank: number[], other: number[]): number {
  const at = rank.findIndex((value, place) => value !== other[place]);
  return (rank[at] ?? 0) - (other[at] ?? 0);
}
