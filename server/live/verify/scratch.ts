import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAborted } from '../abort.js';
import { Connection } from '../connection.js';
import { openMonitor, type Server } from '../server.js';

/** The scratch database is still on the server. */
export class LeftoverError extends Error {}

/** A transcript with several databases gets a numbered one for each further. */
const NAME = /^(locklens_[\da-f]{16})(_\d+)?$/;
/** After an interruption, a server that is silent for this long is given up. */
const FROZEN_MILLISECONDS = 2000;

export const newScratchName = (): string => `locklens_${randomBytes(8).toString('hex')}`;

export function removalOf(databases: string[]): string {
  const drops = databases.map((name) => `DROP DATABASE ${name}`).join('; ');
  return `Remove ${databases.length === 1 ? 'it' : 'them'} with ${drops}.`;
}

/** The scratch databases that no run is using. Each run holds a named lock for as long as it has its own. */
export async function leftovers(monitor: Connection): Promise<string[]> {
  const list = async (): Promise<string[]> => {
    const rows = await monitor.rows("SHOW DATABASES LIKE 'locklens%'", 'list the databases');
    return rows.flatMap(([name]) => (name && NAME.test(name) ? [name] : []));
  };
  const names = await list();
  if (names.length === 0) return [];
  const tests = names.map((name) => `IS_FREE_LOCK('${NAME.exec(name)?.[1]}')`);
  const [free = []] = await monitor.rows(`SELECT ${tests.join()}`, 'see which databases are in use');
  // A run may have ended between the two questions.
  const still = await list();
  return names.filter((name, at) => free[at] === '1' && still.includes(name));
}

export interface ScratchDatabases {
  /** Where the set-up starts. */
  main: string;
  all: string[];
  /** Those that the transcript does not create for itself. */
  given: string[];
}

/** A replay's databases, and the connections that work in them. */
export class Scratch {
  private readonly connections = new Set<Connection>();
  private readonly ended = new AbortController();

  /** @param preamble The first statement of each connection. */
  constructor(
    private readonly server: Server,
    readonly databases: ScratchDatabases,
    private readonly preamble: string,
  ) {}

  /** The databases exist while `work` runs, and are dropped however that ends. */
  async use<T>(work: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    const { monitor } = this.server;
    let isRefused = false;
    const create = async (): Promise<void> => {
      await monitor.run(`DO GET_LOCK('${this.databases.main}', 0)`);
      for (const name of this.databases.given) {
        this.ended.signal.throwIfAborted();
        await monitor.rows(`CREATE DATABASE ${name}`, 'create a scratch database').catch((error: unknown) => {
          isRefused = name === this.databases.main && !monitor.lost;
          throw error;
        });
      }
    };
    try {
      return await unlessAborted(create().then(work), signal);
    } finally {
      this.ended.abort();
      if (!isRefused) await this.drop(signal?.aborted === true);
    }
  }

  async connect(database = this.databases.main): Promise<Connection> {
    const connection = await Connection.open(this.server.address, { database, signal: this.ended.signal });
    this.connections.add(connection);
    await connection.rows(this.preamble, "apply the session's settings");
    return connection;
  }

  disconnect(connection: Connection): void {
    this.connections.delete(connection);
    connection.close();
  }

  private async drop(isInterrupted: boolean): Promise<void> {
    const { monitor, address } = this.server;
    const { main, all } = this.databases;
    // A statement that waits or runs does not notice that its client has gone.
    const busy = [...this.connections].filter((connection) => connection.busy);
    for (const connection of this.connections) this.disconnect(connection);
    const drop = async (through: Connection): Promise<void> => {
      for (const { id } of busy) await through.run(`KILL ${id}`);
      // A foreign key may lead from one of them to another.
      await through.run('SET SESSION foreign_key_checks = 0');
      for (const name of all) await through.rows(`DROP DATABASE IF EXISTS ${name}`, 'drop it');
      await through.run(`DO RELEASE_LOCK('${main}')`);
    };
    try {
      if (isInterrupted && !(await answers(monitor))) throw new Error('The server does not answer.');
      await drop(monitor).catch(async () => {
        const another = await openMonitor(address);
        await drop(another).finally(() => another.close());
      });
    } catch (error) {
      const cause = (error as Error).message;
      throw new LeftoverError(`The scratch database is left on the server. ${removalOf(all)} ${cause}`);
    }
  }
}

/** A lost connection is an answer too: another may be opened. */
function answers(monitor: Connection): Promise<boolean> {
  const answer = Promise.allSettled([monitor.run('DO 0')]).then(() => true);
  return Promise.race([answer, sleep(FROZEN_MILLISECONDS, false, { ref: false })]);
}
