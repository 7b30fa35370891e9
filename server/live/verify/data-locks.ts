import type { Lock } from '../../protocol/api-types.js';
import type { Connection, Row } from '../connection.js';

const SUPREMUM = 'supremum pseudo-record';

export interface ServerLock extends Lock {
  /** It is on the supremum of one page of an index that has several, and so need not be at the index's end. */
  pageEnd?: true;
}

/** The rows of `data_locks` in some databases. `sessions` has each session's name, by its connection's id. */
export async function dataLocks(
  monitor: Connection,
  databases: string[],
  sessions: Map<number, string>,
): Promise<ServerLock[]> {
  const rows = await monitor.rows(
    `SELECT ENGINE_TRANSACTION_ID, PROCESSLIST_ID, LOCK_TYPE,
       OBJECT_NAME, PARTITION_NAME, INDEX_NAME, LOCK_MODE, LOCK_STATUS, LOCK_DATA, ENGINE_LOCK_ID
     FROM performance_schema.data_locks LEFT JOIN performance_schema.threads USING (THREAD_ID)
     WHERE OBJECT_SCHEMA IN ('${databases.join("', '")}')`,
    'list its locks',
  );
  // An implicit lock is made explicit by whoever runs into it, and bears that thread. A table lock bears its owner's.
  const owners = new Map(
    rows.filter(([, , type]) => type === 'TABLE').map(([transaction, id]) => [transaction, sessions.get(Number(id))]),
  );
  const roots = rows.some((row) => row[8] === SUPREMUM) ? await rootPages(monitor, databases) : undefined;
  const waiting = await waitingLocks(monitor, rows);
  return rows.map(([transaction, , , table, partition, index, mode, , data, id]) => ({
    kind: 'explicit',
    session: owners.get(transaction) ?? '(another connection)',
    table: table ?? '',
    partition: partition ?? undefined,
    index: index ?? undefined,
    mode: mode ?? '',
    status: waiting.includes(id) ? 'WAITING' : 'GRANTED',
    data: data ?? undefined,
    pageEnd: (data === SUPREMUM && roots && !roots.has(pageOf(id ?? ''))) || undefined,
  }));
}

/** An implicit lock that is made explicit while its owner waits for another is listed as waiting, though it is granted. */
async function waitingLocks(monitor: Connection, rows: Row[]): Promise<unknown[]> {
  const listed = rows.filter((row) => row[7] === 'WAITING');
  if (new Set(listed.map(([transaction]) => transaction)).size === listed.length) return listed.map((row) => row[9]);
  const requests = 'SELECT REQUESTING_ENGINE_LOCK_ID FROM performance_schema.data_lock_waits';
  return (await monitor.rows(requests, 'list its locks')).flat();
}

/** A record lock's id ends in SPACE:PAGE:HEAP_NO:ADDRESS. */
function pageOf(lockId: string): string {
  return lockId.split(':').slice(-4, -2).join(':');
}

/** As SPACE:PAGE. An index of one page keeps its records in its root. */
async function rootPages(monitor: Connection, [main]: string[]): Promise<Set<string> | undefined> {
  const outcome = await monitor.run(
    `SELECT CONCAT(i.SPACE, ':', i.PAGE_NO) FROM information_schema.INNODB_INDEXES i
     JOIN information_schema.INNODB_TABLES t USING (TABLE_ID) WHERE t.NAME LIKE '${main}%'`,
  );
  return 'rows' in outcome ? new Set(outcome.rows.map(([page]) => page ?? '')) : undefined;
}
