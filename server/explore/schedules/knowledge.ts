import { unique } from '../../advice/wording/words.js';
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
 * What the engine has recorded in the runs of a workload. The reduction starts out hopeful: nothing is delete-marked, no
 * session uses what it read, and no plan turns on what others insert or delete. When a run proves that wrong, the search
 * is made again.
 */
export class Knowledge {
  deleteMarks = false;
  /** Those that any statement, trigger or cascade has set out to change. */
  changedTables: string[] = [];
  /** A statement that could not be simulated. */
  obstacle: Execution | undefined;
  private recalling = new Set<string>();
  /** What has been seen, and counts from the next revision on. */
  private readonly seen = { deleteMarks: false, changedTables: new Set<string>(), recalling: new Set<string>() };
  /** For each statement whose plan can change, the tables whose sizes decide it. */
  private readonly fragile = new Map<object, string[]>();
  /** One execution of each statement whose plan was a choice. */
  private readonly planned = new Map<object, Execution>();
  private readonly probe: PlanProbe;
  private hasNews = false;

  constructor(
    private readonly workload: Workload,
    budget: Budget,
  ) {
    this.probe = new PlanProbe(workload, budget);
    for (const { session, next } of workload.programs) if (next) this.seen.recalling.add(session);
  }

  /** It uses what its earlier statements left, so even its plain SELECT can change what is locked later. */
  recalls(session: string): boolean {
    return this.recalling.has(session);
  }

  /** A trigger or a routine may write what it reads from a view that an earlier, harmless SELECT opened. */
  actsOnSnapshot({ session, transaction }: Execution): void {
    if (transaction?.isolation === 'REPEATABLE READ' && !transaction.autocommit) this.seen.recalling.add(session);
  }

  sizesDeciding(entry: object): readonly string[] {
    return this.fragile.get(entry) ?? [];
  }

  learn({ events, simulation }: Interleaving): void {
    const { seen } = this;
    this.hasNews = this.probe.learn(events) || this.hasNews;
    for (const event of events) {
      if (event.type === 'written') seen.deleteMarks ||= event.record.deleteMarked;
      else if (event.type === 'started') this.learnFrom(event.actor as Execution, simulation.instance.uncertain);
      else if (event.type === 'granted' && event.lock.kind === 'table' && event.lock.mode !== 'IS')
        seen.changedTables.add(event.lock.table.name);
    }
  }

  /** Takes in what has been learnt. True if that adds a dependency, so that earlier searches may have missed orders. */
  revise(): boolean {
    const { seen } = this;
    const before = this.dependencies;
    this.hasNews ||= seen.recalling.size > this.recalling.size;
    this.deleteMarks = seen.deleteMarks;
    this.changedTables = [...seen.changedTables];
    this.recalling = new Set(seen.recalling);
    for (const [entry, execution] of this.hasNews ? this.planned : []) {
      if (!this.fragile.has(entry)) this.testPlan(execution);
    }
    this.hasNews = false;
    return this.dependencies > before;
  }

  /** It only ever grows. */
  private get dependencies(): number {
    return Number(this.deleteMarks) + this.changedTables.length + this.recalling.size + this.fragile.size;
  }

  private testPlan(execution: Execution): void {
    const { entry, session, plans } = execution;
    const { onlyLooks, tables } = this.workload.traitsOf(entry);
    const locksRows = execution.locks.some(({ kind }) => kind !== 'metadata');
    if (onlyLooks && !locksRows && !this.recalls(session)) return;
    const names = unique([...tables.map(({ definition }) => definition.name), ...plans.map(({ table }) => table.name)]);
    if (this.probe.canChange(execution, names)) this.fragile.set(entry, names);
  }

  private learnFrom(execution: Execution, uncertain: boolean): void {
    const { entry, outcome, plans } = execution;
    if (outcome.status === 'error' ? MISFITS.has(outcome.code) : outcome.status === 'unsupported' && uncertain) {
      this.obstacle ??= execution;
    }
    if (execution.recalls) this.seen.recalling.add(execution.session);
    if (this.planned.has(entry) || plans.every(({ access }) => access === 'const')) return;
    this.planned.set(entry, execution);
    this.hasNews = true;
  }
}
