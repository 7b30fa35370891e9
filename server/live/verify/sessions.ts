import { setTimeout as sleep } from 'node:timers/promises';
import type { SessionStatement } from '../../transcript/model.js';
import type { Connection, Ended } from '../connection.js';
import { isDenial, statementFailure } from '../failures.js';
import { LONG_WAIT, waitLimits } from './settings.js';
import type { WaitWatcher } from './waits.js';

export interface Sent {
  entry: SessionStatement;
  connection: Connection;
  /** Never rejects: a lost connection is kept in `failure`. */
  answered: Promise<void>;
  outcome?: Ended;
  failure?: Error;
}

/** All in milliseconds. */
const FIRST_LOOK = 1;
const SLOWEST_LOOK = 50;
/** Most statements have ended by now, which spares the slow way of finding waits. */
const THOROUGH_AFTER = 8;
/** How long a likely wait must last to be believed. */
const QUIET = 25;
const STEP_LIMIT = 300_000;

/** The sessions' connections, and the statement that each is running. */
export class Sessions {
  private readonly running = new Map<string, Sent>();
  /** Each session's lock wait timeout, where it is known. */
  private readonly limits: Map<string, number>;

  constructor(
    private readonly connections: Map<string, Connection>,
    private readonly watcher: WaitWatcher,
    private readonly patience: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.limits = new Map([...connections.keys()].map((session) => [session, LONG_WAIT]));
  }

  isBusy(session: string): boolean {
    return this.running.has(session);
  }

  async start(entry: SessionStatement, waitSeconds = LONG_WAIT): Promise<void> {
    const { session, sql } = entry;
    const connection = this.connections.get(session) as Connection;
    if (this.limits.get(session) !== waitSeconds)
      await connection.rows(`SET ${waitLimits(waitSeconds)}`, 'set the lock wait timeout');
    // A transcript's own limit would end waits by the clock, and not in the order written.
    if (/lock_wait_timeout/i.test(sql)) this.limits.delete(session);
    else this.limits.set(session, waitSeconds);
    const answered = connection.run(sql).then(
      (outcome) => {
        sent.outcome = outcome;
      },
      (failure: Error) => {
        sent.failure = failure;
      },
    );
    const sent: Sent = { entry, connection, answered };
    this.running.set(session, sent);
  }

  /** Returns when the session's statement, if it has one, has ended. */
  async awaitEnd(session: string): Promise<void> {
    while (this.unanswered().some(({ entry }) => entry.session === session)) await this.pause(SLOWEST_LOOK);
  }

  /** Returns when every statement has ended or is waiting for a lock. */
  async settle(): Promise<void> {
    const began = performance.now();
    let quiet: { since: number; statements: number } | undefined;
    for (let look = 0; this.unanswered().length > 0; look++) {
      await this.pause(Math.min(FIRST_LOOK + look / 2, SLOWEST_LOOK));
      const open = this.unanswered();
      if (open.length === 0) return;
      const now = performance.now();
      if (now > began + STEP_LIMIT) throw stuck(open);
      const ids = open.map(({ connection }) => connection.id);
      const parked = await this.watcher.parked(ids, now > began + THOROUGH_AFTER);
      if (parked === 'no' || this.unanswered().length < open.length) continue;
      if (parked === 'sure' && this.patience === 1) return;
      if (quiet?.statements !== open.length) quiet = { since: performance.now(), statements: open.length };
      else if (now > quiet.since + QUIET * this.patience) return;
    }
  }

  /** The statements that have ended, by line. Their sessions are free again. */
  takeEnded(): { entry: SessionStatement; outcome: Ended }[] {
    const ended = [...this.running.values()].flatMap(({ entry, outcome }) => (outcome ? [{ entry, outcome }] : []));
    for (const { entry, outcome } of ended) {
      if (outcome.status === 'error' && isDenial(outcome.code))
        throw statementFailure(`run line ${entry.line}`, outcome);
      this.running.delete(entry.session);
    }
    return ended.sort((a, b) => a.entry.line - b.entry.line);
  }

  private unanswered(): Sent[] {
    this.signal?.throwIfAborted();
    const open = [...this.running.values()].filter(({ outcome }) => !outcome);
    for (const { failure } of open) if (failure) throw failure;
    return open;
  }

  /** Ends early when a statement does. */
  private async pause(milliseconds: number): Promise<void> {
    await Promise.race([sleep(milliseconds), ...this.unanswered().map(({ answered }) => answered)]);
  }
}

function stuck(open: Sent[]): Error {
  const lines = open.map(({ entry }) => entry.line).join(', ');
  return new Error(`After ${STEP_LIMIT / 1000} seconds the server has neither ended nor parked line ${lines}.`);
}
