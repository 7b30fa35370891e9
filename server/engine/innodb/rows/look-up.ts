import type { IndexDefinition } from '../../catalog/schema.js';
import type { Cursor } from '../../query/context.js';
import type { StatementRun } from '../../sessions/frame.js';
import type { Key } from '../../storage/record.js';
import type { Table } from '../../storage/table.js';
import type { LockReason, RecordMode } from '../../trace/lock.js';

/** A locking read by key that the server makes on a statement's behalf. */
export function lookUp(
  run: StatementRun,
  table: Table,
  index: IndexDefinition,
  key: Key,
  lock: RecordMode,
  reason: LockReason,
): Cursor {
  const bound = { key, inclusive: true };
  return run.scan(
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
