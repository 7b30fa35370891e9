import { readFile } from 'node:fs/promises';
import type { Connection as Driver, ResultSetHeader, SslOptions } from 'mysql2/promise';
import type { Outcome } from '../protocol/api-types.js';
import { type Address, placeOf } from './address.js';
import { connectFailure, type DriverError, statementFailure } from './failures.js';

export type Row = (string | null)[];
export type Ended = Outcome & { status: 'ok' | 'error' };

const CONNECT_MILLISECONDS = 10_000;
/** One statement a query and no local files; the rest make the session behave as the mysql client's does. */
const FLAGS = ['-MULTI_STATEMENTS', '-LOCAL_FILES', '-FOUND_ROWS', '-IGNORE_SPACE', '-SESSION_TRACK'];

export class Connection {
  /** The server's own number for it. Behind a proxy, the one in the greeting is another. */
  id = 0;
  /** A statement has been sent and not yet answered. */
  busy = false;

  private constructor(
    private readonly driver: Driver,
    private readonly address: Address,
  ) {
    // The next statement reports a connection that was lost while idle.
    driver.on('error', () => {});
  }

  static async open(address: Address, database?: string): Promise<Connection> {
    const { createConnection } = await import('mysql2/promise');
    const { host, port, user, password, socket } = address;
    const driver = await createConnection({
      ...{ host, port, user, password, database, socketPath: socket },
      ssl: await tlsOptions(address),
      connectTimeout: CONNECT_MILLISECONDS,
      flags: FLAGS,
      charset: 'UTF8MB4_GENERAL_CI',
      rowsAsArray: true,
      typeCast: (field) => field.string('utf8'),
    }).catch((error: DriverError) => {
      throw connectFailure(error, address);
    });
    const connection = new Connection(driver, address);
    try {
      connection.id = Number((await connection.rows('SELECT CONNECTION_ID()', 'start a session'))[0]?.[0]);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** The server's errors are outcomes. It throws only when the connection is lost. */
  async run(sql: string): Promise<Ended> {
    this.busy = true;
    try {
      const [result] = await this.driver.query(sql);
      if (Array.isArray(result)) return { status: 'ok', rows: result as unknown as Row[] };
      return { status: 'ok', affected: (result as ResultSetHeader).affectedRows };
    } catch (error) {
      const { errno, sqlState, fatal, message } = error as DriverError;
      if (errno && sqlState && !fatal) return { status: 'error', code: errno, message };
      throw new Error(`The connection to ${placeOf(this.address)} was lost: ${message}`);
    } finally {
      this.busy = false;
    }
  }

  /** For a statement that must succeed. `action` says what it is for, should it fail. */
  async rows(sql: string, action: string): Promise<Row[]> {
    const outcome = await this.run(sql);
    if (outcome.status === 'error') throw statementFailure(action, outcome);
    return 'rows' in outcome ? outcome.rows : [];
  }

  close(): void {
    if (this.busy) this.driver.destroy();
    else this.driver.end().catch(() => this.driver.destroy());
  }
}

async function tlsOptions({ tls, authorities }: Address): Promise<SslOptions | undefined> {
  if (!tls) return undefined;
  const verified = tls === 'verified';
  const ca = await (authorities === undefined ? undefined : readFile(authorities, 'utf8'))?.catch((error: Error) => {
    throw new Error(`Cannot read the file that ssl-ca names: ${error.message}`);
  });
  return { ca, rejectUnauthorized: verified, verifyIdentity: verified };
}
