import { entriesOf } from '../../catalog/multi-valued.js';
import type { Row } from '../../catalog/schema.js';
import { Unmodelled } from '../../errors.js';
import type { Running } from '../../running.js';
import type { IndexRecord } from '../../storage/record.js';
import { RangeReader } from './range-reader.js';

/** A consistent read: the rows of the transaction's read view, with no locks and no waits. */
export class SnapshotReader extends RangeReader {
  // biome-ignore lint/correctness/useYield: it never pauses, but stands where a locking read would
  *next(): Running<Row | undefined> {
    const { transaction, transactions, recorder } = this.context;
    recorder.onSnapshot?.();
    // A locking read comes here only for rows that no one else can touch, and needs no read view.
    const readsLatest = this.scan.lock !== undefined || transaction.summary.isolation === 'READ UNCOMMITTED';
    if (!readsLatest) transactions.openView(transaction);
    if ((transaction.view ?? Number.POSITIVE_INFINITY) < this.scan.table.historyLostAt) {
      throw new Unmodelled('reading old row versions of a table that was altered since', true);
    }
    for (let record = this.upcoming(); record && !this.isPastEnd(record); record = this.upcoming()) {
      this.position = record;
      const rowRecord = this.rowRecordOf(record);
      if (!rowRecord || (readsLatest && rowRecord.deleteMarked)) continue;
      const row = readsLatest ? rowRecord.row : transactions.visibleRow(transaction, rowRecord);
      if (!row) continue;
      // A secondary record counts only for the version of the row that has its key.
      if (rowRecord !== record && !this.isRecordOf(record, row)) continue;
      if (this.scan.pushed?.(row) ?? true) return row;
    }
    return undefined;
  }

  private isRecordOf(record: IndexRecord, row: Row): boolean {
    return entriesOf(this.scan.index, row).some((entry) => this.index.startsWith(record, this.index.keyOf(entry)));
  }

  reject(): void {
    // It holds no lock to release.
  }
}
