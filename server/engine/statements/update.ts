import type { UpdateStatement } from '../../sql/ast/index.js';
import type { Column, Row } from '../catalog/schema.js';
import { type BoundChange, bindChange, type Target } from '../query/bind/bind-change.js';
import { BoundCache } from '../query/bind/binder.js';
import { openTables } from '../query/bind/open-tables.js';
import type { StatementContext } from '../query/context.js';
import { settle } from '../query/pausing.js';
import { indexesRead, readsOneRow } from '../query/plan/change-plan.js';
import type { Block } from '../query/plan/model.js';
import type { Access, JoinPlan } from '../query/plan/plan.js';
import {
  firstSource,
  lockWholeTables,
  matchingRows,
  rowIdentity,
  tableOf,
  tablesOfChange,
} from '../query/run/changed-rows.js';
import { passesCheckOption } from '../query/run/check-option.js';
import { optimize } from '../query/run/optimize.js';
import { QueryState } from '../query/run/query-state.js';
import { copyLock } from '../query/run/read-locks.js';
import { blockReader } from '../query/run/results.js';
import type { Running } from '../running.js';
import type { Outcome } from '../trace/trace.js';
import { storeValue, type Value } from '../values/index.js';

const updates = new BoundCache<UpdateStatement, BoundChange>('update', bindChange);

export function* update(statement: UpdateStatement, context: StatementContext): Running<Outcome> {
  const tables = yield* openTables(tablesOfChange(statement), context);
  const { block, targets, isJoin, namesSeveral } = updates.get(statement, tables, context);
  // The lock for reads follows from the statement as written, even where a view makes it a join.
  const readLock = statement.from.kind === 'join' ? 'S' : copyLock(context);
  const state = new QueryState(context, tables, namesSeveral ? 'multi-table-update' : 'update', readLock);
  yield* lockWholeTables(state, block);
  const updater = new Updater(state, statement.ignore);
  yield* isJoin ? updater.joined(block, targets) : updater.single(block, targets[0] as Target);
  return { status: 'ok', affected: updater.changed };
}

/** Whether the update may move records within an index that is being read, where the scan could meet them again. */
function movesScannedKey(access: Access, { assigned, source }: Target, state: QueryState): boolean {
  const setByTriggers = state.context.columnsSetByTriggers(tableOf(state, source).definition);
  const changes = (column: Column): boolean =>
    assigned.has(column.position) ||
    setByTriggers.includes(column.name.toLowerCase()) ||
    column.onUpdate !== undefined ||
    column.generated !== undefined;
  return (
    !readsOneRow(access) && indexesRead(access).some((index) => index.fields.some(({ column }) => changes(column)))
  );
}

class Updater {
  changed = 0;
  private matched = 0;

  constructor(
    private readonly state: QueryState,
    private readonly ignore: boolean,
  ) {}

  *single(block: Block, target: Target): Running<void> {
    const found = yield* matchingRows(this.state, block, target.source, (access) =>
      movesScannedKey(access, target, this.state),
    );
    if (!found) return;
    const { reader, plan } = found;
    const { rows } = this.state.inputs;
    const { slot } = target.source;
    const collects = plan.ordered || movesScannedKey(plan.step.access, target, this.state);
    const collected: Row[] = [];
    for (let count = 0; count < block.limit && (yield* reader.next()); count++) {
      const row = rows[slot] as Row;
      if (collects) collected.push(row);
      else yield* this.write(target, row, yield* this.assign(target, row, true));
    }
    for (const row of collected) yield* this.write(target, row, yield* this.assign(target, row, true));
  }

  /** Only the join's first table can be changed as it is read. The others' changes wait until the join has ended. */
  *joined(block: Block, targets: Target[]): Running<void> {
    const { state } = this;
    const optimized = yield* optimize(state, block);
    if (!optimized.plan) return;
    const immediate = immediateTarget(state, block, targets, optimized.plan, optimized.planning.known);
    state.updating = firstSource(block, optimized.plan, optimized.planning.known);
    const pending = targets.map((target) => ({
      target,
      changes: new Map<string, [Row, Row | undefined] | undefined>(),
    }));
    const reader = blockReader(state, block, optimized);
    reader.start();
    while (yield* reader.next()) {
      if (state.provisional) continue;
      for (const { target, changes } of pending) {
        const row = state.inputs.rows[target.source.slot];
        const identity = row && rowIdentity(tableOf(state, target.source), row);
        if (!row || identity === undefined || changes.has(identity)) continue;
        const after = yield* this.assign(target, row, target === immediate);
        changes.set(identity, target === immediate ? undefined : [row, after]);
        if (target === immediate) yield* this.write(target, row, after);
      }
    }
    for (const { target, changes } of pending) {
      for (const change of changes.values()) if (change) yield* this.write(target, ...change);
    }
  }

  /**
   * The changed row, unless IGNORE skips it for failing a view's check.
   * @param inPlace Later assignments see the values of earlier ones.
   */
  private *assign({ source, assignments, view }: Target, before: Row, inPlace: boolean): Running<Row | undefined> {
    const { inputs } = this.state;
    const after: Value[] = [...before];
    const usual = this.state.context.storeOptions(tableOf(this.state, source).definition);
    const options = { ...usual, strict: usual.strict && !this.ignore, row: ++this.matched };
    if (inPlace) inputs.rows[source.slot] = after;
    for (const { field, value } of assignments) {
      if (!value) continue;
      const given = value.pauses ? yield* settle(inputs, () => value.evaluate(inputs)) : value.evaluate(inputs);
      after[field.column.position] = storeValue(given, value.type, field.column, options);
      this.state.budget.keepValue(given);
    }
    if (view?.checks.length && !(yield* passesCheckOption(this.state, view, source, after, this.ignore)))
      return undefined;
    return after;
  }

  private *write({ source, assigned }: Target, before: Row, after: Row | undefined): Running<void> {
    if (!after) return;
    const { state, ignore } = this;
    if (yield* state.context.updateRow(tableOf(state, source), before, after, { assigned, ignore })) this.changed++;
  }
}

function immediateTarget(
  state: QueryState,
  block: Block,
  targets: Target[],
  plan: JoinPlan,
  known: number,
): Target | undefined {
  const first = firstSource(block, plan, known);
  const target = targets.find(({ source }) => source === first);
  if (!target || target.readTwice) return undefined;
  const step = plan.steps.find(({ candidate }) => candidate.source === first);
  const isJoinedOn = block.where.all.some(
    ({ tables, fields }) =>
      tables !== target.source.bit &&
      fields.some(({ source, column }) => source === first && target.assigned.has(column.position)),
  );
  if (isJoinedOn && block.sources.length > 1) return undefined;
  return step && movesScannedKey(step.access, target, state) ? undefined : target;
}
