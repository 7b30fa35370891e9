import type { Dialect } from '../../dialect/index.js';
import type { Database } from '../storage/database.js';
import type { Execution, Lock, TraceEvent, TransactionSummary } from '../trace/trace.js';
import { bareName, NameFinder, type Reached, sessionValues } from './names-reached.js';

/** What an unmodelled statement of the set-up leaves unknown: some tables and routines, or everything. */
export type DoubtedNames = ReadonlySet<string> | 'all';

/**
 * Follows how far what is not modelled can reach. It starts at the tables that such a statement could touch, and passes
 * to each statement that uses one, and on to that statement's tables. A session as a whole falls into doubt only once
 * it might have had to wait.
 */
export class Doubt {
  private everything: boolean;
  private readonly names: Set<string>;
  private readonly sessions = new Set<string>();
  /** By session, its last statement in doubt. Until that one's transaction ends, its locks are unknown. */
  private readonly exposed = new Map<string, Execution>();
  /** Plain reads that did not run. In a transaction, each would have fixed its snapshot and held its tables' definitions. */
  private readonly missedReads = new Map<Execution, Reached>();
  private readonly held = new Set<Lock>();
  private readonly ended = new Set<Execution>();
  private readonly finder: NameFinder;

  constructor(database: Database, dialect: Dialect, from: DoubtedNames = new Set()) {
    this.finder = new NameFinder(database, dialect);
    this.everything = from === 'all';
    this.names = new Set(from === 'all' ? [] : from);
  }

  get doubted(): DoubtedNames {
    return this.everything ? 'all' : this.names;
  }

  /** The set-up runs alone, so only names carry doubt there. */
  noteInSetup(execution: Execution): void {
    const { statement, outcome } = execution;
    const onlyLoads = statement?.kind === 'insert' && statement.source.kind === 'values' && outcome.status === 'ok';
    if (execution.leavesDoubt) this.sow(execution);
    else if (this.names.size > 0 && !onlyLoads && this.usesDoubted(execution)) this.spread(execution);
    // A set-up that hit a limit is cut short.
    this.everything ||= this.sessions.size > 0 || (outcome.status === 'unsupported' && outcome.limit === true);
  }

  /** Marks each statement of a whole run as uncertain or not. */
  mark(events: readonly TraceEvent[]): void {
    for (const event of events) {
      const { type, actor } = event;
      if (type === 'granted' && event.lock.kind === 'metadata') this.held.add(event.lock);
      else if (type === 'released') this.held.delete(event.lock);
      else if (type === 'victim') this.weigh(event.deadlock.cycle.map(({ execution }) => execution));
      else if (actor && type === 'started') actor.uncertain = this.judge(actor);
      else if (actor && type === 'ended') {
        actor.uncertain ||= actor.outcome.status !== 'unsupported' && this.judge(actor);
        if (actor.leavesDoubt) this.sow(actor);
        this.ended.add(actor);
      }
    }
  }

  private judge(execution: Execution): boolean {
    if (this.everything) return true;
    const isDoubted =
      execution.guessed !== undefined ||
      this.sessions.has(execution.session) ||
      this.usesDoubted(execution) ||
      this.followsMissedRead(execution);
    if (isDoubted) this.spread(execution);
    return isDoubted;
  }

  private usesDoubted({ entry, session, locks }: Execution): boolean {
    if (entry.kind !== 'statement' || this.names.size === 0) return false;
    return [...this.finder.words(entry.sql, session), ...locks.map(nameOf)].some((name) => this.names.has(name));
  }

  private followsMissedRead({ statement, transaction, locks }: Execution): boolean {
    return [...this.missedReads].some(([read, { names }]) => {
      if (!this.isOpen(read.transaction)) return false;
      if (transaction === read.transaction)
        return statement?.kind === 'select' && locks.every(({ kind }) => kind === 'metadata') && locks.length > 0;
      return locks.some(
        (lock) => (lock.reason === 'definition-change' || lock.reason === 'lock-tables') && names.has(nameOf(lock)),
      );
    });
  }

  private sow(execution: Execution): void {
    const { entry, session, statement, transaction, leavesDoubt } = execution;
    if (entry.kind !== 'statement') return;
    const reached = this.finder.reached(entry.sql, session);
    const setsVariable = statement?.kind === 'set' && statement.items.some(({ kind }) => kind === 'system');
    const commits = statement?.kind === 'call' || reached.kind === 'definition';
    this.everything ||= reached.kind === 'anything' || leavesDoubt === 'anywhere' || /@@global\./i.test(entry.sql);
    if (setsVariable || (commits && this.isOpen(transaction))) this.doubtSession(session);
    if (reached.kind === 'read' && transaction?.isolation !== 'SERIALIZABLE') {
      if (reached.names.size > 0) this.missedReads.set(execution, reached);
    } else this.expose(execution, [...reached.names]);
  }

  private spread(execution: Execution): void {
    const { entry, session, locks } = execution;
    if (entry.kind !== 'statement') return;
    const reached = this.finder.reached(entry.sql, session);
    // A plain read may return other rows, but leaves nothing behind.
    if (reached.kind !== 'read' || locks.some(({ kind }) => kind !== 'metadata'))
      this.expose(execution, [...reached.names, ...locks.map(nameOf)]);
  }

  private expose(execution: Execution, names: string[]): void {
    const { session } = execution;
    for (const name of [...names, ...sessionValues(session)]) this.names.add(name);
    const holders = [...this.held].filter((lock) => names.includes(nameOf(lock)));
    const unknown = [...this.exposed.values()].filter(({ transaction }) => this.isOpen(transaction));
    const rivals = [...holders, ...unknown].map((each) => each.session).filter((other) => other !== session);
    if (rivals.length > 0) for (const each of [session, ...rivals]) this.doubtSession(each);
    this.exposed.set(session, execution);
  }

  /** The victim is the lightest, and a transaction that left a statement out has the wrong weight. */
  private weigh(cycle: Execution[]): void {
    if (!cycle.some(({ session }) => this.isOpen(this.exposed.get(session)?.transaction))) return;
    for (const execution of cycle) {
      execution.uncertain = true;
      this.doubtSession(execution.session);
    }
  }

  private doubtSession(session: string): void {
    this.sessions.add(session);
    for (const lock of this.held) if (lock.session === session) this.names.add(nameOf(lock));
  }

  private isOpen(transaction: TransactionSummary | undefined): boolean {
    if (!transaction || transaction.autocommit) return false;
    return !transaction.ended || !this.ended.has(transaction.ended.by);
  }
}

function nameOf(lock: Lock): string {
  if (lock.kind === 'metadata') return bareName(lock.name);
  return bareName((lock.kind === 'table' ? lock.table : lock.address.table).name);
}
