import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import type { TableName } from '../../sql/ast/index.js';
import { placeOf } from '../catalog/names.js';
import type { Row } from '../catalog/schema.js';
import { SqlError, Unmodelled } from '../errors.js';
import { blockersOf } from '../innodb/locks/blocking.js';
import type { QueuedLock } from '../innodb/locks/owner.js';
import type { Transaction } from '../innodb/transactions/transaction.js';
import type { SystemView } from '../query/context.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Instance } from '../sessions/session.js';
import { systemText } from '../sessions/system-text.js';
import { lockRow } from '../trace/lock-rows.js';
import type { Lock } from '../trace/trace.js';
import { BIGINT } from '../values/index.js';
import { INFORMATION_SCHEMA, underAskedName } from './information-schema.js';
import { resolveTable } from './table-names.js';

interface View {
  /** A leading # marks a number. */
  columns: string;
  rows(instance: Instance): Row[];
}

const SYSTEM_SCHEMAS = new Set(['performance_schema', 'information_schema', 'sys', 'mysql']);
const IDENTITY = ['ENGINE_LOCK_ID', '#ENGINE_TRANSACTION_ID', '#THREAD_ID', '#EVENT_ID', '#OBJECT_INSTANCE_BEGIN'];
const identityColumns = (role: string): string =>
  IDENTITY.map((column) => column.replace(/\w+/, `${role}_$&`)).join(' ');

const VIEWS = new Map<string, View>([
  [
    'data_locks',
    {
      columns: `ENGINE ENGINE_LOCK_ID #ENGINE_TRANSACTION_ID #THREAD_ID #EVENT_ID OBJECT_SCHEMA OBJECT_NAME PARTITION_NAME SUBPARTITION_NAME
        INDEX_NAME #OBJECT_INSTANCE_BEGIN LOCK_TYPE LOCK_MODE LOCK_STATUS LOCK_DATA`,
      rows: (instance) => explicitLocks(instance).map((lock) => dataLocksRow(lock, instance)),
    },
  ],
  [
    'data_lock_waits',
    {
      columns: `ENGINE ${identityColumns('REQUESTING')} ${identityColumns('BLOCKING')}`,
      rows: (instance) =>
        explicitLocks(instance)
          .filter((lock) => lock.grantedAt === undefined)
          .flatMap((lock) =>
            blockersOf(lock, instance.dialect.locking).map((blocker) => [
              'INNODB',
              ...identity(lock, instance),
              ...identity(blocker, instance),
            ]),
          ),
    },
  ],
  [
    'metadata_locks',
    {
      columns:
        'OBJECT_TYPE OBJECT_SCHEMA OBJECT_NAME COLUMN_NAME LOCK_TYPE LOCK_DURATION LOCK_STATUS #OWNER_THREAD_ID #OWNER_EVENT_ID',
      rows: ({ sessions, metadata }) =>
        [...sessions.values()].flatMap((session) =>
          metadata.heldBy(session).map(({ scope, name, mode, duration, grantedAt, execution }) => {
            const { database, connectionId } = session.environment;
            const status = grantedAt === undefined ? 'PENDING' : 'GRANTED';
            return [
              scope.toUpperCase(),
              name ? database : null,
              name || null,
              null,
              mode,
              duration.toUpperCase(),
              status,
              connectionId,
              execution.entry.line,
            ];
          }),
        ),
    },
  ],
]);

/** The tables of `information_schema` that describe tables, and those of `performance_schema` that show locks,
 * from the simulated state. Undefined for an ordinary table. */
export function systemView(name: TableName, frame: StatementFrame): SystemView | undefined {
  const { instance, database, dialect, environment, statement } = frame;
  const schema = (name.database ?? environment.database).toLowerCase();
  if (!SYSTEM_SCHEMAS.has(schema) && name.database !== undefined) return undefined;
  // A paste may read data_locks without the USE that came before it.
  if (
    database.definition(resolveTable(frame, name).name) &&
    (name.database === undefined || database.schemas.has(schema))
  )
    return undefined;
  const shown = `${schema}.${name.name}`;
  const isHarmless = statement.kind === 'select' && !statement.into && !frame.caller;
  const described = schema === 'information_schema' ? INFORMATION_SCHEMA.get(name.name.toLowerCase()) : undefined;
  if (described) {
    if (dialect.definition.dataDictionary) frame.transactions.openView(frame.transaction);
    const incomplete = new Unmodelled(`every column of ${shown}`, isHarmless);
    const rows = underAskedName(described.rows(database), described.columns, statement, database);
    return { columns: columnsOf(described.columns, dialect), rows, incomplete };
  }
  const view = VIEWS.get(name.name.toLowerCase());
  if (!view && !SYSTEM_SCHEMAS.has(schema)) return undefined;
  if (!view) throw new Unmodelled(`the table ${shown}`, isHarmless);
  if (!dialect.reporting.dataLocksTable)
    throw new SqlError(ER.NO_SUCH_TABLE, `Table 'performance_schema.${name.name}' doesn't exist`);
  return { columns: columnsOf(view.columns, dialect), rows: view.rows(instance) };
}

function columnsOf(list: string, dialect: Dialect): SystemView['columns'] {
  return list.split(/\s+/).map((column) => ({
    name: column.replace('#', ''),
    type: column.startsWith('#') ? BIGINT : systemText(dialect),
  }));
}

/** In the server's order: the newest transaction first, then structure by structure, then by place on the page. */
function explicitLocks({ transactions }: Instance): QueuedLock[] {
  const slotOf = (lock: QueuedLock): number => (lock.kind === 'table' ? 0 : lock.record.heapNumber);
  return [...transactions.open].reverse().flatMap(({ locks }) => {
    const explicit = locks.filter((lock) => lock.kind !== 'implicit' && lock.end === undefined);
    return explicit.sort((a, b) => a.structure.order - b.structure.order || slotOf(a) - slotOf(b));
  });
}

/** Ids are made up, but stable: a thread is its session's number, and an event its statement's line. */
function identity({ owner, session, execution, structure, requestedAt }: QueuedLock, { sessions }: Instance): Row {
  const { id } = (owner as Transaction).summary;
  return [
    `${id}:${requestedAt}`,
    id,
    sessions.get(session)?.environment.connectionId ?? null,
    execution.entry.line,
    structure.order,
  ];
}

function dataLocksRow(lock: QueuedLock, instance: Instance): Row {
  const {
    table,
    partition = null,
    index = null,
    mode,
    status,
    data = null,
  } = lockRow(asItStands(lock, instance), lock.grantedAt === undefined);
  const ids = identity(lock, instance);
  const schema = placeOf(lock.kind === 'table' ? lock.table : lock.address.table).database;
  return [
    'INNODB',
    ...ids.slice(0, -1),
    schema,
    table,
    partition,
    null,
    index,
    ...ids.slice(-1),
    index ? 'RECORD' : 'TABLE',
    mode,
    status,
    data,
  ];
}

function asItStands(lock: QueuedLock, { database }: Instance): Lock {
  return lock.kind === 'table'
    ? lock
    : { ...lock, record: database.index(lock.address)?.current(lock.record) ?? lock.record };
}
