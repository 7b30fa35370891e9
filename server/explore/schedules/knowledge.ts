import { ER } from '../../base/server-errors.js';
import type { Execution } from '../../engine/index.js';
import type { Budget } from '../budget.js';
import type { Interleaving } from './interleaving.js';
import { PlanProbe } from './plan-probe.js';
import type { Workload } from './workload.js';

/** Errors that say that the text does not fit its tables. A search past one says nothing of the real application. */
const MISFITS = new Set([
  ER.NO_DB_ERROR,
  ER.NON_UNIQ_ERROR,
  ER.BAD_FIELD_ERROR,
  ER.PARSE_ERROR,
  ER.UNKNOWN_TABLE,
  ER.WRONG_VALUE_COUNT_ON_ROW,
  ER.NO_SUCH_TABLE,
  ER.KEY_DOES_NOT_EXITS,
  ER.SP_DOES_NOT_EXIST,
]);

/**
 * What the runs of a workload have shown. The reduction starts out hopeful: nothing is delete-marked, and no plan
 * turns on what other sessions insert or delete. When a run proves that wrong, the search is made again.
 */
export class Knowledge {
  deleteMarks = false;
  /** A statement that could not be simulated. */
  obstacle: Execution | undefined;
  private sawDeleteMarks = false;
  private readonly fragile = new Set<object>();
  /** One execution of each statement whose plan was a choice, and decided some locks. */
  private readonly planned = new Map<object, Execution>();
  private readonly probe: PlanProbe;
  private hasNews = false;

  constructor(
    private readonly workload: Workload,
    budget: Budget,
  ) {
    this.probe = new PlanProbe(workload, budget);
  }

  hasFragilePlan(entry: object): boolean {
    return this.fragile.has(entry);
  }

  learn({ events, simulation }: Interleaving): void {
    this.hasNews = this.probe.learn(events) || this.hasNews;
    for (const event of events) {
      if (event.type === 'written') this.sawDeleteMarks ||= event.record.deleteMarked;
      else if (event.type === 'started') this.learnFrom(event.actor as Execution, simulation.instance.uncertain);
    }
  }

  /** Takes in what has been learnt. True if that adds a dependency, so that earlier searches may have missed orders. */
  revise(): boolean {
    const [deleteMarks, fragile] = [this.deleteMarks, this.fragile.size];
    this.deleteMarks = this.sawDeleteMarks;
    for (const [entry, execution] of this.hasNews ? this.planned : []) {
      if (!this.fragile.has(entry) && this.probe.canChange(execution)) this.fragile.add(entry);
    }
    this.hasNews = false;
    return this.deleteMarks !== deleteMarks || this.fragile.size > fragile;
  }

  private learnFrom(execution: Execution, uncertain: boolean): void {
    const { entry, outcome, plans, locks } = execution;
    if (outcome.status === 'error' ? MISFITS.has(outcome.code) : outcome.status === 'unsupported' && uncertain) {
      this.obstacle ??= execution;
    }
    if (this.planned.has(entry) || plans.every(({ access }) => access === 'const')) return;
    if (locks.every(({ kind }) => kind === 'metadata') && !this.workload.traitsOf(entry).remembers) return;
    this.planned.set(entry, execution);
    this.hasNews = true;
  }
}
