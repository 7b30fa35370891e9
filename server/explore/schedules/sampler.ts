import type { Budget } from '../budget.js';
import { costOf, type Hit, hitOf } from './explorer.js';
import { Interleaving, type Rules } from './interleaving.js';
import type { Knowledge } from './knowledge.js';
import { Observer } from './observer.js';
import { Path } from './path.js';
import type { Workload } from './workload.js';

/**
 * Schedules drawn with a fixed seed, until the budget is spent. The explorer varies the ends of its schedules first, so
 * when it cannot finish, it has never varied their beginnings.
 */
export function* sampledHits(workload: Workload, rules: Rules, knowledge: Knowledge, budget: Budget): Generator<Hit> {
  let seed = 1;
  const draw = (): number => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  while (!budget.isSpent) {
    const run = new Interleaving(workload, rules);
    const observer = new Observer(run, knowledge);
    const path = new Path(workload.sessions.length);
    const loyalty = draw();
    let mover = 0;
    for (let movers = run.movers(); movers.length > 0; movers = run.movers()) {
      if (budget.spent + costOf(run, observer, path) >= budget.limit) break;
      if (!movers.includes(mover) || draw() > loyalty) mover = movers[Math.floor(draw() * movers.length)] as number;
      path.open(movers, mover, { asleep: new Map(), state: undefined, future: undefined });
      path.add(mover, observer.take(mover));
    }
    budget.spend(costOf(run, observer, path));
    budget.countSchedule();
    const hit = hitOf(run, path);
    if (hit) yield hit;
  }
}
