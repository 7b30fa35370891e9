import { ER } from '../../base/server-errors.js';
import type { ControlStatement, TableLockRequest } from '../../sql/ast/index.js';
import type { ViewDefinition } from '../catalog/view.js';
import { SqlError } from '../errors.js';
import { lockTable } from '../innodb/rows/table-locks.js';
import type { MetadataRequest } from '../metadata/metadata-locks.js';
import { tablesOfView } from '../query/bind/open-tables.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { announceWrite, findDefinition, lockDefinition } from '../table-access/open-table.js';
import { EVERY_CHANGE, relatedTables, type TableUse } from '../table-access/related-tables.js';
import { findView, resolveTable } from '../table-access/table-names.js';
import type { Outcome } from '../trace/trace.js';
import { DONE } from './outcomes.js';
import { commit, releaseLockedTables } from './transaction-control.js';

export function* lockTables(
  { tables }: ControlStatement & { kind: 'lock-tables' },
  frame: StatementFrame,
): Running<Outcome> {
  const { session } = frame;
  yield* commit(frame);
  releaseLockedTables(session);
  // Dumps lock each table to load it, and the set-up has no one to keep out.
  if (frame.instance.loading) return DONE;
  session.lockedTables = tables;
  try {
    const named = tables.flatMap((request) => throughViews(request, frame));
    const written = named.flatMap(({ table, mode }) =>
      mode === 'write' ? (frame.database.definition(table.name) ?? []) : [],
    );
    const ofTriggers = frame.programs
      .tablesOfTriggers(frame, written)
      .flatMap((request) => throughViews(request, frame));
    session.lockedTables = [...named, ...ofTriggers];
    const wanted = withRelatedTables(session.lockedTables, frame);
    yield* lockDefinitions(wanted, frame);
    if (!session.isOn('autocommit') && session.isOn('innodb_table_locks')) yield* lockInInnoDb(wanted, frame);
  } catch (error) {
    releaseLockedTables(session);
    throw error;
  }
  return DONE;
}

export function* unlockTables(_: ControlStatement, frame: StatementFrame): Running<Outcome> {
  const { session, instance } = frame;
  if (session.lockedTables) yield* commit(frame);
  session.lockedTables = undefined;
  session.holdsGlobalReadLock = false;
  instance.metadata.release(session, 'unlock-tables', (lock) => lock.duration === 'explicit');
  return DONE;
}

export function* flushTables(
  { tables, readLock }: ControlStatement & { kind: 'flush-tables' },
  frame: StatementFrame,
): Running<Outcome> {
  const { session, instance } = frame;
  if (readLock && session.lockedTables) throw lockedTablesError();
  yield* commit(frame);
  if (!readLock || instance.loading) return DONE;
  if (tables.length > 0) {
    for (const name of tables)
      yield* lockDefinition(frame, findDefinition(frame, name).name, 'SHARED_NO_WRITE', 'lock-tables', 'explicit');
    session.lockedTables = tables.flatMap((table) => throughViews({ table, mode: 'read' }, frame));
    return DONE;
  }
  announceRunningStatements(frame);
  const request = { name: '', mode: 'SHARED', reason: 'global-read-lock', duration: 'explicit' } as const;
  yield* frame.lockMetadata({ ...request, scope: 'global' });
  yield* frame.lockMetadata({ ...request, scope: 'commit' });
  session.holdsGlobalReadLock = true;
  return DONE;
}

function lockedTablesError(): SqlError {
  return new SqlError(
    ER.LOCK_OR_ACTIVE_TRANSACTION,
    "Can't execute the given command because you have active locked tables or an active transaction",
  );
}

/** The request with its name resolved and its alias filled in, and for a view one for each table under it. */
function throughViews(
  { table: name, alias, mode }: TableLockRequest,
  frame: StatementFrame,
  within: ViewDefinition[] = [],
): TableLockRequest[] {
  const table = resolveTable(frame, name);
  const view = findView(frame, table);
  const under =
    view && !within.includes(view)
      ? tablesOfView(view, mode).flatMap(({ node, use }) =>
          throughViews({ table: node.table, alias: node.alias, mode: use }, frame, [...within, view]),
        )
      : [];
  return [{ table, alias: alias ?? table.written, mode }, ...under];
}

/** A table locked for writing brings along those that its foreign keys could reach. */
function withRelatedTables(tables: TableLockRequest[], frame: StatementFrame): TableUse[] {
  return tables.flatMap(({ table: name, mode }) => {
    if (findView(frame, name)) return { name: name.name, written: mode === 'write' };
    const table = findDefinition(frame, name);
    const follows = mode === 'write' && frame.dialect.locking.metadataLocksFollowForeignKeys;
    return [
      { name: table.name, written: mode === 'write' },
      ...(follows ? relatedTables(frame, table, EVERY_CHANGE) : []),
    ];
  });
}

/** In name order, so that two LOCK TABLES cannot cross. */
function* lockDefinitions(wanted: TableUse[], frame: StatementFrame): Running<void> {
  if (wanted.some(({ written }) => written)) yield* announceWrite(frame, 'global');
  for (const { name, written } of wanted.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name))) {
    yield* lockDefinition(
      frame,
      name,
      written ? 'SHARED_NO_READ_WRITE' : 'SHARED_READ_ONLY',
      'lock-tables',
      'explicit',
    );
  }
}

function* lockInInnoDb(wanted: TableUse[], frame: StatementFrame): Running<void> {
  for (const { name, written } of wanted) {
    const table = frame.database.table(name);
    if (!table) continue;
    for (const part of table.parts.keys()) yield* lockTable(frame, table, part, written ? 'X' : 'S', 'lock-tables');
  }
}

/** Writers take the global intention lock only once it matters. These began before it did, and must end first. */
function announceRunningStatements({ instance, session }: StatementFrame): void {
  if (instance.metadata.globalReadLockInUse) return;
  const request: Omit<MetadataRequest, 'duration'> = {
    scope: 'global',
    name: '',
    mode: 'INTENTION_EXCLUSIVE',
    reason: 'write-intention',
  };
  for (const other of instance.sessions.values()) {
    if (other === session) continue;
    if (other.lockedTables?.some((lock) => lock.mode === 'write'))
      instance.metadata.acquire(other, { ...request, duration: 'explicit' });
    else if (other.waitingFor && other.waitingFor.mode !== 'SHARED_READ')
      instance.metadata.acquire(other, { ...request, duration: 'statement' });
  }
}
