import { ER } from '../../base/server-errors.js';
import type { Outcome } from '../../protocol/api-types.js';
import { quoteName } from '../../sql/index.js';
import type { ScriptEntry, SetupStatement, Transcript } from '../../transcript/model.js';
import { unlessAborted } from '../abort.js';
import type { Connection } from '../connection.js';
import type { Server } from '../server.js';
import { dataLocks, type ServerLock } from './data-locks.js';
import { awaitPurge, engineStatus, latestDeadlockIn } from './engine-status.js';
import { type Admitted, admit, placeOfStatement, Refused } from './guard/index.js';
import { Scratch } from './scratch.js';
import { Sessions } from './sessions.js';
import { preambleFor } from './settings.js';
import { waitSeconds } from './timeouts.js';
import { WaitWatcher } from './waits.js';

export interface ServerStep {
  line: number;
  session: string;
  /** As it was sent, but for the scratch database's name. Absent for `-- @timeout`. */
  sql?: string;
  outcome: Outcome;
  resumed: { line: number; outcome: Outcome }[];
  /** Absent where the server does not show its locks. */
  locks?: ServerLock[];
  deadlockLog?: string;
}

export interface ReplayOptions {
  /** Whether to wait for purge after the step on this line. By default no step does. */
  purgesAfter?(line: number): boolean;
  /** From 1: how much longer than usual to let the server settle. */
  patience?: number;
  signal?: AbortSignal;
  /** With the scratch databases' names, before they are created. */
  onScratch?(names: string[]): void;
  onStep?(done: number, all: number): void;
}

/** A wait timed out before its `-- @timeout` was reached. */
class EarlyTimeout extends Error {}

const PURGE_MILLISECONDS = 1500;
const MOST_PATIENCE = 16;

/** Runs a transcript in a scratch database. Throws `Refused`, before it sends anything, if the guard does not pass it. */
export async function replay(written: Transcript, server: Server, options: ReplayOptions = {}): Promise<ServerStep[]> {
  const { patience = 1, signal, onScratch } = options;
  const { transcript, databases, functions } = admit(written, server.number);
  // Without the privilege to see waits, fail before anything is created.
  await unlessAborted(engineStatus(server.monitor), signal);
  await unlessAborted(refuseShadowed(functions, server), signal);
  const scratch = new Scratch(server, databases, preambleFor(transcript, server));
  onScratch?.(databases.all);
  try {
    const steps = await scratch.use(
      () => new Replay(transcript, server, scratch, { ...options, patience }).run(),
      signal,
    );
    return steps.map((step) => ({ ...step, sql: step.sql && databases.restored(step.sql) }));
  } catch (error) {
    if (!(error instanceof EarlyTimeout) || patience >= MOST_PATIENCE) throw error;
    return replay(written, server, { ...options, patience: patience * 4 });
  }
}

/** The monitor is in no database, so a name that the server can only take for a stored function gives this error. */
async function refuseShadowed(functions: Admitted['functions'], { monitor }: Server): Promise<void> {
  for (const { line, name } of functions) {
    const outcome = await monitor.run(`DO ${/^\w+$/.test(name) ? name : quoteName(name)}(no_such_column)`);
    if (outcome.status !== 'error' || outcome.code !== ER.NO_DB_ERROR)
      throw new Refused([{ line, message: `Line ${line}: The server has a function ${name}() of its own.` }]);
  }
}

class Replay {
  private readonly connections = new Map<string, Connection>();

  constructor(
    private readonly transcript: Transcript,
    private readonly server: Server,
    private readonly scratch: Scratch,
    private readonly options: ReplayOptions & { patience: number },
  ) {}

  async run(): Promise<ServerStep[]> {
    const { script, purge } = this.transcript;
    const { patience, signal, onStep } = this.options;
    const database = await this.load(this.transcript.setup);
    if (purge?.value === 'lagging') await this.holdPurgeBack();
    for (const session of new Set(script.map((entry) => entry.session)))
      this.connections.set(session, await this.scratch.connect(database));

    const sessions = new Sessions(this.connections, new WaitWatcher(this.server), patience, signal);
    const seconds = waitSeconds(script, patience);
    const left = [...script];
    const steps: ServerStep[] = [];
    for (;;) {
      onStep?.(steps.length, script.length);
      const next = left.findIndex(({ kind, session }) => kind === 'timeout' || !sessions.isBusy(session));
      if (next < 0) return steps;
      steps.push(await this.step(left.splice(next, 1)[0] as ScriptEntry, sessions, seconds));
    }
  }

  /** Returns the database that the set-up ends in, where the sessions start. */
  private async load(setup: SetupStatement[]): Promise<string | undefined> {
    const loader = await this.scratch.connect();
    const run = loader.rows.bind(loader);
    for (const statement of setup) await run(statement.sql, `run the set-up at ${placeOfStatement(statement)}`);
    await run('COMMIT AND NO CHAIN NO RELEASE', 'commit the set-up');
    await run('UNLOCK TABLES', 'commit the set-up');
    // The simulation plans with exact statistics.
    const listing = `SELECT TABLE_SCHEMA, TABLE_NAME FROM information_schema.TABLES
      WHERE TABLE_SCHEMA IN ('${this.scratch.databases.all.join("', '")}') AND TABLE_TYPE = 'BASE TABLE'`;
    const tables = (await run(listing, 'list the tables')).map((names) =>
      names.map((name) => quoteName(name ?? '')).join('.'),
    );
    if (tables.length > 0) await run(`ANALYZE LOCAL TABLE ${tables.join()}`, 'analyze the tables');
    const [[database] = []] = await run('SELECT DATABASE()', 'name the database');
    this.scratch.disconnect(loader);
    if (setup.some(({ sql }) => /^\W*(DELETE|UPDATE|REPLACE)|DUPLICATE\s+KEY/i.test(sql))) await this.awaitPurge();
    return database ?? undefined;
  }

  /** Purge cannot pass a read view that is older than every step. */
  private async holdPurgeBack(): Promise<void> {
    const reader = await this.scratch.connect();
    await reader.rows('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ', 'hold purge back');
    await reader.rows('START TRANSACTION WITH CONSISTENT SNAPSHOT', 'hold purge back');
  }

  private async step(entry: ScriptEntry, sessions: Sessions, seconds: Map<ScriptEntry, number>): Promise<ServerStep> {
    const { line, session } = entry;
    if (entry.kind === 'timeout') await sessions.awaitEnd(session);
    else await sessions.start(entry, seconds.get(entry));
    await sessions.settle();
    if (this.transcript.purge?.value !== 'lagging' && this.options.purgesAfter?.(line)) {
      await this.awaitPurge();
      await sessions.settle();
    }
    const ended = sessions.takeEnded();
    const failedWith = (code: number): ScriptEntry[] =>
      ended.filter(({ outcome }) => outcome.status === 'error' && outcome.code === code).map((each) => each.entry);
    const isEarly = (other: ScriptEntry): boolean =>
      seconds.has(other) && (entry.kind !== 'timeout' || other.session !== session);
    if (failedWith(ER.LOCK_WAIT_TIMEOUT).some(isEarly))
      throw new EarlyTimeout(`The server is too slow: by line ${line}, a wait had timed out before its @timeout.`);
    const unended: Outcome = entry.kind === 'timeout' ? { status: 'ok', affected: 0 } : { status: 'waiting' };
    return {
      line,
      session,
      sql: entry.kind === 'statement' ? entry.sql : undefined,
      outcome: ended.find((each) => each.entry === entry)?.outcome ?? unended,
      resumed: ended
        .filter((each) => each.entry !== entry)
        .map((each) => ({ line: each.entry.line, outcome: each.outcome })),
      deadlockLog: failedWith(ER.LOCK_DEADLOCK).length > 0 ? await this.deadlockLog() : undefined,
      locks: this.server.showsLocks ? await this.locks() : undefined,
    };
  }

  private awaitPurge(): Promise<void> {
    return awaitPurge(this.server.monitor, PURGE_MILLISECONDS, this.options.signal);
  }

  private locks(): Promise<ServerLock[]> {
    const names = new Map([...this.connections].map(([session, { id }]) => [id, session]));
    return dataLocks(this.server.monitor, this.scratch.databases.all, names);
  }

  /** The server's latest log may be someone else's, since a deadlock of metadata locks writes none. */
  private async deadlockLog(): Promise<string | undefined> {
    const log = latestDeadlockIn(await engineStatus(this.server.monitor));
    return log?.includes(this.scratch.databases.main) ? log : undefined;
  }
}
