import { ER } from '../../base/server-errors.js';
import type { TableName } from '../../sql/ast/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import type { ViewDefinition } from '../catalog/view.js';
import { SqlError, Unmodelled } from '../errors.js';
import type { Duration } from '../metadata/metadata-locks.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { checkMayUseTables } from '../sessions/xa-branch.js';
import type { Table } from '../storage/table.js';
import type { LockReason, MetadataMode } from '../trace/lock.js';
import { lockWholeTable } from './other-engines.js';
import { changesOf, relatedTables } from './related-tables.js';
import { findView, noSuchTable, resolveTable, unknownSchema, wrongObject } from './table-names.js';

/** Finds a table for a query or a data change, and keeps its definition from changing until the transaction ends. */
export function* openTable(
  frame: StatementFrame,
  name: TableName,
  use: 'read' | 'write',
  alias: string | undefined,
): Running<Table> {
  const { session, transaction } = frame;
  if (use === 'write' && session.variables.get('binlog_format') === 'STATEMENT' && session.isolation.startsWith('READ'))
    throw new Unmodelled(
      'binlog_format = STATEMENT below REPEATABLE READ, where a write is error 1665 if the binary log is on',
    );
  if (session.xa) checkMayUseTables(session.xa, frame.rules);
  // CREATE TABLE ... SELECT holds its name before the table exists.
  const place = resolveTable(frame, name);
  if (!frame.database.definition(place.name) && frame.instance.metadata.isTaken({ scope: 'table', name: place.name }))
    yield* lockDefinition(frame, place.name, 'SHARED_READ', 'table-use', 'statement');
  const definition = findDefinition(frame, name);
  if (use === 'write' && transaction.readOnly && !definition.source.temporary) {
    throw new SqlError(
      ER.CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
      'Cannot execute statement in a READ ONLY transaction.',
    );
  }
  if (definition.source.temporary) return findTable(frame, name);
  if (session.lockedTables) checkLocked(frame, definition, use, alias ?? place.written);
  else yield* lockForUse(frame, definition.name, use);
  // DDL may have replaced or dropped the table during the wait.
  const table = findTable(frame, name);
  if (table.definition.unmodelled) throw new Unmodelled(table.definition.unmodelled);
  if (use === 'write' && !session.lockedTables) yield* lockRelatedTables(frame, table.definition, 'transaction');
  if (frame.dialect.optimizer.sessionsOpenTablesAfresh && !session.openedTables.has(table.definition)) {
    session.openedTables.add(table.definition);
    table.rowCountWhenOpened = table.rowCount;
  }
  if (table.definition.engine === 'innodb') transaction.engaged = true;
  else if (use === 'read' || frame.statement.kind !== 'update') yield* lockWholeTable(frame, table.definition, use);
  return table;
}

export function* openView(
  frame: StatementFrame,
  name: TableName,
  use: 'read' | 'write',
  alias: string | undefined,
): Running<ViewDefinition | undefined> {
  const view = findView(frame, name);
  if (!view) return undefined;
  const { session, transaction } = frame;
  if (session.lockedTables) lockedMode(frame, view.place.name, alias ?? view.place.written);
  else yield* lockForUse(frame, view.place.name, transaction.readOnly ? 'read' : use);
  return findView(frame, name);
}

function* lockForUse(frame: StatementFrame, name: string, use: 'read' | 'write'): Running<void> {
  if (use === 'write') yield* announceWrite(frame, 'global');
  yield* lockDefinition(frame, name, use === 'write' ? 'SHARED_WRITE' : 'SHARED_READ', 'table-use', 'transaction');
}

export function findDefinition(frame: StatementFrame, name: TableName): TableDefinition {
  const { database } = frame.instance;
  const place = resolveTable(frame, name);
  const definition = database.definition(place.name);
  if (definition) return definition;
  if (database.views.has(place.name) && frame.statement.kind !== 'truncate-table')
    throw wrongObject(place, 'BASE TABLE');
  const namesSchema = frame.dialect.definition.dataDictionary && database.schemas.get(place.database) === 'dropped';
  throw namesSchema ? unknownSchema(place.database) : noSuchTable(place);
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

/** How LOCK TABLES locked a table under this alias. */
function lockedMode({ session }: StatementFrame, name: string, alias: string): 'read' | 'write' {
  const locks = session.lockedTables?.filter(
    (lock) => lock.table.name === name && lock.alias?.toLowerCase() === alias.toLowerCase(),
  );
  if (!locks?.length) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${alias}' was not locked with LOCK TABLES`);
  return locks.some(({ mode }) => mode === 'write') ? 'write' : 'read';
}

function checkLocked(frame: StatementFrame, definition: TableDefinition, use: 'read' | 'write', alias: string): void {
  const mode = lockedMode(frame, definition.name, alias);
  const unlocked = use === 'write' && mode === 'read' && unlockedRelative(frame, definition);
  if (unlocked) throw new SqlError(ER.TABLE_NOT_LOCKED, `Table '${unlocked}' was not locked with LOCK TABLES`);
  if (use === 'write' && mode === 'read')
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
