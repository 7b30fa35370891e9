import {
  type Database,
  type Execution,
  type Index,
  type IndexAddress,
  type IndexDefinition,
  type IndexRecord,
  type PlanNote,
  Simulation,
  type Table,
  type TableDefinition,
  type TraceEvent,
} from '../../engine/index.js';
import type { SessionStatement } from '../../transcript/model.js';
import type { Budget } from '../budget.js';
import type { Workload } from './workload.js';

/** In the budget's steps. */
const PROBE_COST = 20;

interface Extremes {
  /** With every record that any run has added. */
  grown: Index;
  /** Without every record that any run has delete-marked. */
  shrunk: Index;
}

/**
 * The optimizer counts rows, so any insert could change any plan, and then no two turns would commute. This tries a
 * statement on the largest and the smallest tables that the sessions can make. Costs rise with counts, so a plan that
 * wins at the extremes wins between them.
 */
export class PlanProbe {
  private readonly extremes = new Map<IndexAddress, Extremes>();
  /** The most that one run has raised and lowered each table's row count. */
  private readonly swings = new Map<TableDefinition, { up: number; down: number }>();
  private readonly database: Database;

  constructor(
    private readonly workload: Workload,
    private readonly budget: Budget,
  ) {
    this.database = workload.setup.database.fork();
  }

  /** True if the extremes have moved. */
  learn(events: readonly TraceEvent[]): boolean {
    const swings = new Map<TableDefinition, { up: number; down: number }>();
    let moved = false;
    for (const event of events) {
      if (event.type !== 'written') continue;
      const { address, record } = event;
      if (!record.deleteMarked && record.previous?.deleteMarked === false) continue;
      moved = this.stretch(address, record) || moved;
      if (!address.index.clustered) continue;
      const swing = swings.get(address.table) ?? { up: 0, down: 0 };
      swing[record.deleteMarked ? 'down' : 'up']++;
      swings.set(address.table, swing);
    }
    for (const [table, { up, down }] of swings) {
      const known = this.swings.get(table) ?? { up: 0, down: 0 };
      moved ||= up > known.up || down > known.down;
      this.swings.set(table, { up: Math.max(up, known.up), down: Math.max(down, known.down) });
    }
    return moved;
  }

  /** @param names The tables that it reads. */
  canChange(execution: Execution, names: string[]): boolean {
    if (![...this.extremes.keys()].some(({ table }) => names.includes(table.name))) return false;
    const [plan, ...others] = execution.plans;
    const table = plan && this.database.table(plan.table.name);
    // A join's order can change too, and a variable is unknown outside its session.
    if (!plan || !table || others.length > 0 || names.length > 1 || execution.recalls) return true;
    const { up, down } = this.swings.get(table.definition) ?? { up: 0, down: 0 };
    const rowCounts = new Set([Math.max(0, table.rowCount - down), table.rowCount + up]);
    const grownSets = [[plan.index], [], table.definition.indexes];
    return grownSets.some((grown) =>
      [...rowCounts].some((rowCount) => {
        const other = this.planOn(this.variant(table, grown, rowCount), execution);
        return other?.index !== plan.index || other.access !== plan.access;
      }),
    );
  }

  private stretch(address: IndexAddress, record: IndexRecord): boolean {
    const initial = this.database.index(address);
    if (!initial) return false;
    const extremes = this.extremes.get(address) ?? { grown: initial.clone(), shrunk: initial.clone() };
    this.extremes.set(address, extremes);
    const { grown, shrunk } = extremes;
    if (record.deleteMarked ? !shrunk.find(record.key) : grown.find(record.key)) return false;
    if (record.deleteMarked) shrunk.remove(record);
    else grown.put(record);
    return true;
  }

  private variant(initial: Table, grown: readonly IndexDefinition[], rowCount: number): Database {
    const database = this.workload.setup.database.fork();
    const table = database.table(initial.definition.name) as Table;
    table.rowCount = rowCount;
    for (const part of table.parts) {
      part.indexes = part.indexes.map((index) => {
        const extremes = this.extremes.get(index.address);
        return (grown.includes(index.address.index) ? extremes?.grown : extremes?.shrunk) ?? index;
      });
    }
    return database;
  }

  private planOn(database: Database, { entry, session: name, transaction }: Execution): PlanNote | undefined {
    const simulation = new Simulation({ ...this.workload.setup, database }, [name], 'lagging');
    const session = simulation.session(name);
    session.next = { isolation: transaction?.isolation };
    const { plans } = simulation.start(entry as SessionStatement);
    session.begin(transaction?.autocommit ?? true);
    while (plans.length === 0 && simulation.isBusy(session)) simulation.advance(session);
    this.budget.spend(PROBE_COST);
    return plans[0];
  }
}
