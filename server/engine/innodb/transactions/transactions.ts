import type { LockingRules } from '../../../dialect/index.js';
import type { Row } from '../../catalog/schema.js';
import type { Index } from '../../storage/index-tree.js';
import type { IndexRecord } from '../../storage/record.js';
import type { Recorder } from '../../trace/recorder.js';
import type { LockTable } from '../locks/lock-table.js';
import { History, SETUP_WRITER } from './history.js';
import type { Change, Transaction } from './transaction.js';

/** What becomes of a record. */
export type Content = Pick<IndexRecord, 'key' | 'row' | 'deleteMarked'>;

/** Writes, undoes, commits and purges records, and tells the lock table of each. */
export class Transactions {
  readonly open = new Set<Transaction>();
  readonly history = new History();
  /** Committed delete marks that purge has yet to remove. */
  private garbage: { index: Index; record: IndexRecord }[] = [];
  private lastId = SETUP_WRITER;

  constructor(
    private readonly rules: LockingRules,
    private readonly recorder: Recorder,
    private readonly locks: LockTable,
    /** Under lagging purge some old read view is taken to stay open. */
    private readonly purgeLags: boolean,
  ) {}

  nextId(): number {
    return ++this.lastId;
  }

  /** Adds a record, or with `before` replaces one. The caller has cleared it with the lock table. */
  write(
    transaction: Transaction,
    index: Index,
    before: IndexRecord | undefined,
    { key, row, deleteMarked }: Content,
  ): IndexRecord {
    const writer = transaction.summary.id;
    const heapNumber = before?.heapNumber ?? index.takeHeapNumber();
    const previous = writer === SETUP_WRITER ? undefined : before;
    const after: IndexRecord = { key, side: 0, head: key[0], heapNumber, deleteMarked, writer, row, previous };
    index.put(after);
    transaction.hasDeleteMarked ||= deleteMarked;
    const change: Change = { index, before, after, implicitLock: undefined };
    transaction.changes.push(change);
    if (writer === SETUP_WRITER) return after;
    this.recorder.changed('written', index.address, after);
    if (index.address.table.source.temporary) return after;
    const reason = before && !before.deleteMarked ? 'modified' : 'inserted';
    change.implicitLock = this.locks.lockImplicitly(transaction, index.address, after, reason);
    return after;
  }

  commit(transaction: Transaction): void {
    this.history.commit(transaction.summary.id);
    for (const { index, after } of transaction.hasDeleteMarked ? transaction.changes : [])
      if (after.deleteMarked) this.garbage.push({ index, record: after });
    this.finish(transaction, 'commit');
  }

  rollBack(transaction: Transaction): void {
    this.undo(transaction, 0, false);
    this.finish(transaction, 'rollback');
  }

  /** Rolls InnoDB's part back whole, locks and read view too, while the session's transaction goes on. */
  restart(transaction: Transaction): void {
    this.rollBack(transaction);
    transaction.view = undefined;
    transaction.engaged = false;
    this.open.add(transaction);
  }

  /** Undoes a row, a statement or all since a savepoint. Locks stay. */
  undoTo(transaction: Transaction, changes: number): void {
    const level = transaction.summary.isolation;
    const repeatable = level === 'REPEATABLE READ' || level === 'SERIALIZABLE';
    this.undo(transaction, changes, repeatable && this.rules.undoneInsertKeepsGap);
  }

  /** Removes the delete-marked records that no read view needs. */
  purge(): void {
    if (this.garbage.length === 0) return;
    const horizon = this.purgeHorizon();
    const due = this.garbage.filter(({ record }) => this.history.committedAt(record.writer) <= horizon);
    this.garbage = this.garbage.slice(due.length);
    for (const { index, record } of due) {
      if (index.find(record.key) === record) this.remove(index, record, 'inherited-from-purge');
    }
  }

  /** The row as a consistent read sees it. */
  visibleRow(transaction: Transaction, record: IndexRecord): Row | undefined {
    if (transaction.summary.isolation === 'READ UNCOMMITTED') return record.deleteMarked ? undefined : record.row;
    return this.history.versionIn(this.openView(transaction), transaction, record)?.row;
  }

  openView(transaction: Transaction): number {
    if (transaction.view === undefined) transaction.summary.viewOpenedBy = transaction.waiter.execution;
    transaction.view ??= this.history.now;
    return transaction.view;
  }

  private purgeHorizon(): number {
    if (this.purgeLags) return 0;
    let horizon = this.history.now;
    for (const { view } of this.open) horizon = Math.min(horizon, view ?? horizon);
    return horizon;
  }

  /**
   * A's INSERT puts its row in the primary key, then fails on a unique index. With `keepsGaps` the row's implicit
   * lock is made explicit before the row goes, and so passes to the next record: often the supremum.
   */
  private undo(transaction: Transaction, changes: number, keepsGaps: boolean): void {
    for (const { index, before, after, implicitLock } of transaction.changes.splice(changes).reverse()) {
      const survives =
        before && !(before.deleteMarked && this.history.committedAt(before.writer) <= this.purgeHorizon());
      if (keepsGaps && (!after.deleteMarked || index.address.index.clustered))
        this.locks.makeExplicit(index.address, after, 'undone-insert');
      if (implicitLock) this.locks.release(implicitLock, 'undone');
      if (survives) {
        index.put(before);
        this.recorder.changed('written', index.address, before);
      } else this.remove(index, after, 'inherited-from-rollback');
    }
  }

  private remove(index: Index, record: IndexRecord, reason: 'inherited-from-purge' | 'inherited-from-rollback'): void {
    this.locks.recordRemoved(index.address, record, index.after(record), reason);
    index.remove(record);
    this.recorder.changed('removed', index.address, record);
  }

  private finish(transaction: Transaction, end: 'commit' | 'rollback'): void {
    this.open.delete(transaction);
    transaction.changes.length = 0;
    this.locks.releaseAll(transaction, end);
  }
}
