import { ER } from '../../base/server-errors.js';
import type { TableName } from '../../sql/ast/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import { SqlError, Unmodelled } from '../errors.js';
import type { Duration } from '../metadata/metadata-locks.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { xaStateError } from '../sessions/xa-branch.js';
import type { Table } from '../storage/table.js';
import type { LockReason, MetadataMode } from '../trace/lock.js';
import { changesOf, relatedTables } from './related-tables.js';

/** Finds a table for a query or a data change, and keeps its definition from changing until the transaction ends. */
export function* openTable(
  frame: StatementFrame,
  name: TableName,
  use: 'read' | 'write',
  alias: string | undefined,
): Running<Table> {
  const { session, transaction } = frame;
  if (session.xa && session.xa.state !== 'ACTIVE') throw xaStateError(session.xa);
  const definition = findDefinition(frame, name);
  if (use === 'write' && transaction.readOnly && !definition.source.temporary) {
    throw new SqlError(
      ER.CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
      'Cannot execute statement in a READ ONLY transaction.',
    );
  }
  if (definition.source.temporary) return findTable(frame, name);
  if (session.lockedTables) checkLocked(frame, definition, use, alias ?? name.name);
  else {
    if (use === 'write') yield* announceWrite(frame, 'global');
    yield* lockDefinition(
      frame,
      definition.name,
      use === 'write' ? 'SHARED_WRITE' : 'SHARED_READ',
      'table-use',
      'transaction',
    );
  }
  // DDL may have replaced or dropped the table during the wait.
  const table = findTable(frame, name);
  if (table.definition.unmodelled) throw new Unmodelled(table.definition.unmodelled);
  if (use === 'write' && !session.lockedTables) yield* lockRelatedTables(frame, table.definition, 'transaction');
  if (frame.dialect.optimizer.sessionsOpenTablesAfresh && !session.openedTables.has(table.definition)) {
    session.openedTables.add(table.definition);
    table.rowCountWhenOpened = table.rowCount;
  }
  transaction.engaged = true;
  return table;
}

export function findDefinition(frame: StatementFrame, name: TableName): TableDefinition {
  const { database } = frame.instance;
  const definition = database.definition(name.name);
  if (definition) return definition;
  if (database.objects.some((object) => object.type === 'view' && object.name === name.name))
    throw new Unmodelled(`views, such as ${name.name}`);
  throw new SqlError(
    ER.NO_SUCH_TABLE,
    `Table '${name.database ?? frame.environment.database}.${name.name}' doesn't exist`,
  );
}

export function findTable(frame: StatementFrame, name: TableName): Table {
  return frame.instance.database.table(findDefinition(frame, name).name) as Table;
}

export function lockDefinition(
  frame: StatementFrame,
  name: string,
  mode: MetadataMode,
  reason: LockReason,
  duration: Duration,
): Running<void> {
  return frame.lockMetadata({ scope: 'table', name, mode, reason, duration });
}

/** Waits out FLUSH TABLES WITH READ LOCK, before a write (`global`) or a commit. */
export function* announceWrite(frame: StatementFrame, scope: 'global' | 'commit'): Running<void> {
  if (!frame.instance.metadata.globalReadLockInUse) return;
  if (frame.session.holdsGlobalReadLock)
    throw new SqlError(
      ER.CANT_UPDATE_WITH_READLOCK,
      "Can't execute the query because you have a conflicting read lock",
    );
  yield* frame.lockMetadata({
    scope,
    name: '',
    mode: 'INTENTION_EXCLUSIVE',
    reason: 'write-intention',
    duration: 'statement',
  });
}

function checkLocked(frame: StatementFrame, definition: TableDefinition, use: 'read' | 'write', alias: string): void {
  const wanted = alias.toLowerCase();
  const locks = frame.session.lockedTables?.filter(
    (lock) =>
      lock.table.name.toLowerCase() === definition.name.toLowerCase() &&
      (lock.alias ?? lock.table.name).toLowerCase() === wanted,
  );
  const locked = locks?.find((lock) => lock.mode === 'write') ?? locks?.[0];
  if (!locked) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${alias}' was not locked with LOCK TABLES`);
  const unlocked = use === 'write' && locked.mode === 'read' && unlockedRelative(frame, definition);
  if (unlocked) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${unlocked}' was not locked with LOCK TABLES`);
  if (use === 'write' && locked.mode === 'read')
    throw new SqlError(
      ER.TABLE_NOT_LOCKED_FOR_WRITE,
      `Table '${alias}' was locked with a READ lock and can't be updated`,
    );
}

function unlockedRelative(frame: StatementFrame, table: TableDefinition): string | undefined {
  if (!frame.dialect.locking.metadataLocksFollowForeignKeys) return undefined;
  const held = frame.instance.metadata.heldBy(frame.session);
  const related = relatedTables(frame, table, changesOf(frame.statement));
  return related.find(({ name }) => !held.some((lock) => lock.name === name))?.name;
}

export function* lockRelatedTables(frame: StatementFrame, table: TableDefinition, duration: Duration): Running<void> {
  if (!frame.dialect.locking.metadataLocksFollowForeignKeys) return;
  for (const { name, written } of relatedTables(frame, table, changesOf(frame.statement))) {
    yield* lockDefinition(frame, name, written ? 'SHARED_WRITE' : 'SHARED_READ', 'related-table', duration);
  }
}
