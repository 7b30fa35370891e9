import type { TraceEvent } from '../../engine/index.js';
import type { Budget } from '../budget.js';
import { costOf, type Hit, hitOf } from './explorer.js';
import { Interleaving, type Rules } from './interleaving.js';
import type { Knowledge } from './knowledge.js';
import { Observer } from './observer.js';
import { Path } from './path.js';
import type { Workload } from './workload.js';

/**
 * Draws schedules with a fixed seed. The explorer varies the ends of its schedules first, so when it cannot finish, it
 * has never varied their beginnings.
 */
export class Sampler {
  /** Some insert has checked its key against a deleted entry. */
  metDeletedKey = false;
  seed = 1;

  constructor(private readonly budget: Budget) {}

  /** One schedule, if it deadlocks. */
  draw(workload: Workload, rules: Rules, knowledge: Knowledge): Hit | undefined {
    const { budget } = this;
    const run = new Interleaving(workload, rules);
    const loyalty = this.random();
    const turns: number[] = [];
    let reads = 0;
    run.simulation.instance.recorder.onRead = () => reads++;
    let mover = -1;
    for (let movers = run.movers(); movers.length > 0; movers = run.movers()) {
      if (budget.spent + run.cost + reads >= budget.limit) break;
      if (!movers.includes(mover) || this.random() > loyalty) {
        mover = movers[Math.floor(this.random() * movers.length)] as number;
      }
      turns.push(mover);
      run.take(mover);
    }
    budget.spend(run.cost + reads + 1);
    budget.countSchedule();
    this.metDeletedKey ||= run.events.some(checksDeletedKey);
    return run.deadlock && this.observed(new Interleaving(workload, rules), turns, knowledge);
  }

  /** Only a hit is worth the footprints, which tell the turns that it needs. */
  private observed(run: Interleaving, turns: number[], knowledge: Knowledge): Hit | undefined {
    const observer = new Observer(run, knowledge);
    const path = new Path(run.sessions.length);
    for (const mover of turns) {
      path.open(run.movers(), mover, { asleep: new Map(), state: undefined, future: undefined });
      path.add(mover, observer.take(mover));
    }
    this.budget.spend(costOf(run, observer, path));
    return hitOf(run, path);
  }

  private random(): number {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed / 2147483647;
  }
}

function checksDeletedKey(event: TraceEvent): boolean {
  const lock = event.type === 'granted' ? event.lock : undefined;
  return lock?.kind === 'record' && lock.reason === 'duplicate-check' && lock.record.deleteMarked;
}
