import type { DeleteStatement, UpdateStatement } from '../../../sql/ast/index.js';
import type { Row } from '../../catalog/schema.js';
import type { Cursor } from '../../innodb/rows/scan.js';
import type { Running } from '../../running.js';
import type { Table } from '../../storage/table.js';
import { TableFinder } from '../bind/open-tables.js';
import { settle } from '../pausing.js';
import { candidateFor } from '../plan/candidates.js';
import { type ChangePlan, planChange } from '../plan/change-plan.js';
import { checksAt, finalChecks } from '../plan/checks.js';
import type { Block, Source, TableSet, Test } from '../plan/model.js';
import { stepNote } from '../plan/notes.js';
import type { Access, JoinPlan, StoredTable } from '../plan/plan.js';
import { remembered } from '../plan/remembered.js';
import { rowKey } from './grouping.js';
import { mayMatch } from './optimize.js';
import type { QueryState } from './query-state.js';
import type { Reader } from './readers.js';
import { sorted, thenByRowKey } from './sorting.js';
import { stepCursor } from './table-readers.js';

export const tablesOfChange = remembered(
  (statement: UpdateStatement | DeleteStatement) => new TableFinder().change(statement).uses,
);

export function tableOf(state: QueryState, { origin }: Source): Table {
  return (origin.kind === 'table' && state.tables.get(origin.node)) as Table;
}

/** The server tells which tables of a join are changed only after it has opened them all. */
export function* lockWholeTables(state: QueryState, { sources }: Block): Running<void> {
  for (const source of sources) {
    if (source.origin.kind !== 'table' || source.origin.definition.engine === 'innodb') continue;
    yield* state.context.lockWholeTable(tableOf(state, source), source.changed ? 'write' : 'read');
  }
}

/** The rows that a single-table UPDATE or DELETE is to change, each put in the inputs. Undefined if there can be none. */
export function* matchingRows(
  state: QueryState,
  block: Block,
  source: Source,
  movesKey: (access: Access) => boolean = () => false,
): Running<{ reader: Reader; plan: ChangePlan } | undefined> {
  if (!(yield* mayMatch(state, block))) return undefined;
  const planning = state.planning();
  const plan = yield* settle(state.inputs, () => {
    const candidate = candidateFor(planning, block, source, tableOf(state, source));
    return planChange(planning, block, candidate, candidate.stored as StoredTable);
  });
  if (!plan) return undefined;
  const { step } = plan;
  const sorts =
    plan.sorts || (plan.ordered && !planning.dialect.optimizer.orderedUpdateKeepsIndexOrder && movesKey(step.access));
  const stored = step.candidate.stored as StoredTable;
  state.note(source, () => stepNote(planning, step, stored));
  const checks = [...checksAt(block.where, undefined, source.bit), ...finalChecks(block.where)];
  const cursor = stepCursor(state, step, stored, { semiConsistent: state.statement === 'update' && !sorts });
  const reader = new MatchingRows(state, source.slot, cursor, checks);
  return { reader: sorts ? sorted(state, reader, [source.slot], thenByRowKey(block.order, source)) : reader, plan };
}

class MatchingRows implements Reader {
  constructor(
    private readonly state: QueryState,
    private readonly slot: number,
    private readonly cursor: Cursor,
    private readonly tests: readonly Test[],
  ) {}

  start(): void {}

  reject(): void {
    this.cursor.reject();
  }

  *next(): Running<boolean> {
    const { state, cursor } = this;
    for (let row = yield* cursor.next(); row; row = yield* cursor.next()) {
      state.budget.spend(1);
      state.inputs.rows[this.slot] = row;
      if (!(yield* state.passes(this.tests))) cursor.reject();
      // A last committed version that matches is read again, with its lock.
      else if (!cursor.provisional) return true;
    }
    return false;
  }
}

/** The source that a join reads first, const tables included. */
export function firstSource(block: Block, plan: JoinPlan, known: TableSet): Source | undefined {
  return block.sources.find((source) => source.bit & known) ?? plan.steps[0]?.candidate.source;
}

export function rowIdentity({ definition }: Table, row: Row): string {
  const columns = definition.clustered.parts.map((part) => part.column);
  return rowKey(
    columns.map((column) => row[column.position] ?? null),
    columns,
  );
}
