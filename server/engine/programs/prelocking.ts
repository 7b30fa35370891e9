import { ER } from '../../base/server-errors.js';
import type { NamedTable, Statement, TableLockRequest } from '../../sql/ast/index.js';
import { placeOf } from '../catalog/names.js';
import type { Program } from '../catalog/programs.js';
import { findColumn, type TableDefinition } from '../catalog/schema.js';
import { SqlError, Unmodelled } from '../errors.js';
import { copyLock, selectLock } from '../query/run/read-locks.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { announceWrite, lockDefinition } from '../table-access/open-table.js';
import { lockWholeTable } from '../table-access/other-engines.js';
import { relatedTables } from '../table-access/related-tables.js';
import type { RecordMode } from '../trace/lock.js';
import { ACCESSES, type Access } from './footprint.js';
import { type Needed, type NeededTable, needsOf, needsOfTables, ownNeeds } from './reach.js';

/** The tables that each running statement opened in advance for its triggers and functions. */
const opened = new WeakMap<StatementFrame, Needed[]>();

/**
 * Before it starts, a statement opens all that its triggers and functions could use, whichever branches they take. So a
 * statement inside one opens nothing more.
 */
export function* prelock(frame: StatementFrame): Running<void> {
  const { statement, session } = frame;
  if (frame.inside) return refuseTablesInUse(frame);
  // A procedure's statements each open their own.
  if (statement.kind === 'call') return;
  const needs = needsOf(frame);
  if (!needs.some((need) => need.by)) return;
  opened.set(frame, needs);
  if (
    session.variables.get('binlog_format') !== 'ROW' &&
    needs.some((need) => need.by && need.kind === 'table' && need.access === 'read')
  )
    throw new Unmodelled('what triggers and functions lock when binlog_format is not ROW');
  if (session.lockedTables || frame.loading) return;
  for (const need of needs) {
    if (need.kind === 'routine') yield* lockRoutine(frame, need.routine, 'SHARED');
    else if (need.kind === 'view')
      yield* lockDefinition(
        frame,
        need.place.name,
        need.access === 'write' ? 'SHARED_WRITE' : 'SHARED_READ',
        need.by ? 'program-use' : 'table-use',
        'transaction',
      );
    else if (!need.table.source.temporary) yield* lockTable(frame, need);
  }
  for (const need of needs)
    if (need.kind === 'table' && need.by)
      yield* lockWholeTable(frame, need.table, need.access === 'write' ? 'write' : 'read');
}

export function lockRoutine(
  frame: StatementFrame,
  { type, name }: Pick<Program, 'type' | 'name'>,
  mode: 'SHARED' | 'EXCLUSIVE',
): Running<void> {
  const scope = type === 'function' ? type : 'procedure';
  const duration = frame.session.inTransaction ? 'transaction' : 'statement';
  const terms =
    mode === 'SHARED'
      ? ({ reason: 'routine-use', duration } as const)
      : ({ reason: 'definition-change', duration: 'statement' } as const);
  return frame.lockMetadata({ scope, name: name.toLowerCase(), mode, ...terms });
}

function* lockTable(frame: StatementFrame, { table, access, events, by }: Needed & { kind: 'table' }): Running<void> {
  const written = access === 'write';
  if (written) yield* announceWrite(frame, 'global');
  frame.transaction.engaged = true;
  yield* lockDefinition(
    frame,
    table.name,
    written ? 'SHARED_WRITE' : 'SHARED_READ',
    by ? 'program-use' : 'table-use',
    'transaction',
  );
  if (!by || !frame.dialect.locking.metadataLocksFollowForeignKeys) return;
  const changes = {
    inserts: events.includes('insert'),
    updates: events.includes('update'),
    deletes: events.includes('delete'),
  };
  for (const related of relatedTables(frame, table, changes))
    yield* lockDefinition(
      frame,
      related.name,
      related.written ? 'SHARED_WRITE' : 'SHARED_READ',
      'related-table',
      'transaction',
    );
}

/** What LOCK TABLES also locks, for the triggers of the tables that it locks for writing. */
export function tablesOfTriggers(frame: StatementFrame, written: TableDefinition[]): TableLockRequest[] {
  return needsOfTables(frame, written).flatMap((need) => {
    if (need.kind === 'routine' || !need.by) return [];
    const table = need.kind === 'view' ? need.place : placeOf(need.table);
    return { table, alias: need.alias, mode: need.access === 'write' ? 'write' : 'read' };
  });
}

/** An UPDATE of several tables opens them all for writing, and then needs only to read those that it does not assign to. */
function isOnlyJoined({ table, alias }: NeededTable, statement: Statement): boolean {
  if (statement.kind !== 'update' || statement.from.kind !== 'join') return false;
  return !statement.assignments.some(({ column }) =>
    column.table ? column.table === alias : findColumn(table, column.name),
  );
}

function refuseTablesInUse(frame: StatementFrame): void {
  const written = ownNeeds(frame).filter((need) => need.access === 'write' && !isOnlyJoined(need, frame.statement));
  for (let outer = frame.caller; outer && written.length > 0; outer = outer.caller) {
    if (outer.statement.kind === 'call') continue;
    const used = ownNeeds(outer).find(({ table }) => written.some((need) => need.table === table));
    if (!used) continue;
    throw new SqlError(
      ER.CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG,
      `Can't update table '${used.alias}' in stored function/trigger because it is already used by statement which invoked this stored function/trigger.`,
    );
  }
}

/**
 * InnoDB is told how to lock a table when it is opened, so inside a trigger or function that follows from the outermost
 * statement, and from the strongest use that the program makes of the table anywhere. Only a plain SELECT gets its way.
 */
export function lockInsideProgram(
  frame: StatementFrame,
  node: NamedTable,
  asked: RecordMode | undefined,
): RecordMode | undefined {
  const own = ownNeeds(frame).find((need) => need.node === node);
  let outermost = frame;
  while (outermost.inside) outermost = outermost.caller as StatementFrame;
  if (!own) return asked;
  if (own.access === 'read' && frame.statement.kind === 'select' && frame.isolation !== 'SERIALIZABLE')
    return undefined;
  if (own.access === 'read' && frame.rules.copiesInProgramsSkipLocks && copies(frame.statement) && !copyLock(frame))
    return undefined;
  const locked =
    frame.session.lockedTables?.filter(({ table }) => frame.database.definition(table.name) === own.table) ?? [];
  if (locked.length > 0) return locked.some(({ mode }) => mode === 'write') ? 'X' : 'S';
  const instances = (opened.get(outermost) ?? []).flatMap((need) =>
    need.kind === 'table' && need.by && need.table === own.table && need.alias === own.alias ? need.access : [],
  );
  const access: Access =
    ACCESSES.slice(ACCESSES.indexOf(own.access)).find((each) => instances.includes(each)) ?? own.access;
  if (access === 'read') return readLockOf(outermost);
  return access === 'write' ? 'X' : 'S';
}

function readLockOf(frame: StatementFrame): RecordMode | undefined {
  if (frame.statement.kind === 'select') return selectLock(frame);
  return copies(frame.statement) ? copyLock(frame) : 'S';
}

function copies(statement: Statement): boolean {
  return (
    statement.kind === 'create-table' ||
    (statement.kind === 'insert' && statement.source.kind === 'query') ||
    (statement.kind === 'update' && statement.from.kind !== 'join')
  );
}
