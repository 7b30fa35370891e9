import { ER } from '../../../base/server-errors.js';
import type { Row } from '../../catalog/schema.js';
import { SqlError, timeoutError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { Index } from '../../storage/index-tree.js';
import { type IndexRecord, type KeyRange, SUPREMUM } from '../../storage/record.js';
import type { Extent, LockReason, RecordMode } from '../../trace/lock.js';
import type { InnoDbContext } from '../context.js';
import type { Grant } from '../locks/lock-table.js';
import type { QueuedLock } from '../locks/owner.js';
import { RangeReader } from './range-reader.js';
import type { Scan } from './scan.js';
import { checkUnchanged } from './snapshot-conflict.js';
import { lockTable } from './table-locks.js';

/** What came of one record: its row, or on to the `next`, or the range is `done`, or a wait and the same place `again`. */
type Visit = Row | 'next' | 'done' | 'again';

/** What the readers of one range, one for each partition, have in common. */
export interface SharedByReaders {
  /** Why, when it is not the statement's own search. */
  reason: LockReason | undefined;
  /** One of them has found the very key on which the range ends. */
  endReached: boolean;
}

/** A locking read of one range, record by record as InnoDB does it. */
export class LockingReader extends RangeReader {
  private readonly locksGaps: boolean;
  /** A search by a whole unique key, which can match one live record at most. */
  private readonly unique: boolean;
  private started = false;
  private done = false;
  private foundAny = false;
  /** It has passed delete-marked records beyond the range, which newer servers notice at the end of the page. */
  private overran = false;
  private current: IndexRecord | undefined;
  /** The locks that the current record cost, if it got them without waiting. */
  private fresh: QueuedLock[] = [];
  /** The current row was shown provisionally and matched, so its lock must be waited for. */
  private mustWait = false;

  constructor(
    context: InnoDbContext,
    scan: Scan,
    range: KeyRange,
    part: number,
    private readonly shared: SharedByReaders,
  ) {
    super(context, scan, range, part);
    this.locksGaps = context.locksGaps;
    const key = this.exactKey;
    this.unique = !this.backward && scan.index.unique && key?.length === scan.index.parts.length && !key.includes(null);
  }

  *next(): Running<Row | undefined> {
    if (!this.started) yield* this.start();
    this.mustWait = this.provisional;
    if (this.provisional && this.current) this.stayOn(this.current);
    while (!this.done) {
      if (this.context.mayBeOvertaken) yield 'request';
      let visit = this.visit(this.upcoming());
      if (visit === 'look-up') {
        if (this.context.mayBeOvertaken) yield 'request';
        visit = this.lookUpRow(this.current as IndexRecord);
      }
      if (visit === 'done') this.done = true;
      else if (visit === 'again') yield 'wait';
      else if (visit === 'next') this.mustWait = false;
      else return visit;
    }
    return undefined;
  }

  /** Below REPEATABLE READ a row that does not match is unlocked, unless it was waited for or is the reader's own. */
  reject(): void {
    const { fresh, context } = this;
    this.fresh = [];
    this.provisional = false;
    const last = fresh.at(-1);
    if (last?.kind !== 'record' || (context.rules.secondaryScansKeepLocks && !this.scan.index.clustered)) return;
    if (
      last.address.index.clustered
        ? last.record.writer === context.transaction.summary.id
        : !context.rules.unlocksSecondaryAlone
    )
      return;
    const together =
      !context.rules.unlocksAwaitedSecondary || !this.current
        ? []
        : context.locks.locksOn(this.index.address, this.current);
    const own = together.filter(
      (lock) =>
        lock.owner === context.transaction &&
        lock.mode === last.mode &&
        lock.kind === 'record' &&
        lock.extent === 'record',
    );
    for (const lock of [...fresh, ...own]) context.locks.release(lock, 'unmatched');
  }

  private *start(): Running<void> {
    this.started = true;
    this.shared.endReached = false;
    yield* lockTable(this.context, this.scan.table, this.part, this.scan.lock === 'X' ? 'IX' : 'IS', 'intention');
    if (!this.backward || !this.locksGaps) return;
    yield 'request';
    this.lock(this.index, this.index.after(this.position), 'gap', 'backward-start');
  }

  /** `look-up` if the record leads on to its row, which is a lock request of its own. */
  private visit(record: IndexRecord | undefined): Visit | 'look-up' {
    if (record?.heapNumber !== this.current?.heapNumber) this.fresh = [];
    this.current = record;
    this.provisional = false;
    if (!record || (this.shared.endReached && record !== SUPREMUM)) return 'done';
    if (record === SUPREMUM && this.overran) return 'done';
    const pastEnd = this.isPastEnd(record);
    this.overran = pastEnd && !this.scan.pushed && this.context.rules.overrunSparesSupremum;
    if (pastEnd && this.innoDbSeesEnd(record)) {
      if (this.locksGaps) this.lock(this.index, record, 'gap', this.endReason(record));
      return 'done';
    }
    const grant = this.lockScanned(record, pastEnd);
    if (grant === 'waiting') return this.stayOn(record);
    this.position = record;
    if (grant === 'busy') return this.passBusy(record, pastEnd);
    this.shared.endReached ||= this.endsOn(record);
    if (record.deleteMarked) {
      this.reject();
      return this.unique && this.scan.index.clustered ? 'done' : 'next';
    }
    if (this.scan.pushed && (pastEnd || !this.scan.pushed(record.row))) {
      this.reject();
      return pastEnd ? 'done' : 'next';
    }
    return this.needsRow() ? 'look-up' : this.deliver(record.row, pastEnd);
  }

  /** Otherwise the record is locked like any other, and the SQL layer finds that it is past the end. */
  private innoDbSeesEnd(record: IndexRecord): boolean {
    if (record === SUPREMUM) return true;
    if (this.backward) return this.scan.method === 'lookup' && !this.foundAny;
    return this.exactKey !== undefined || (this.scan.index.clustered && this.knowsRangeEnd());
  }

  private knowsRangeEnd(): boolean {
    const { rules } = this.context;
    return this.locksGaps && (this.index.address.partition ? rules.partitionsSeeRangeEnd : rules.rangeEndLocksGapOnly);
  }

  private endReason(record: IndexRecord): LockReason {
    if (this.exactKey) return this.foundAny ? 'range-end' : 'missing-key';
    return record === SUPREMUM ? 'index-end' : 'range-end';
  }

  /** A clustered range that ends on this very key leaves the next record alone, though not the supremum. */
  private endsOn(record: IndexRecord): boolean {
    if (this.backward || !this.knowsRangeEnd()) return false;
    return this.isWholeClusteredKey(record, this.range.high) && !this.isWholeClusteredKey(record, this.range.low);
  }

  private isWholeClusteredKey(record: IndexRecord, bound: KeyRange['low']): boolean {
    const { clustered, fields } = this.scan.index;
    return clustered && bound?.key.length === fields.length && this.index.startsWith(record, bound.key);
  }

  private lockScanned(record: IndexRecord, pastEnd: boolean): Grant {
    if (this.unique && (this.scan.index.clustered || !record.deleteMarked)) {
      const withGap = this.context.rules.uniqueMatchLocksGap && this.locksGaps && !this.scan.index.clustered;
      return this.lock(this.index, record, withGap ? 'next-key' : 'record', 'unique-match');
    }
    if (!this.locksGaps) return this.lock(this.index, record, 'record', pastEnd ? 'range-end' : 'scanned');
    if (!this.backward && !this.foundAny && this.isWholeClusteredKey(record, this.range.low))
      return this.lock(this.index, record, 'record', 'range-start');
    return this.lock(this.index, record, 'next-key', pastEnd ? 'range-end' : 'scanned');
  }

  /** An exclusive read always locks the row too, even when the index has all that it needs. */
  private needsRow(): boolean {
    return !this.scan.index.clustered && (this.scan.lock === 'X' || !this.scan.covering);
  }

  private lookUpRow(record: IndexRecord): Visit {
    const rowRecord = this.rowRecordOf(record);
    if (!rowRecord) return 'next';
    const grant = this.lock(this.clustered, rowRecord, 'record', 'row-lookup');
    if (grant === 'waiting') return this.stayOn(record);
    if (grant === 'busy') return this.skipOrFail();
    if (!rowRecord.deleteMarked) return this.deliver(rowRecord.row, this.isPastEnd(record));
    this.reject();
    return 'next';
  }

  private deliver(row: Row, pastEnd: boolean): Visit {
    if (pastEnd) {
      if (!this.backward) this.reject();
      return 'done';
    }
    this.foundAny = true;
    if (this.unique) this.done = true;
    return row;
  }

  /**
   * A updates row 3 and stays open. Below REPEATABLE READ, B's UPDATE scans past row 3
   * by testing its last committed version, and waits only if that matches.
   */
  private passBusy(record: IndexRecord, pastEnd: boolean): Visit {
    if (this.scan.policy !== 'wait') return this.skipOrFail();
    const { history } = this.context.transactions;
    const committed = history.versionIn(history.now, this.context.transaction, record);
    if (!committed) return 'next';
    this.provisional = true;
    return this.deliver(committed.row, pastEnd);
  }

  private skipOrFail(): Visit {
    if (this.scan.policy === 'skip-locked') return 'next';
    if (this.context.rules.nowaitTimesOut) throw timeoutError();
    throw new SqlError(
      ER.LOCK_NOWAIT,
      'Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set.',
    );
  }

  /** After a wait the search goes on from this record, or from its neighbour if it has gone. */
  private stayOn(record: IndexRecord): 'again' {
    this.position = { key: record.key, side: this.backward ? 1 : -1 };
    return 'again';
  }

  private lock(index: Index, record: IndexRecord, extent: Extent, reason: LockReason): Grant {
    const { scan, context } = this;
    const semiConsistent =
      scan.semiConsistent &&
      !this.locksGaps &&
      scan.index.clustered &&
      !this.unique &&
      !this.mustWait &&
      !context.isolatesSnapshots;
    checkUnchanged(context, index.address, record, extent);
    const request = {
      address: index.address,
      record,
      mode: scan.lock as RecordMode,
      extent,
      reason: this.shared.reason ?? reason,
      sweeps: index === this.index && !this.range.low && !this.range.high,
    };
    const grant = context.locks.lockRecord(context.transaction, request, scan.policy === 'wait' && !semiConsistent);
    if (!this.locksGaps && typeof grant === 'object') this.fresh.push(grant);
    return grant;
  }
}
