import type { Dialect } from '../../dialect/index.js';
import type { PurgeMode, SessionStatement, Timeout } from '../../transcript/model.js';
import { timeoutError } from '../errors.js';
import { PROGRAM_RUNNER } from '../programs/index.js';
import type { Running } from '../running.js';
import { SharedState } from '../sessions/instance.js';
import { type Instance, Session } from '../sessions/session.js';
import type { Variables } from '../sessions/variables.js';
import { readStatement } from '../statements/dispatch.js';
import { DONE, WAITING } from '../statements/outcomes.js';
import { runStatement } from '../statements/run-statement.js';
import type { Database } from '../storage/database.js';
import type { Execution, Outcome } from '../trace/trace.js';
import { forkState } from './fork.js';
import { noteUnseenCycle } from './unseen-cycles.js';

/** The state that sessions start from. A simulation never changes it. */
export interface StartingPoint {
  dialect: Dialect;
  database: Database;
  globals: Variables;
}

/** A server and its sessions, moved on one lock request at a time. Whose turn it is, the caller decides. */
export class Simulation {
  readonly instance: Instance;
  /** Statements in the order in which they ended. */
  readonly ended: Execution[] = [];
  private readonly running = new Map<Session, Running<Outcome>>();

  constructor(
    { dialect, database, globals }: StartingPoint,
    sessions: readonly string[],
    purge: PurgeMode,
    loading = false,
  ) {
    this.instance = new SharedState(dialect, database.fork(), globals, purge, loading);
    for (const name of sessions) this.instance.sessions.set(name, new Session(name, this.instance));
  }

  session(name: string): Session {
    return this.instance.sessions.get(name) as Session;
  }

  /** Whether it has a statement that has not ended, waiting or not. */
  isBusy(session: Session): boolean {
    return this.running.has(session);
  }

  /** Whether no statement is under way. One that is, is a generator, and those cannot be copied. */
  get isBetweenStatements(): boolean {
    return this.running.size === 0;
  }

  /** An independent simulation in the same state: open transactions, locks, settings and the trace so far. */
  fork(): Simulation {
    if (!this.isBetweenStatements) throw new Error('A simulation can be forked only between statements');
    return forkState(this, this.instance.database);
  }

  /** Hands a statement to its idle session. Nothing runs until that session is advanced. */
  start(entry: SessionStatement): Execution {
    const session = this.session(entry.session);
    const statement = readStatement(entry.sql, this.instance.dialect, session.sqlMode);
    this.instance.budget.startStatement();
    session.execution = this.announce(entry, statement, WAITING);
    this.running.set(session, runStatement(statement, session, PROGRAM_RUNNER));
    this.instance.ready.add(session);
    return session.execution;
  }

  /** Ends the session's wait, if it has one, with error 1205. */
  timeOut(entry: Timeout): Execution {
    const { locks, metadata, recorder } = this.instance;
    const session = this.session(entry.session);
    const execution = this.announce(entry, undefined, DONE);
    if (session.waitingFor) {
      session.wake(timeoutError());
      if (session.transaction) locks.waits.cancel(session.transaction);
      metadata.cancel(session);
    }
    recorder.mark('ended');
    return execution;
  }

  /** Runs a ready session's statement up to its next lock request, its wait or its end. */
  advance(session: Session): void {
    const { ready, recorder } = this.instance;
    const { execution, interruption } = session;
    const statement = this.running.get(session) as Running<Outcome>;
    ready.delete(session);
    session.interruption = undefined;
    recorder.actor = execution;
    const result = interruption ? statement.throw(interruption) : statement.next();
    if (result.done) {
      execution.outcome = result.value;
      execution.uncertain ||= this.instance.uncertain && result.value.status !== 'unsupported';
      this.running.delete(session);
      this.ended.push(execution);
      recorder.mark('ended');
    } else if (session.waitingFor) noteUnseenCycle(session);
    else ready.add(session);
  }

  /** The session whose turn it is. A victim goes first: it only makes way. */
  nextReady(): Session | undefined {
    let first: Session | undefined;
    for (const session of this.instance.ready) {
      if (session.interruption) return session;
      first ??= session;
    }
    return first;
  }

  /** Advances the ready sessions in turn until none is left, and purges. Returns whether any two raced. */
  settle(): boolean {
    let raced = false;
    this.instance.settling = true;
    do {
      for (let session = this.nextReady(); session; session = this.nextReady()) {
        raced ||= this.instance.ready.size > 1 && !session.interruption;
        this.advance(session);
      }
      this.purge();
    } while (this.instance.ready.size > 0);
    this.instance.settling = false;
    return raced;
  }

  /** It can end a wait, by removing the record that was waited for. */
  purge(): void {
    this.instance.recorder.actor = undefined;
    this.instance.transactions.purge();
  }

  private announce(entry: Execution['entry'], statement: Execution['statement'], outcome: Outcome): Execution {
    const { recorder, uncertain } = this.instance;
    const transaction = this.session(entry.session).transaction?.summary;
    recorder.actor = {
      entry,
      session: entry.session,
      statement,
      outcome,
      transaction,
      plans: [],
      locks: [],
      waits: [],
      uncertain,
    };
    recorder.mark('started');
    return recorder.actor;
  }
}
