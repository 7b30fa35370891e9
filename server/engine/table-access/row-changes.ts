import { ER } from '../../base/server-errors.js';
import type { Row } from '../catalog/schema.js';
import { SqlError, Unmodelled } from '../errors.js';
import { noteAutoIncrementValue } from '../innodb/rows/auto-increment.js';
import { INNODB_CHECKS } from '../innodb/rows/foreign-keys.js';
import { currentRow, type ForeignKeyChecks, type RowWrite, writeRow } from '../innodb/rows/row-writes.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import { updatesBlindly } from './blind-update.js';
import { SQL_LAYER_CHECKS } from './foreign-keys.js';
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

export function isIgnorable(error: unknown, { dialect }: StatementFrame): boolean {
  if (!(error instanceof SqlError)) return false;
  return (
    IGNORABLE.has(error.code) || (dialect.locking.ignoreSkipsForeignKeyErrors && FOREIGN_KEY_ERRORS.has(error.code))
  );
}

export function* updateRow(
  frame: StatementFrame,
  table: Table,
  found: Row,
  assignedRow: Row,
  { assigned, ignore }: UpdateOptions,
): Running<boolean> {
  const { definition } = table;
  refuseTriggers(frame, table, 'update');
  const before = currentRow(table, found);
  if (!before) return false;
  const after = before.map((value, position) => (assigned.has(position) ? (assignedRow[position] ?? null) : value));
  settleNulls(frame, definition, after, ignore || !frame.environment.strict, false);
  if (after.every((value, position) => value === before[position])) {
    if (updatesBlindly(frame, definition, assigned)) yield* writeRow(rowWrite(frame, table, before, before));
    return false;
  }
  applyOnUpdate(frame, definition, after, assigned);
  withGeneratedColumns(frame, definition, after);
  try {
    enforceChecks(frame, definition, after);
    yield* changeRow(rowWrite(frame, table, before, after));
  } catch (error) {
    if (ignore && isIgnorable(error, frame)) return false;
    throw error;
  }
  if (frame.dialect.locking.updateMovesAutoIncrement || frame.transaction.overwritesDuplicates)
    noteAutoIncrementValue(frame, table, after);
  return true;
}

export function* deleteRow(
  frame: StatementFrame,
  table: Table,
  found: Row,
  { ignore }: { ignore: boolean },
): Running<boolean> {
  refuseTriggers(frame, table, 'delete');
  const before = currentRow(table, found);
  if (!before) return false;
  try {
    yield* changeRow(rowWrite(frame, table, before, undefined));
    return true;
  } catch (error) {
    if (ignore && isIgnorable(error, frame)) return false;
    throw error;
  }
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
    yield* writeRow(write);
  } catch (error) {
    // A victim's whole transaction is about to be rolled back, which leaves no locks behind.
    if (!(error instanceof SqlError && error.code === ER.LOCK_DEADLOCK)) transactions.undoTo(transaction, mark);
    throw error;
  }
}

export function refuseTriggers(
  { instance }: StatementFrame,
  { definition }: Table,
  event: 'insert' | 'update' | 'delete',
): void {
  for (const object of instance.database.objects) {
    if (object.type === 'trigger' && object.table === definition.name && object.event === event) {
      throw new Unmodelled(`triggers, and this statement fires ${object.name}`);
    }
  }
}

function checksOf({ session, instance, dialect }: StatementFrame, { definition }: Table): ForeignKeyChecks {
  const related = definition.foreignKeys.length > 0 || instance.database.childrenOf(definition).length > 0;
  if (!related || !session.isOn('foreign_key_checks')) return NO_CHECKS;
  return dialect.locking.sqlLayerForeignKeys && !instance.isOn('innodb_native_foreign_keys')
    ? SQL_LAYER_CHECKS
    : INNODB_CHECKS;
}
