import type { Row } from '../../catalog/schema.js';
import type { Index } from '../../storage/index-tree.js';
import type { IndexRecord } from '../../storage/record.js';
import type { Transaction } from './transaction.js';

/** The writer of everything that the set-up left. */
export const SETUP_WRITER = 0;

/** The order of commits, and so which version of a record each read view sees. */
export class History {
  private readonly commits = new Map<number, number>([[SETUP_WRITER, 0]]);

  /** A read view taken now. */
  get now(): number {
    return this.commits.size - 1;
  }

  commit(writer: number): void {
    if (writer !== SETUP_WRITER) this.commits.set(writer, this.commits.size);
  }

  /** Infinity while the transaction is open. */
  committedAt(writer: number): number {
    return this.commits.get(writer) ?? Number.POSITIVE_INFINITY;
  }

  /** Undefined if the row did not exist in this view. */
  versionIn(view: number, reader: Transaction, record: IndexRecord): IndexRecord | undefined {
    let version: IndexRecord | undefined = record;
    while (version && version.writer !== reader.summary.id && this.committedAt(version.writer) > view)
      version = version.previous;
    return version?.deleteMarked ? undefined : version;
  }
}

/** A record that every transaction sees, as if the set-up had written it. */
export function settledRecord(index: Index, row: Row): IndexRecord {
  const key = index.keyOf(row);
  const heapNumber = index.takeHeapNumber();
  return {
    key,
    side: 0,
    head: key[0],
    heapNumber,
    deleteMarked: false,
    writer: SETUP_WRITER,
    row,
    previous: undefined,
  };
}
