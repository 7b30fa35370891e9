import type { IndexAddress, TableDefinition } from '../catalog/schema.js';
import type { Database } from '../storage/database.js';
import type { Index } from '../storage/index-tree.js';
import type { IndexRecord, Position } from '../storage/record.js';
import type { Value } from '../values/index.js';
import type { Extent, LockEnd, RecordMode } from './lock.js';
import type { Deadlock, Execution, Lock, TraceEvent } from './trace.js';

/** Hears of every request for a record lock, also those that leave no lock and so no event. */
export type RequestListener = (address: IndexAddress, record: IndexRecord, mode: RecordMode, extent: Extent) => void;

/** Hears of every move through an index, locking or not: no record lies between `low` and `high`. */
export type ReadListener = (index: Index, low: Position, high: Position) => void;

/** Writes the trace's events, and each lock's lifetime in terms of them. */
export class Recorder {
  readonly events: TraceEvent[] = [];
  readonly deadlocks: Deadlock[] = [];
  /** The statement that is running. */
  actor: Execution | undefined;
  onRequest: RequestListener | undefined;
  onRead: ReadListener | undefined;
  /** Hears of every consistent read. */
  onSnapshot: (() => void) | undefined;
  /** Hears when AUTO_INCREMENT values are taken, and, with `given`, when a row brings its own. */
  onCounter: ((table: TableDefinition, given?: Value) => void) | undefined;

  mark(type: 'started' | 'ended'): void {
    this.events.push({ type, actor: this.actor });
  }

  granted(lock: Lock): void {
    this.begin(lock);
    lock.grantedAt = this.events.length;
    this.events.push({ type: 'granted', actor: this.actor, lock });
  }

  derived(type: 'inherited' | 'converted', lock: Extract<Lock, { extent: Extent }>): void {
    this.begin(lock);
    lock.grantedAt = this.events.length;
    this.events.push({ type, actor: this.actor, lock });
  }

  waited(lock: Lock, blockers: Lock[]): void {
    this.begin(lock);
    lock.execution.waits.push({ lock, blockers });
    this.events.push({ type: 'waited', actor: this.actor, lock });
  }

  released(lock: Lock, end: LockEnd): void {
    lock.endedAt = this.events.length;
    lock.end = end;
    this.events.push({ type: 'released', actor: this.actor, lock });
  }

  changed(type: 'written' | 'removed', address: IndexAddress, record: IndexRecord): void {
    this.events.push({ type, actor: this.actor, address, record });
  }

  redefined(database: Database): void {
    this.events.push({ type: 'redefined', actor: this.actor, database: database.fork() });
  }

  victim(found: Omit<Deadlock, 'at'>): void {
    const deadlock = { ...found, at: this.events.length };
    this.deadlocks.push(deadlock);
    this.events.push({ type: 'victim', actor: this.actor, deadlock });
  }

  private begin(lock: Lock): void {
    if (lock.requestedAt !== NOT_YET) return;
    lock.requestedAt = this.events.length;
    const { within } = ('origin' in lock && lock.origin) || lock.execution;
    if (within) lock.within = within;
    lock.execution.locks.push(lock);
  }
}

/** A new lock's `requestedAt`, until it is recorded. */
export const NOT_YET = -1;
