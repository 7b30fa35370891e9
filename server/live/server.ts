import { unlessAborted } from './abort.js';
import type { Address } from './address.js';
import { Connection } from './connection.js';

/** What a server is, as far as locks depend on it. */
export interface ServerFacts {
  /** As VERSION() gives it. */
  version: string;
  /** As in version comments: 80036. */
  number: number;
  /** What a new session starts with, as SHOW VARIABLES prints it. */
  variables: Map<string, string>;
  /** It has `performance_schema.data_locks`, and the user may read it. */
  showsLocks: boolean;
}

/** A server, and the connection from which replays on it are prepared, watched and cleared away. */
export interface Server extends ServerFacts {
  address: Address;
  monitor: Connection;
}

/** So that a backup's global lock gives an error and not a hang. */
const MONITOR_WAIT_SECONDS = 30;
const FIRST_WITH_DATA_LOCKS = 80001;
const LOCK_TABLES = ['data_locks', 'data_lock_waits', 'threads'].map((name) => `performance_schema.${name}`);

/** `8.0.36` of `8.0.36-log`. */
export const releaseOf = (version: string): string => /^[\d.]*\d/.exec(version)?.[0] ?? '';

export async function withServer<T>(
  address: Address,
  work: (server: Server) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const monitor = await openMonitor(address, signal);
  try {
    return await work({ address, monitor, ...(await unlessAborted(readFacts(monitor), signal)) });
  } finally {
    monitor.close();
  }
}

export async function openMonitor(address: Address, signal?: AbortSignal): Promise<Connection> {
  const monitor = await Connection.open(address, { signal });
  const settings = `SET SESSION lock_wait_timeout = ${MONITOR_WAIT_SECONDS}, autocommit = 1, sql_select_limit = ~0`;
  await unlessAborted(monitor.run(settings), signal).catch((error: unknown) => {
    monitor.close();
    throw error;
  });
  return monitor;
}

async function readFacts(monitor: Connection): Promise<ServerFacts> {
  const rows = await monitor.rows('SHOW GLOBAL VARIABLES', 'show its settings');
  const variables = new Map(rows.map(([name, value]) => [name ?? '', value ?? '']));
  const version = variables.get('version') ?? '';
  if (/TiDB|Vitess|OceanBase/i.test(version))
    throw new Error(`The server is ${version}. LockLens models only the InnoDB of MySQL and MariaDB.`);
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => Number.parseInt(part, 10));
  const number = major * 10000 + minor * 100 + patch;
  const showsLocks =
    number >= FIRST_WITH_DATA_LOCKS &&
    variables.get('performance_schema') === 'ON' &&
    (await monitor.run(`SELECT 1 FROM ${LOCK_TABLES.join(', ')} LIMIT 0`)).status === 'ok';
  return { version, number, variables, showsLocks };
}
