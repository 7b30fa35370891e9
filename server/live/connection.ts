import { readFile } from 'node:fs/promises';
import { connect, type Socket } from 'node:net';
import type { Connection as Driver, ResultSetHeader, SslOptions } from 'mysql2/promise';
import type { Outcome } from '../protocol/api-types.js';
import { unlessAborted } from './abort.js';
import { type Address, placeOf } from './address.js';
import { connectFailure, type DriverError, statementFailure, TlsError } from './failures.js';

export type Row = (string | null)[];
export type Ended = Outcome & { status: 'ok' | 'error' };

const CONNECT_MILLISECONDS = 10_000;
/** One statement a query and no local files; the rest make the session behave as the mysql client's does. */
const FLAGS = ['-MULTI_STATEMENTS', '-LOCAL_FILES', '-FOUND_ROWS', '-IGNORE_SPACE', '-SESSION_TRACK'];

/** A failed handshake counts towards the server's `max_connect_errors`, so TLS is not tried on these again. */
const withoutTls = new WeakSet<Address>();

interface OpenOptions {
  database?: string;
  signal?: AbortSignal;
}

export class Connection {
  /** The server's own number for it. Behind a proxy, the one in the greeting is another. */
  id = 0;
  /** A statement has been sent and not yet answered. */
  busy = false;
  lost = false;

  private constructor(
    private readonly driver: Driver,
    private readonly socket: Socket,
    private readonly address: Address,
  ) {
    // The next statement reports a connection that was lost while idle.
    driver.on('error', () => {});
  }

  static async open(address: Address, { database, signal }: OpenOptions = {}): Promise<Connection> {
    const { createConnection } = await import('mysql2/promise');
    const { host, port, user, password, socket: socketPath, takesServerKey } = address;
    const ssl = await tlsOptions(address);
    const socket = openSocket(address);
    try {
      const opening = createConnection({
        ...{ host, port, user, password, database, socketPath, ssl, stream: socket },
        allowPublicKeyRetrieval: takesServerKey,
        connectTimeout: CONNECT_MILLISECONDS,
        flags: FLAGS,
        charset: 'UTF8MB4_GENERAL_CI',
        rowsAsArray: true,
        typeCast: (field) => field.string('utf8'),
      }).catch((error: DriverError) => {
        throw connectFailure(error, address);
      });
      const connection = new Connection(await unlessAborted(opening, signal), socket, address);
      const rows = await unlessAborted(connection.rows('SELECT CONNECTION_ID()', 'start a session'), signal);
      connection.id = Number(rows[0]?.[0]);
      return connection;
    } catch (error) {
      socket.destroy();
      if (!(error instanceof TlsError) || address.tls !== 'preferred' || !ssl) throw error;
      withoutTls.add(address);
      return Connection.open(address, { database, signal });
    }
  }

  /** The server's errors are outcomes. It throws only when the connection is lost. */
  async run(sql: string): Promise<Ended> {
    this.busy = true;
    try {
      const [answer, fields] = await this.driver.query(sql);
      // A CALL answers with its result sets and then a count. The last result set stands for it.
      const result = Array.isArray(fields?.[0]) ? (answer as unknown[]).findLast(Array.isArray) : answer;
      if (Array.isArray(result)) return { status: 'ok', rows: result as unknown as Row[] };
      return { status: 'ok', affected: (result as ResultSetHeader).affectedRows };
    } catch (error) {
      const { errno, sqlState, fatal, message } = error as DriverError;
      if (errno && sqlState && !fatal) return { status: 'error', code: errno, message };
      this.lost = true;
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

  /** It never waits for the server, which may be frozen. */
  close(): void {
    this.socket.unref();
    if (this.busy) this.socket.destroy();
    else this.driver.end().catch(() => this.socket.destroy());
  }
}

function openSocket({ host, port, socket }: Address): Socket {
  const opened = socket === undefined ? connect({ host, port, noDelay: true, keepAlive: true }) : connect(socket);
  // The driver gives TLS no name for an IP address. Node then checks the certificate against this field, or "localhost".
  return Object.assign(opened, { _host: host });
}

async function tlsOptions(address: Address): Promise<SslOptions | undefined> {
  const { tls, authorities } = address;
  if (!tls || withoutTls.has(address)) return undefined;
  const verified = tls === 'verified';
  const ca = await (authorities === undefined ? undefined : readFile(authorities, 'utf8'))?.catch((error: Error) => {
    throw new Error(`Cannot read the file that ssl-ca names: ${error.message}`);
  });
  return { ca, rejectUnauthorized: verified, verifyIdentity: verified };
}
