import type { Server } from '../server.js';
import { engineStatus, waitersIn } from './engine-status.js';

/**
 * `sure`: every statement is parked. `likely`: they seem so, but the server shows this state for a moment longer than
 * it holds, so only time can tell.
 */
export type Parked = 'sure' | 'likely' | 'no';

const ACTION = 'see which sessions wait';
const TABLE_WAIT = /^Waiting for (.* lock|table flush)$/;
/** INNODB_TRX is a copy, renewed only once nobody has read it for 100 ms. */
const COPY_MILLISECONDS = 105;
/** From this release a background thread finds deadlocks, so a cycle stands for a moment. */
const BACKGROUND_DETECTION = 80018;

/** Asks a server whether statements are waiting for locks. */
export class WaitWatcher {
  private copyReadAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly server: Server) {}

  /** @param thorough Also use the slow way, which finds the transactions that the quick one leaves out. */
  async parked(ids: number[], thorough: boolean): Promise<Parked> {
    const { showsLocks, number } = this.server;
    const onRows = showsLocks ? await this.fromLockWaits(ids) : waitersIn(await engineStatus(this.server.monitor));
    const hidesCycles = !showsLocks && number >= BACKGROUND_DETECTION;
    const rest = ids.filter((id) => !onRows.includes(id));
    if (rest.length === 0) return hidesCycles ? 'likely' : 'sure';
    const onTables = await this.fromProcessList();
    const unexplained = rest.filter((id) => !onTables.includes(id));
    if (unexplained.length === 0) return 'likely';
    if (showsLocks || !thorough) return 'no';
    const readers = await this.fromTransactionTable();
    if (!unexplained.every((id) => readers.includes(id))) return 'no';
    return hidesCycles || rest.length > unexplained.length ? 'likely' : 'sure';
  }

  /** Gives none while a deadlock stands, since the server is about to break it. */
  private async fromLockWaits(ids: number[]): Promise<number[]> {
    const waits = await this.server.monitor.rows(
      `SELECT PROCESSLIST_ID, REQUESTING_ENGINE_TRANSACTION_ID, BLOCKING_ENGINE_TRANSACTION_ID
       FROM performance_schema.data_lock_waits JOIN performance_schema.threads ON THREAD_ID = REQUESTING_THREAD_ID
       WHERE PROCESSLIST_ID IN (${ids.join()})`,
      ACTION,
    );
    const detects = this.server.variables.get('innodb_deadlock_detect') !== 'OFF';
    if (detects && hasCycle(waits.map(([, waiter, blocker]) => ({ waiter, blocker })))) return [];
    return waits.map(([id]) => Number(id));
  }

  private async fromProcessList(): Promise<number[]> {
    const processes = await this.server.monitor.rows('SHOW PROCESSLIST', ACTION);
    return processes.filter((process) => TABLE_WAIT.test(process[6] ?? '')).map(([id]) => Number(id));
  }

  /** Gives none from an old copy. A new one shows the monitor's own transaction running this very query. */
  private async fromTransactionTable(): Promise<number[]> {
    if (performance.now() < this.copyReadAt + COPY_MILLISECONDS) return [];
    const { monitor } = this.server;
    const query = `SELECT trx_mysql_thread_id, trx_state, trx_query, ${Date.now()} FROM information_schema.INNODB_TRX`;
    await monitor.rows('START TRANSACTION WITH CONSISTENT SNAPSHOT', ACTION);
    const transactions = await monitor.rows(query, ACTION).finally(() => monitor.run('COMMIT'));
    this.copyReadAt = performance.now();
    if (!transactions.some(([id, , running]) => Number(id) === monitor.id && running === query)) return [];
    return transactions.filter(([, state]) => state === 'LOCK WAIT').map(([id]) => Number(id));
  }
}

/** Waits behind a transaction that does not itself wait are in no cycle. What is left when all such are gone is one. */
function hasCycle(waits: { waiter: unknown; blocker: unknown }[]): boolean {
  const waiters = new Set(waits.map(({ waiter }) => waiter));
  const left = waits.filter(({ blocker }) => waiters.has(blocker));
  return left.length > 0 && (left.length === waits.length || hasCycle(left));
}
