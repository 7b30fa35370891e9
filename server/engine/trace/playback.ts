import type { Dialect } from '../../dialect/index.js';
import type { IndexAddress } from '../catalog/schema.js';
import type { Database } from '../storage/database.js';
import { Index } from '../storage/index-tree.js';
import { type IndexRecord, SUPREMUM } from '../storage/record.js';
import { conflicts, METADATA_CONFLICTS, METADATA_YIELDS_TO, TABLE_CONFLICTS } from './conflicts.js';
import { type LockRow, lockRow } from './lock-rows.js';
import type { Lock, Trace, TraceEvent } from './trace.js';

/** The locks and records at any point of a trace, rebuilt from its events. Going forward is cheap. */
export class Playback {
  database: Database;
  private position = 0;
  private readonly standing = new Set<Lock>();
  private readonly grantedRows = new Map<Lock, LockRow>();
  /** A record has been given a key that is equal but spelled otherwise, such as 'A' for 'a'. */
  private respelled = false;

  constructor(private readonly trace: Pick<Trace, 'initial' | 'events' | 'dialect'>) {
    this.database = trace.initial.fork();
  }

  /** Moves to the state after this many events. */
  seek(eventCount: number): void {
    if (eventCount < this.position) {
      this.database = this.trace.initial.fork();
      this.standing.clear();
      this.position = 0;
    }
    const end = Math.min(eventCount, this.trace.events.length);
    while (this.position < end) this.apply(this.trace.events[this.position++] as TraceEvent);
  }

  /** Granted and waiting, in the order of their requests. */
  locks(): Lock[] {
    return [...this.standing];
  }

  isWaiting(lock: Lock): boolean {
    return lock.grantedAt === undefined || lock.grantedAt >= this.position;
  }

  /** The lock as `data_locks` shows it now. */
  rowOf(lock: Lock): LockRow {
    const waiting = this.isWaiting(lock);
    if (this.respelled && 'record' in lock)
      return lockRow({ ...lock, record: this.index(lock.address).current(lock.record) }, waiting);
    if (waiting) return lockRow(lock, true);
    const row = this.grantedRows.get(lock) ?? lockRow(lock, false);
    this.grantedRows.set(lock, row);
    return row;
  }

  /** The locks that a waiting one stands behind now: granted ones first. */
  blockers(lock: Lock): Lock[] {
    const found = this.locks().filter((other) =>
      standsInTheWay(lock, other, this.isWaiting(other), this.trace.dialect),
    );
    return found.sort((a, b) => Number(this.isWaiting(a)) - Number(this.isWaiting(b)));
  }

  /** Empty if the table does not exist at this point. */
  index(address: IndexAddress): Index {
    return this.database.index(address) ?? Index.empty(address);
  }

  private apply(event: TraceEvent): void {
    switch (event.type) {
      case 'granted':
      case 'waited':
      case 'inherited':
      case 'converted':
        this.standing.add(event.lock);
        break;
      case 'released':
        this.standing.delete(event.lock);
        break;
      case 'written':
        this.index(event.address).put(event.record);
        this.respelled ||= isRespelled(event.record);
        break;
      case 'removed':
        this.index(event.address).remove(event.record);
        break;
      case 'redefined':
        this.database = event.database.fork();
    }
  }
}

function isRespelled({ key, previous }: IndexRecord): boolean {
  return previous?.key.some((value, field) => value !== key[field]) ?? false;
}

function standsInTheWay(lock: Lock, other: Lock, otherWaits: boolean, dialect: Dialect): boolean {
  if (other.session === lock.session) return false;
  if (lock.kind === 'metadata' && other.kind === 'metadata') {
    const relation = otherWaits ? METADATA_YIELDS_TO : METADATA_CONFLICTS;
    return lock.scope === other.scope && lock.name === other.name && relation[lock.mode].includes(other.mode);
  }
  if ((otherWaits || !dialect.locking.contentionAwareGrants) && other.requestedAt > lock.requestedAt) return false;
  if (lock.kind === 'table' && other.kind === 'table') {
    return (
      lock.table === other.table &&
      lock.partition === other.partition &&
      TABLE_CONFLICTS[lock.mode].includes(other.mode)
    );
  }
  if (lock.kind !== 'record' || other.kind !== 'record') return false;
  const sameRecord = lock.address === other.address && lock.record.heapNumber === other.record.heapNumber;
  return sameRecord && conflicts(lock, other, lock.record === SUPREMUM);
}
