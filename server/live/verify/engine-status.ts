// Reads SHOW ENGINE INNODB STATUS, which every version has.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from '../connection.js';

const PURGE_POLL_MILLISECONDS = 5;

export async function engineStatus(monitor: Connection): Promise<string> {
  return (await monitor.rows('SHOW ENGINE INNODB STATUS', 'see which sessions wait'))[0]?.[2] ?? '';
}

/** The ids of connections that wait for a lock. Before 8.0 it lacks transactions that have only read. */
export function waitersIn(status: string): number[] {
  const [, ...transactions] = status.slice(status.indexOf('\nLIST OF TRANSACTIONS')).split('\n---TRANSACTION ');
  return transactions.flatMap((text) => {
    const id = /^LOCK WAIT .*\nMySQL thread id (\d+),/m.exec(text)?.[1];
    return id ? [Number(id)] : [];
  });
}

export function latestDeadlockIn(status: string): string | undefined {
  return /^LATEST DETECTED DEADLOCK\n-+\n(.*?)\n-+\nTRANSACTIONS$/ms.exec(status)?.[1];
}

/** Returns when purge has passed all that is committed now, or at the limit: any old read view can hold it back. */
export async function awaitPurge(monitor: Connection, milliseconds: number, signal?: AbortSignal): Promise<void> {
  const deadline = performance.now() + milliseconds;
  let goal: number | undefined;
  while (performance.now() < deadline) {
    const status = await engineStatus(monitor);
    goal ??= Number(/^Trx id counter (\d+)/m.exec(status)?.[1]);
    const reached = Number(/^Purge done for trx's n:o < (\d+) .* but idle$/m.exec(status)?.[1]);
    if (reached >= goal || /^History list length 0$/m.test(status)) return;
    await sleep(PURGE_POLL_MILLISECONDS, undefined, { signal });
  }
}
