import { type Deadlock, type Execution, type Session, Simulation, type TraceEvent } from '../../engine/index.js';
import type { PurgeMode, SessionStatement } from '../../transcript/model.js';
import type { Program, Workload } from './workload.js';

export interface Rules {
  /** How far a session goes in one turn: through a whole statement, or up to its next lock request. */
  turn: 'statement' | 'request';
  purge: PurgeMode;
}

/** Work that leaves no event, in steps for each row of a statement's tables. */
const ROW_COST = { planning: 0.001, rebuilding: 8 };

/** One schedule as it is carried out. Sessions go by their numbers, so a schedule is a list of numbers. */
export class Interleaving {
  readonly sessions: Session[];
  /** For each session, the statements that it has started. */
  readonly started: Execution[][];
  /** Two statements ran at once within a whole-statement turn, which a real server may do in another way. */
  raced = false;
  /** How many have been taken. */
  turns = 0;
  /** Sessions whose next turn is the purge of what they deleted. */
  readonly owedPurges = new Set<number>();
  /** How many transactions have committed that had delete-marked a record. */
  committedDeletes = 0;
  /** The open ones that have. */
  private readonly deleters = new Set<Execution['transaction']>();
  private unseenCost = 0;

  constructor(
    readonly workload: Workload,
    readonly rules: Rules,
    readonly simulation = new Simulation(workload.setup, workload.sessions, rules.purge),
  ) {
    simulation.instance.uncertain ||= workload.setup.uncertain;
    // One waiter is no different from one that comes after the commit. Two can be woken into each other.
    simulation.instance.pausesBeforeCommit = rules.turn === 'request' && workload.sessions.length > 2;
    this.sessions = workload.sessions.map((name) => this.simulation.session(name));
    this.started = workload.sessions.map((name) => simulation.ended.filter(({ session }) => session === name));
  }

  /** Only between statements. */
  fork(): Interleaving {
    const { raced, turns, committedDeletes, unseenCost } = this;
    const copy = new Interleaving(this.workload, this.rules, this.simulation.fork());
    Object.assign(copy, { raced, turns, committedDeletes, unseenCost });
    for (const mover of this.owedPurges) copy.owedPurges.add(mover);
    for (const [at, { transaction }] of this.sessions.entries()) {
      if (transaction && this.deleters.has(transaction.summary))
        copy.deleters.add(copy.sessions[at]?.transaction?.summary);
    }
    return copy;
  }

  get events(): readonly TraceEvent[] {
    return this.simulation.instance.recorder.events;
  }

  /** A schedule ends at its first deadlock. */
  get deadlock(): Deadlock | undefined {
    return this.simulation.instance.recorder.deadlocks[0];
  }

  /** In the budget's steps. */
  get cost(): number {
    return this.turns + this.events.length + this.unseenCost;
  }

  /** The sessions that can take a turn. */
  movers(): number[] {
    const movers: number[] = [];
    if (this.deadlock) return movers;
    for (const [mover, session] of this.sessions.entries()) {
      const hasWork = this.simulation.isBusy(session) || this.owedPurges.has(mover) || this.upcoming(mover);
      if (hasWork && !session.waitingFor) movers.push(mover);
    }
    return movers;
  }

  /** Returns the statement that the turn started, if it started one. */
  take(mover: number): Execution | undefined {
    const { simulation } = this;
    const session = this.sessions[mover] as Session;
    this.turns++;
    if (this.owedPurges.delete(mover)) {
      simulation.purge();
      return undefined;
    }
    const started = simulation.isBusy(session) ? undefined : this.start(mover);
    const before = { firstEvent: this.events.length, waiting: this.waitingCount(), view: session.transaction?.view };
    if (this.rules.turn === 'statement') this.raced = simulation.settle() || this.raced;
    else simulation.advance(session);
    if (this.rules.purge === 'prompt') this.purgeAfter(mover, before);
    return started;
  }

  /** Takes these turns for as long as they can be taken. */
  follow(turns: readonly number[]): this {
    for (const mover of turns) if (this.movers().includes(mover)) this.take(mover);
    return this;
  }

  /** Always gives the turn to the first session that can take it. */
  finish(): this {
    for (let [mover] = this.movers(); mover !== undefined; [mover] = this.movers()) this.take(mover);
    return this;
  }

  private upcoming(mover: number): SessionStatement | undefined {
    const { programs, closings } = this.workload;
    const { statements, next } = programs[mover] as Program;
    const started = this.started[mover] as Execution[];
    const written = next ? next(started) : statements[started.length];
    return written ?? (this.sessions[mover]?.transaction ? closings[mover] : undefined);
  }

  private start(mover: number): Execution {
    const entry = this.upcoming(mover) as SessionStatement;
    const { tables, global } = this.workload.traitsOf(entry);
    for (const { rowCount } of tables) this.unseenCost += rowCount * (global ? ROW_COST.rebuilding : ROW_COST.planning);
    const execution = this.simulation.start(entry);
    this.started[mover]?.push(execution);
    return execution;
  }

  /** A commits a delete that B waits for. Either B or purge may reach the record first, so purge gets its own turn. */
  private purgeAfter(
    mover: number,
    { firstEvent, waiting, view }: { firstEvent: number; waiting: number; view?: number },
  ): void {
    const { events, deleters, committedDeletes } = this;
    for (let at = firstEvent; at < events.length; at++) {
      const event = events[at];
      if (event?.type === 'written' && event.record.deleteMarked) deleters.add(event.actor?.transaction);
    }
    for (const transaction of deleters) {
      if (transaction?.ended && deleters.delete(transaction) && transaction.ended.how === 'commit')
        this.committedDeletes++;
    }
    if (this.rules.turn === 'statement') return;
    const closedView = view !== undefined && view !== this.sessions[mover]?.transaction?.view;
    const freesGarbage = this.committedDeletes > (closedView ? 0 : committedDeletes);
    if (freesGarbage && this.waitingCount() < waiting) this.owedPurges.add(mover);
    if (this.owedPurges.size === 0) this.simulation.purge();
  }

  private waitingCount(): number {
    return this.sessions.reduce((count, { waitingFor }) => count + (waitingFor ? 1 : 0), 0);
  }
}
