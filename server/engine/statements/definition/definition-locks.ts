import { ER } from '../../../base/server-errors.js';
import type { TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { Table } from '../../storage/table.js';
import { announceWrite, lockDefinition } from '../../table-access/open-table.js';
import type { DefinitionChange } from '../../trace/definition-change.js';
import type { MetadataMode } from '../../trace/lock.js';
import { commit } from '../transaction-control.js';

/** All DDL first commits the open transaction. */
export function* beginDefinitionChange(frame: StatementFrame): Running<void> {
  if (frame.session.transaction?.readOnly)
    throw new SqlError(
      ER.CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
      'Cannot execute statement in a READ ONLY transaction.',
    );
  yield* commit(frame);
  yield* announceWrite(frame, 'global');
}

/** DDL that also reads tables is a transaction of its own, even without autocommit, and whether or not it fails. */
export function* asDefinitionChange<Result>(frame: StatementFrame, change: Running<Result>): Running<Result> {
  yield* beginDefinitionChange(frame);
  try {
    const result = yield* change;
    yield* commit(frame);
    return result;
  } catch (error) {
    if (!(error instanceof SqlError && error.code === ER.LOCK_DEADLOCK)) frame.session.end('rollback');
    throw error;
  }
}

/** Takes the locks in name order, so that two changes cannot cross. */
export function* lockForChange(frame: StatementFrame, names: string[], mode: MetadataMode): Running<void> {
  for (const name of [...new Set(names)].sort())
    yield* lockDefinition(frame, name, mode, 'definition-change', 'statement');
}

export function checkWriteLocked({ session }: StatementFrame, name: string): void {
  if (!session.lockedTables) return;
  const locks = session.lockedTables.filter((lock) => lock.table.name.toLowerCase() === name.toLowerCase());
  if (locks.length === 0) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${name}' was not locked with LOCK TABLES`);
  if (locks.every((lock) => lock.mode === 'read'))
    throw new SqlError(
      ER.TABLE_NOT_LOCKED_FOR_WRITE,
      `Table '${name}' was locked with a READ lock and can't be updated`,
    );
}

/** The parents whose definitions note this table's foreign keys, and so change with it. */
export function parentsOf({ dialect }: StatementFrame, table: TableDefinition): string[] {
  return dialect.locking.metadataLocksFollowForeignKeys
    ? table.foreignKeys.map((foreignKey) => foreignKey.parentTable)
    : [];
}

/** The children whose foreign keys name one of this table's indexes. */
export function childrenOf({ dialect, instance }: StatementFrame, table: TableDefinition): string[] {
  return dialect.locking.metadataLocksFollowForeignKeys
    ? instance.database.childrenOf(table).map(({ child }) => child.name)
    : [];
}

export function relativesOf(frame: StatementFrame, table: TableDefinition): string[] {
  return [...parentsOf(frame, table), ...childrenOf(frame, table)];
}

/** Before metadata locks followed foreign keys, an ALTER kept out the writers whose cascades could reach its table. */
export function* lockCascadingParents(frame: StatementFrame, name: string, seen = new Set([name])): Running<void> {
  if (!frame.dialect.locking.alterLocksCascadingParents) return;
  for (const { parentTable, onDelete, onUpdate } of frame.instance.database.definition(name)?.foreignKeys ?? []) {
    if (seen.has(parentTable) || (onDelete === 'restrict' && onUpdate === 'restrict')) continue;
    yield* lockDefinition(frame, parentTable, 'SHARED_READ_ONLY', 'definition-change', 'statement');
    yield* lockCascadingParents(frame, parentTable, seen.add(parentTable));
  }
}

/** A table made afresh has none of the old versions of its rows, so older read views cannot use it. */
export function markAsNew(table: Table, { instance }: StatementFrame): Table {
  if (instance.loading) return table;
  const { transactions } = instance;
  transactions.history.commit(transactions.nextId());
  table.createdAt = transactions.history.now;
  return table;
}

export function noteRedefinition({ instance }: StatementFrame): void {
  if (!instance.loading) instance.recorder.redefined(instance.database);
}

export function noteChange({ session }: StatementFrame, change: DefinitionChange): void {
  session.execution.change = change;
}
