import type { Lock } from '../../protocol/api-types.js';
import type { Connection } from '../connection.js';

/** The rows of `data_locks` in one database. `sessions` has each session's name, by its connection's id. */
export async function dataLocks(monitor: Connection, database: string, sessions: Map<number, string>): Promise<Lock[]> {
  const rows = await monitor.rows(
    `SELECT ENGINE_TRANSACTION_ID, PROCESSLIST_ID, LOCK_TYPE,
       OBJECT_NAME, PARTITION_NAME, INDEX_NAME, LOCK_MODE, LOCK_STATUS, LOCK_DATA
     FROM performance_schema.data_locks LEFT JOIN performance_schema.threads USING (THREAD_ID)
     WHERE OBJECT_SCHEMA = '${database}'`,
    'list its locks',
  );
  // An implicit lock is made explicit by whoever runs into it, and bears that thread. A table lock bears its owner's.
  const owners = new Map(
    rows.filter(([, , type]) => type === 'TABLE').map(([transaction, id]) => [transaction, sessions.get(Number(id))]),
  );
  return rows.map(([transaction, , , table, partition, index, mode, status, data]) => ({
    kind: 'explicit',
    session: owners.get(transaction) ?? '(another connection)',
    table: table ?? '',
    partition: partition ?? undefined,
    index: index ?? undefined,
    mode: mode ?? '',
    status: status === 'WAITING' ? 'WAITING' : 'GRANTED',
    data: data ?? undefined,
  }));
}
