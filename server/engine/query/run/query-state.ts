import type { Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { RecordMode } from '../../trace/lock.js';
import type { PlanNote } from '../../trace/trace.js';
import { WorkBudget } from '../../values/budget.js';
import type { Value } from '../../values/index.js';
import type { QueryInputs } from '../bind/bind-subquery.js';
import type { OpenTables } from '../bind/open-tables.js';
import type { StatementContext } from '../context.js';
import { settle } from '../pausing.js';
import { costsOf } from '../plan/costs.js';
import type { Block, Source, Term, Test } from '../plan/model.js';
import type { JoinPlan, Planning } from '../plan/plan.js';
import { Subqueries } from './subqueries.js';

/** A block once the optimizer is done with it. */
export interface Optimized {
  /** Absent when no row can match, or when `extremes` answer the query. */
  plan: JoinPlan | undefined;
  planning: Planning;
  /** The results of MIN and MAX, read from the ends of indexes. */
  extremes?: Value[];
}

/** What one execution of one statement has read and decided so far. */
export class QueryState {
  readonly inputs: QueryInputs;
  readonly budget: WorkBudget;
  readonly optimized = new Map<Block, Optimized>();
  /** The rows of derived tables, once materialised. */
  readonly materialized = new Map<Source, Row[]>();
  /** How many rows the block that is being read expects to test. */
  expectedRows = 1;
  /** The first table of an UPDATE's join. */
  updating: Source | undefined;
  /** Its row is only another transaction's last committed version, and will be read again. */
  provisional = false;
  private readonly noted = new Set<Source>();

  /** @param readLock What is taken on a table that the statement only reads, and gives no locking clause for. */
  constructor(
    readonly context: StatementContext,
    readonly tables: OpenTables,
    readonly statement: Planning['statement'],
    private readonly readLock: RecordMode | undefined,
  ) {
    this.budget = context.environment.budget ?? new WorkBudget([]);
    this.inputs = { environment: context.environment, rows: [], subqueries: new Subqueries(this) };
  }

  planning(): Planning {
    const { dialect, forcedIndex, readView } = this.context;
    return {
      dialect,
      costs: costsOf(dialect),
      inputs: this.inputs,
      known: 0,
      forcedIndex,
      readView,
      statement: this.statement,
    };
  }

  lockFor(source: Source): RecordMode | undefined {
    if (source.changed) return 'X';
    const asked = source.locking?.mode ?? this.readLock;
    return source.origin.kind === 'table' ? this.context.lockFor(source.origin.node, asked) : asked;
  }

  /** Tells how a source is read, once however often it is. */
  note(source: Source, describe: () => PlanNote): void {
    if (this.noted.has(source)) return;
    this.noted.add(source);
    this.context.notePlan(describe());
  }

  *values(terms: readonly Term[]): Running<Value[]> {
    const values: Value[] = [];
    for (const term of terms) {
      values.push(
        term.pauses ? yield* settle(this.inputs, () => term.evaluate(this.inputs)) : term.evaluate(this.inputs),
      );
    }
    return values;
  }

  *passes(tests: readonly Test[]): Running<boolean> {
    for (const test of tests) {
      if (!(test.pauses ? yield* settle(this.inputs, () => test.holds(this.inputs)) : test.holds(this.inputs)))
        return false;
    }
    return true;
  }
}
