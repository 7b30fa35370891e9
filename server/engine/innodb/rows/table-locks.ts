import type { Running } from '../../running.js';
import type { Table } from '../../storage/table.js';
import type { LockReason, TableMode } from '../../trace/lock.js';
import type { InnoDbContext } from '../context.js';

/** Whether anyone else could meet this table's rows. */
export function sharesRows({ loading }: InnoDbContext, table: Table): boolean {
  return !loading && !table.definition.source.temporary && table.definition.engine === 'innodb';
}

export function* lockTable(
  context: InnoDbContext,
  table: Table,
  part: number,
  mode: TableMode,
  reason: LockReason,
): Running<void> {
  if (!sharesRows(context, table)) return;
  // Under snapshot isolation a SERIALIZABLE transaction has a read view from the first, though it reads by locking.
  if (context.isolatesSnapshots && context.transaction.summary.isolation === 'SERIALIZABLE')
    context.transactions.openView(context.transaction);
  const { address } = table.index(table.definition.clustered, part);
  if (context.locks.lockTable(context.transaction, address, mode, reason) === 'waiting') yield 'wait';
}
