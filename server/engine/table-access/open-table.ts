import { ER } from '../../base/server-errors.js';
import type { TableName } from '../../sql/ast/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import { SqlError, Unmodelled } from '../errors.js';
import type { Duration } from '../metadata/metadata-locks.js';
import type { Running } from '../query/context.js';
import type { StatementRun } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import type { LockReason, MetadataMode } from '../trace/lock.js';
import { changesOf, relatedTables } from './related-tables.js';

/** Finds a table for a query or a data change, and keeps its definition from changing until the transaction ends. */
export function* openTable(
  run: StatementRun,
  name: TableName,
  use: 'read' | 'write',
  alias: string | undefined,
): Running<Table> {
  const { session, transaction } = run;
  const definition = findDefinition(run, name);
  if (use === 'write' && transaction.readOnly && !definition.source.temporary) {
    throw new SqlError(
      ER.CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
      'Cannot execute statement in a READ ONLY transaction.',
    );
  }
  if (definition.source.temporary) return findTable(run, name);
  if (session.lockedTables) checkLocked(run, definition, use, alias ?? name.name);
  else {
    if (use === 'write') yield* announceWrite(run, 'global');
    yield* lockDefinition(
      run,
      definition.name,
      use === 'write' ? 'SHARED_WRITE' : 'SHARED_READ',
      'table-use',
      'transaction',
    );
  }
  // DDL may have replaced or dropped the table during the wait.
  const table = findTable(run, name);
  if (table.definition.unmodelled) throw new Unmodelled(table.definition.unmodelled);
  if (use === 'write' && !session.lockedTables) yield* lockRelatedTables(run, table.definition);
  if (run.dialect.optimizer.sessionsOpenTablesAfresh && !session.openedTables.has(table.definition)) {
    session.openedTables.add(table.definition);
    table.rowCountWhenOpened = table.rowCount;
  }
  transaction.engaged = true;
  return table;
}

export function findDefinition(run: StatementRun, name: TableName): TableDefinition {
  const { database } = run.instance;
  const definition = database.definition(name.name);
  if (definition) return definition;
  if (database.objects.some((object) => object.type === 'view' && object.name === name.name))
    throw new Unmodelled(`views, such as ${name.name}`);
  throw new SqlError(
    ER.NO_SUCH_TABLE,
    `Table '${name.database ?? run.environment.database}.${name.name}' doesn't exist`,
  );
}

export function findTable(run: StatementRun, name: TableName): Table {
  return run.instance.database.table(findDefinition(run, name).name) as Table;
}

export function lockDefinition(
  run: StatementRun,
  name: string,
  mode: MetadataMode,
  reason: LockReason,
  duration: Duration,
): Running<void> {
  return run.lockMetadata({ scope: 'table', name, mode, reason, duration });
}

/** Waits out FLUSH TABLES WITH READ LOCK, before a write (`global`) or a commit. */
export function* announceWrite(run: StatementRun, scope: 'global' | 'commit'): Running<void> {
  if (!run.instance.metadata.globalReadLockInUse) return;
  if (run.session.holdsGlobalReadLock)
    throw new SqlError(
      ER.CANT_UPDATE_WITH_READLOCK,
      "Can't execute the query because you have a conflicting read lock",
    );
  yield* run.lockMetadata({
    scope,
    name: '',
    mode: 'INTENTION_EXCLUSIVE',
    reason: 'write-intention',
    duration: 'statement',
  });
}

function checkLocked(run: StatementRun, definition: TableDefinition, use: 'read' | 'write', alias: string): void {
  const wanted = alias.toLowerCase();
  const locked = run.session.lockedTables?.find(
    (lock) =>
      lock.table.name.toLowerCase() === definition.name.toLowerCase() &&
      (lock.alias ?? lock.table.name).toLowerCase() === wanted,
  );
  if (!locked) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${alias}' was not locked with LOCK TABLES`);
  const unlocked = use === 'write' && locked.mode === 'read' && unlockedRelative(run, definition);
  if (unlocked) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${unlocked}' was not locked with LOCK TABLES`);
  if (use === 'write' && locked.mode === 'read')
    throw new SqlError(
      ER.TABLE_NOT_LOCKED_FOR_WRITE,
      `Table '${alias}' was locked with a READ lock and can't be updated`,
    );
}

function unlockedRelative(run: StatementRun, table: TableDefinition): string | undefined {
  if (!run.dialect.locking.metadataLocksFollowForeignKeys) return undefined;
  const held = run.instance.metadata.heldBy(run.session);
  const related = relatedTables(run, table, changesOf(run.session.execution.statement));
  return related.find(({ name }) => !held.some((lock) => lock.name === name))?.name;
}

function* lockRelatedTables(run: StatementRun, table: TableDefinition): Running<void> {
  if (!run.dialect.locking.metadataLocksFollowForeignKeys) return;
  for (const { name, written } of relatedTables(run, table, changesOf(run.session.execution.statement))) {
    yield* lockDefinition(run, name, written ? 'SHARED_WRITE' : 'SHARED_READ', 'related-table', 'transaction');
  }
}
