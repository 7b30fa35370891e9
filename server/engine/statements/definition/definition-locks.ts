import { ER } from '../../../base/server-errors.js';
import type { TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../query/context.js';
import type { StatementRun } from '../../sessions/frame.js';
import type { Table } from '../../storage/table.js';
import { announceWrite, lockDefinition } from '../../table-access/open-table.js';
import type { MetadataMode } from '../../trace/lock.js';
import { commit } from '../transaction-control.js';

/** All DDL first commits the open transaction. */
export function* beginDefinitionChange(run: StatementRun): Running<void> {
  if (run.session.transaction?.readOnly)
    throw new SqlError(
      ER.CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
      'Cannot execute statement in a READ ONLY transaction.',
    );
  yield* commit(run);
  yield* announceWrite(run, 'global');
}

/** Takes the locks in name order, so that two changes cannot cross. */
export function* lockForChange(run: StatementRun, names: string[], mode: MetadataMode): Running<void> {
  for (const name of [...new Set(names)].sort())
    yield* lockDefinition(run, name, mode, 'definition-change', 'statement');
}

export function checkWriteLocked({ session }: StatementRun, name: string): void {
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
export function parentsOf({ dialect }: StatementRun, table: TableDefinition): string[] {
  return dialect.locking.metadataLocksFollowForeignKeys
    ? table.foreignKeys.map((foreignKey) => foreignKey.parentTable)
    : [];
}

/** The children whose foreign keys name one of this table's indexes. */
export function childrenOf({ dialect, instance }: StatementRun, table: TableDefinition): string[] {
  return dialect.locking.metadataLocksFollowForeignKeys
    ? instance.database.childrenOf(table).map(({ child }) => child.name)
    : [];
}

export function relativesOf(run: StatementRun, table: TableDefinition): string[] {
  return [...parentsOf(run, table), ...childrenOf(run, table)];
}

/** Before metadata locks followed foreign keys, an ALTER kept out the writers whose cascades could reach its table. */
export function* lockCascadingParents(run: StatementRun, name: string, seen = new Set([name])): Running<void> {
  if (!run.dialect.locking.alterLocksCascadingParents) return;
  for (const { parentTable, onDelete, onUpdate } of run.instance.database.definition(name)?.foreignKeys ?? []) {
    if (seen.has(parentTable) || (onDelete === 'restrict' && onUpdate === 'restrict')) continue;
    yield* lockDefinition(run, parentTable, 'SHARED_READ_ONLY', 'definition-change', 'statement');
    yield* lockCascadingParents(run, parentTable, seen.add(parentTable));
  }
}

/** A table made afresh has none of the old versions of its rows, so older read views cannot use it. */
export function markAsNew(table: Table, { instance }: StatementRun): Table {
  if (instance.loading) return table;
  const { transactions } = instance;
  transactions.history.commit(transactions.nextId());
  table.createdAt = transactions.history.now;
  return table;
}

export function noteRedefinition({ instance }: StatementRun): void {
  if (!instance.loading) instance.recorder.redefined(instance.database);
}
