import type { IndexDefinition, Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { KeyRange } from '../../storage/record.js';
import type { Table } from '../../storage/table.js';
import type { RecordMode } from '../../trace/lock.js';

/** One pass over one index, as the SQL layer asks InnoDB for it. */
export interface Scan {
  table: Table;
  index: IndexDefinition;
  /**
   * `lookup` reads the keys equal to one range's bounds (const, eq_ref and ref access); `range` reads each range in
   * turn; `[{}]` is the whole index. Ranges are in index order even when read backward.
   */
  method: 'lookup' | 'range';
  ranges: readonly KeyRange[];
  backward: boolean;
  /** Absent for a consistent read. */
  lock: RecordMode | undefined;
  policy: 'wait' | 'nowait' | 'skip-locked';
  /** The index holds every column needed, so a shared read leaves the row itself alone. */
  covering: boolean;
  /** A condition pushed down to the index. It and the range's end are tested before the row is looked up. */
  pushed?: (row: Row) => boolean;
  /** An UPDATE's scan, which below REPEATABLE READ may test a locked row's last committed version. */
  semiConsistent?: boolean;
  /** The partitions left after pruning; absent for all. */
  partitions?: readonly number[];
  /** The caller relies on index order, so partitions are merged rather than read one after another. */
  sorted?: boolean;
  /** The order wanted goes on into the primary-key fields at the end of a secondary index's records. */
  ordersByRowKey?: boolean;
}

export interface Cursor {
  /** The next row, locked as the scan asks. Read no further than the server would: each call may lock. */
  next(): Running<Row | undefined>;
  /** The last row did not match. Below REPEATABLE READ its new locks are released. */
  reject(): void;
  /**
   * The last row is another transaction's, shown unlocked as last committed (`semiConsistent`). If it matches, do not
   * use it: call `next` again, without `reject`, to wait for it and read it properly.
   */
  readonly provisional: boolean;
}
