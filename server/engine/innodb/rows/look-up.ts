import type { IndexDefinition } from '../../catalog/schema.js';
import type { Key } from '../../storage/record.js';
import type { Table } from '../../storage/table.js';
import type { LockReason, RecordMode } from '../../trace/lock.js';
import type { InnoDbContext } from '../context.js';
import { ScanCursor } from './cursor.js';
import type { Cursor } from './scan.js';

/** A locking read by key that the server makes on a statement's behalf. */
export function lookUp(
  context: InnoDbContext,
  table: Table,
  index: IndexDefinition,
  key: Key,
  lock: RecordMode,
  reason: LockReason,
): Cursor {
  const bound = { key, inclusive: true };
  return new ScanCursor(
    context,
    {
      table,
      index,
      method: 'lookup',
      ranges: [{ low: bound, high: bound }],
      backward: false,
      lock,
      policy: 'wait',
      covering: true,
    },
    reason,
  );
}
