import { Interleaving, type Rules } from './interleaving.js';
import type { Workload } from './workload.js';

/** In statements. A copy costs about as much as running one, and is made twice before it first pays. */
const LEAST_GAIN = 4;

/** Brings schedules to the point where they leave the one before, from the nearest copy of its state. */
export class Checkpoints {
  /** Each is further along the present schedule than the one before. */
  private readonly saved: Interleaving[] = [];
  /** For each number of turns, how many statements had ended by then; undefined if one was running. */
  private readonly pauses: (number | undefined)[] = [];

  constructor(
    private readonly workload: Workload,
    private readonly rules: Rules,
  ) {}

  /** To be told after each new turn. */
  note({ turns, simulation }: Interleaving): void {
    this.pauses[turns] = simulation.isBetweenStatements ? simulation.ended.length : undefined;
  }

  /** @param turns The start of the schedule that was noted last. */
  resume(turns: readonly { mover: number }[]): Interleaving {
    const { saved, pauses } = this;
    while ((saved.at(-1)?.turns ?? 0) > turns.length) saved.pop();
    const run = saved.at(-1)?.fork() ?? new Interleaving(this.workload, this.rules);
    const worthwhile = run.simulation.ended.length + LEAST_GAIN;
    const pause = pauses.findLastIndex((ended, at) => at <= turns.length && ended !== undefined && ended >= worthwhile);
    for (const { mover } of turns.slice(run.turns)) {
      run.take(mover);
      if (run.turns === pause) saved.push(run.fork());
    }
    return run;
  }
}
