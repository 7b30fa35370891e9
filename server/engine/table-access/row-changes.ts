import { ER } from '../../base/server-errors.js';
import type { Row } from '../catalog/schema.js';
import { SqlError, Unmodelled } from '../errors.js';
import { noteAutoIncrementValue } from '../innodb/rows/auto-increment.js';
import { INNODB_CHECKS } from '../innodb/rows/foreign-keys.js';
import { SQL_LAYER_CHECKS } from './foreign-keys.js';
import { currentRow, type ForeignKeyChecks, type RowWrite, writeRow } from '../innodb/rows/row-writes.js';
import type { Running } from '../query/context.js';
import type { StatementRun } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import { updatesBlindly } from './blind-update.js';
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

export function isIgnorable(error: unknown, { dialect }: StatementRun): boolean {
  if (!(error instanceof SqlError)) return false;
  return (
    IGNORABLE.has(error.code) || (dialect.locking.ignoreSkipsForeignKeyErrors && FOREIGN_KEY_ERRORS.has(error.code))
  );
}

export function* updateRow(
  run: StatementRun,
  table: Table,
  found: Row,
  assignedRow: Row,
  { assigned, ignore }: UpdateOptions,
): Running<boolean> {
  const { definition } = table;
  refuseTriggers(run, table, 'update');
  const before = currentRow(table, found);
  if (!before) return false;
  const after = before.map((value, position) => (assigned.has(position) ? (assignedRow[position] ?? null) : value));
  settleNulls(run, definition, after, ignore || !run.environment.strict, false);
  if (after.every((value, position) => value === before[position])) {
    if (updatesBlindly(run, definition, assigned)) yield* writeRow(rowWrite(run, table, before, before));
    return false;
  }
  applyOnUpdate(run, definition, after, assigned);
  withGeneratedColumns(run, definition, after);
  try {
    enforceChecks(run, definition, after);
    yield* changeRow(rowWrite(run, table, before, after));
  } catch (error) {
    if (ignore && isIgnorable(error, run)) return false;
    throw error;
  }
  if (run.dialect.locking.updateMovesAutoIncrement || run.transaction.overwritesDuplicates)
    noteAutoIncrementValue(run, table, after);
  return true;
}

export function* deleteRow(
  run: StatementRun,
  table: Table,
  found: Row,
  { ignore }: { ignore: boolean },
): Running<boolean> {
  refuseTriggers(run, table, 'delete');
  const before = currentRow(table, found);
  if (!before) return false;
  try {
    yield* changeRow(rowWrite(run, table, before, undefined));
    return true;
  } catch (error) {
    if (ignore && isIgnorable(error, run)) return false;
    throw error;
  }
}

export function rowWrite(run: StatementRun, table: Table, before: Row | undefined, after: Row | undefined): RowWrite {
  return { run, table, before, after, checks: checksOf(run, table) };
}

/** Writes one row whole, or not at all. `ready` runs between the SQL layer's checks and InnoDB's write. */
export function* changeRow(write: RowWrite, ready?: () => Running<void>): Running<void> {
  const { transaction, instance } = write.run;
  const mark = transaction.changes.length;
  try {
    if (write.checks.beforeRow) yield* write.checks.beforeRow(write);
    if (ready) yield* ready();
    yield* writeRow(write);
  } catch (error) {
    // A victim's whole transaction is about to be rolled back, which leaves no locks behind.
    if (!(error instanceof SqlError && error.code === ER.LOCK_DEADLOCK))
      instance.transactions.undoTo(transaction, mark);
    throw error;
  }
}

export function refuseTriggers(
  { instance }: StatementRun,
  { definition }: Table,
  event: 'insert' | 'update' | 'delete',
): void {
  for (const object of instance.database.objects) {
    if (object.type === 'trigger' && object.table === definition.name && object.event === event) {
      throw new Unmodelled(`triggers, and this statement fires ${object.name}`);
    }
  }
}

function checksOf({ session, instance, dialect }: StatementRun, { definition }: Table): ForeignKeyChecks {
  const related = definition.foreignKeys.length > 0 || instance.database.childrenOf(definition).length > 0;
  if (!related || !session.isOn('foreign_key_checks')) return NO_CHECKS;
  return dialect.locking.sqlLayerForeignKeys && !instance.isOn('innodb_native_foreign_keys')
    ? SQL_LAYER_CHECKS
    : INNODB_CHECKS;
}
