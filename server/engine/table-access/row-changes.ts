import { ER } from '../../base/server-errors.js';
import type { TriggerEvent } from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import { noteAutoIncrementValue } from '../innodb/rows/auto-increment.js';
import { INNODB_CHECKS } from '../innodb/rows/foreign-keys.js';
import { currentRow, type ForeignKeyChecks, type RowWrite, writeRow } from '../innodb/rows/row-writes.js';
import type { Running } from '../running.js';
import { conditionOf, RaisedError } from '../sessions/conditions.js';
import type { StatementFrame, TriggerRows } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import { updatesBlindly } from './blind-update.js';
import { SQL_LAYER_CHECKS } from './foreign-keys.js';
import { writeUnversioned } from './other-engines.js';
import { applyOnUpdate, enforceChecks, settleNulls, withGeneratedColumns } from './row-rules.js';

export interface UpdateOptions {
  /** The positions of the columns that the statement sets. */
  assigned: ReadonlySet<number>;
  ignore: boolean;
}

const NO_CHECKS: ForeignKeyChecks = {};
/** The errors that IGNORE turns into a skipped row. */
const IGNORABLE = new Set([
  ER.DUP_ENTRY,
  ER.NO_PARTITION_FOR_GIVEN_VALUE,
  ER.ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET,
  ER.CHECK_CONSTRAINT_VIOLATED,
]);
const FOREIGN_KEY_ERRORS = new Set([ER.ROW_IS_REFERENCED_2, ER.NO_REFERENCED_ROW_2]);

/** Whether IGNORE passes over this error, which it then leaves as a warning. */
export function ignores(error: unknown, { dialect, session }: StatementFrame): boolean {
  if (!(error instanceof SqlError) || error instanceof RaisedError) return false;
  const skipsForeignKeys = dialect.locking.ignoreSkipsForeignKeyErrors;
  if (!IGNORABLE.has(error.code) && !(skipsForeignKeys && FOREIGN_KEY_ERRORS.has(error.code))) return false;
  session.condition = conditionOf(error, false);
  return true;
}

export function triggersOf(
  { database }: StatementFrame,
  { name }: TableDefinition,
  timing: 'before' | 'after',
  event: TriggerEvent,
): readonly Program[] {
  return database.programs.triggersOf(name, timing, event);
}

/** The triggers fire for every row that matched, changed or not. */
export function* updateRow(
  frame: StatementFrame,
  table: Table,
  found: Row,
  assignedRow: Row,
  { assigned, ignore }: UpdateOptions,
): Running<boolean> {
  const { definition } = table;
  const before = currentRow(table, found);
  if (!before) return false;
  const after = before.map((value, position) => (assigned.has(position) ? (assignedRow[position] ?? null) : value));
  const first = triggersOf(frame, definition, 'before', 'update');
  if (first.length > 0) yield* beforeUpdate(first, { table: definition, before, after }, assigned, frame);
  settleNulls(frame, definition, after, ignore || !frame.environment.strict, false);
  const changes = after.some(
    (value, position) => value !== before[position] && !definition.columns[position]?.generated,
  );
  if (changes) {
    if (first.length === 0 || !frame.dialect.values.onUpdateOnlyBeforeTriggers)
      applyOnUpdate(frame, definition, after, assigned);
    withGeneratedColumns(frame, definition, after);
    try {
      enforceChecks(frame, definition, after);
      yield* changeRow(rowWrite(frame, table, before, after));
    } catch (error) {
      if (ignore && ignores(error, frame)) return false;
      throw error;
    }
    if (frame.dialect.locking.updateMovesAutoIncrement || frame.transaction.overwritesDuplicates)
      noteAutoIncrementValue(frame, table, after);
  } else if (definition.engine === 'innodb' && updatesBlindly(frame, definition, assigned))
    yield* writeRow(rowWrite(frame, table, before, before));
  const last = triggersOf(frame, definition, 'after', 'update');
  if (last.length > 0) yield* frame.programs.fireTriggers(last, { table: definition, before, after }, frame);
  return changes;
}

function* beforeUpdate(
  triggers: readonly Program[],
  rows: Required<TriggerRows>,
  assigned: ReadonlySet<number>,
  frame: StatementFrame,
): Running<void> {
  const { table, before, after } = rows;
  if (after.some((value, position) => value !== before[position])) applyOnUpdate(frame, table, after, assigned);
  withGeneratedColumns(frame, table, after);
  yield* frame.programs.fireTriggers(triggers, rows, frame);
}

/** @param replacement The row that REPLACE makes room for. */
export function* deleteRow(
  frame: StatementFrame,
  table: Table,
  found: Row,
  { ignore, replacement }: { ignore: boolean; replacement?: Row },
): Running<boolean> {
  const { definition } = table;
  const before = currentRow(table, found);
  if (!before) return false;
  const first = triggersOf(frame, definition, 'before', 'delete');
  if (first.length > 0) yield* frame.programs.fireTriggers(first, { table: definition, before }, frame);
  try {
    const write = rowWrite(frame, table, before, undefined);
    yield* changeRow(replacement ? { ...write, replacement } : write);
  } catch (error) {
    if (ignore && ignores(error, frame)) return false;
    throw error;
  }
  const last = triggersOf(frame, definition, 'after', 'delete');
  if (last.length > 0) yield* frame.programs.fireTriggers(last, { table: definition, before }, frame);
  return true;
}

export function rowWrite(
  frame: StatementFrame,
  table: Table,
  before: Row | undefined,
  after: Row | undefined,
): RowWrite {
  return { context: frame, table, before, after, checks: checksOf(frame, table) };
}

/** Writes one row whole, or not at all. `ready` runs between the SQL layer's checks and InnoDB's write. */
export function* changeRow(write: RowWrite, ready?: () => Running<void>): Running<void> {
  const { transaction, transactions } = write.context;
  const mark = transaction.changes.length;
  try {
    if (write.checks.beforeRow) yield* write.checks.beforeRow(write);
    if (ready) yield* ready();
    if (write.table.definition.engine === 'innodb') yield* writeRow(write);
    else writeUnversioned(write);
  } catch (error) {
    // A victim's whole transaction is about to be rolled back, which leaves no locks behind.
    if (!(error instanceof SqlError && error.code === ER.LOCK_DEADLOCK)) transactions.undoTo(transaction, mark);
    throw error;
  }
}

function checksOf({ session, instance, dialect }: StatementFrame, { definition }: Table): ForeignKeyChecks {
  const related = definition.foreignKeys.length > 0 || instance.database.childrenOf(definition).length > 0;
  if (!related || !session.isOn('foreign_key_checks')) return NO_CHECKS;
  return dialect.locking.sqlLayerForeignKeys && !instance.isOn('innodb_native_foreign_keys')
    ? SQL_LAYER_CHECKS
    : INNODB_CHECKS;
}
