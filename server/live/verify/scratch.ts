import { randomBytes } from 'node:crypto';
import { Connection } from '../connection.js';
import { openMonitor, type Server } from '../server.js';

/** The scratch database is still on the server. */
export class LeftoverError extends Error {}

/** A database with a random name, and the connections that work in it. */
export class Scratch {
  readonly name = `locklens_${randomBytes(8).toString('hex')}`;
  private readonly connections = new Set<Connection>();

  /** @param preamble The first statement of each connection. */
  constructor(
    private readonly server: Server,
    private readonly preamble: string,
  ) {}

  /** The database exists while `work` runs, and is dropped however that ends. */
  async use<T>(work: () => Promise<T>): Promise<T> {
    await this.server.monitor.rows(`CREATE DATABASE ${this.name}`, 'create a scratch database');
    try {
      return await work();
    } finally {
      await this.drop();
    }
  }

  async connect(): Promise<Connection> {
    const connection = await Connection.open(this.server.address, this.name);
    this.connections.add(connection);
    await connection.rows(this.preamble, "apply the session's settings");
    return connection;
  }

  disconnect(connection: Connection): void {
    this.connections.delete(connection);
    connection.close();
  }

  private async drop(): Promise<void> {
    const { monitor, address } = this.server;
    // A statement that waits or runs does not notice that its client has gone.
    for (const { busy, id } of this.connections) if (busy) await monitor.run(`KILL ${id}`).catch(() => {});
    for (const connection of this.connections) this.disconnect(connection);
    const drop = (through: Connection): Promise<unknown> =>
      through.rows(`DROP DATABASE IF EXISTS ${this.name}`, 'drop it');
    try {
      await drop(monitor).catch(async () => {
        const another = await openMonitor(address);
        await drop(another).finally(() => another.close());
      });
    } catch (error) {
      throw new LeftoverError(
        `The scratch database is left on the server. Remove it with DROP DATABASE ${this.name}. ${(error as Error).message}`,
      );
    }
  }
}
