import type { Row, TableDefinition } from '../catalog/schema.js';
import type { InnoDbContext } from '../innodb/context.js';
import { DuplicateKey } from '../innodb/rows/index-entries.js';
import type { RowWrite } from '../innodb/rows/row-writes.js';
import type { Cursor, Scan } from '../innodb/rows/scan.js';
import { settledRecord } from '../innodb/transactions/history.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { endOf, type Index, startOf } from '../storage/index-tree.js';
import { type KeyRange, type Position, SUPREMUM } from '../storage/record.js';
import type { Recorder } from '../trace/recorder.js';

// MyISAM and MEMORY: no row locks, no versions and no undo. A statement locks the whole table until it ends.

/** The metadata modes that conflict as these engines' own locks do. MyISAM lets one INSERT run beside readers. */
const MODES = { read: 'SHARED_READ', append: 'SHARED_NO_WRITE', write: 'EXCLUSIVE' } as const;

export function* lockWholeTable(frame: StatementFrame, table: TableDefinition, use: 'read' | 'write'): Running<void> {
  const { statement, session } = frame;
  if (table.engine === 'innodb' || table.source.temporary || session.lockedTables || frame.inside) return;
  const appends =
    table.engine === 'myisam' && statement.kind === 'insert' && !statement.replace && !statement.onDuplicate;
  const mode = MODES[use === 'write' && appends ? 'append' : use];
  yield* frame.lockMetadata({
    scope: 'contents',
    name: table.name,
    mode,
    reason: 'whole-table-engine',
    duration: 'statement',
  });
}

/** Writes a row for good, and for all to see at once. */
export function writeUnversioned({ context, table, before, after }: RowWrite): void {
  const indexes = table.definition.indexes.map((definition) => table.index(definition));
  if (after) for (const index of indexes) refuseDuplicate(context, index, before, after);
  for (const index of indexes) {
    const old = before && index.find(index.keyOf(before));
    if (old) {
      index.remove(old);
      if (!context.loading) context.recorder.changed('removed', index.address, old);
    }
    if (!after) continue;
    const record = settledRecord(index, after);
    index.put(record);
    if (!context.loading) context.recorder.changed('written', index.address, record);
  }
  table.rowCount += Number(!before) - Number(!after);
  if (!table.definition.source.temporary) context.transaction.wroteWithoutUndo = true;
}

function refuseDuplicate(context: InnoDbContext, index: Index, before: Row | undefined, after: Row): void {
  const { unique, parts } = index.address.index;
  const key = index.keyOf(after).slice(0, parts.length);
  const found = unique && !key.includes(null) ? index.find(key) : undefined;
  if (found && !(before && index.startsWith(found, index.keyOf(before))))
    throw new DuplicateKey(index.address, key, context);
}

/** Reads the rows as they stand, whatever the isolation level. */
export class UnversionedCursor implements Cursor {
  readonly provisional = false;
  private readonly index: Index;
  /** The next range stands last. */
  private readonly ranges: KeyRange[];
  private position: Position | undefined;

  constructor(
    private readonly recorder: Recorder,
    private readonly scan: Scan,
  ) {
    this.index = scan.table.index(scan.index);
    this.ranges = scan.backward ? [...scan.ranges] : scan.ranges.toReversed();
  }

  reject(): void {}

  // biome-ignore lint/correctness/useYield: it never pauses, but stands where a locking read would
  *next(): Running<Row | undefined> {
    const { index, ranges, scan } = this;
    for (let range = ranges.at(-1); range; range = ranges.at(-1)) {
      const [start, end] = [startOf(range), endOf(range)];
      if (!this.position) this.recorder.onRead?.(index, start, end);
      const record = scan.backward ? index.before(this.position ?? end) : index.after(this.position ?? start);
      const isWithin =
        record && record !== SUPREMUM && index.compare(record, start) > 0 && index.compare(record, end) < 0;
      this.position = isWithin ? record : undefined;
      if (!isWithin) ranges.pop();
      else if (scan.pushed?.(record.row) ?? true) return record.row;
    }
    return undefined;
  }
}
