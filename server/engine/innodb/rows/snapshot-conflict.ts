import { ER } from '../../../base/server-errors.js';
import type { IndexAddress } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import { type IndexRecord, SUPREMUM } from '../../storage/record.js';
import type { Extent } from '../../trace/lock.js';
import type { InnoDbContext } from '../context.js';

/**
 * A reads a row, which opens its read view. B changes the row and commits. Under snapshot isolation A may not
 * now lock it, as it would see a version that its view does not have.
 */
export function checkUnchanged(
  context: InnoDbContext,
  address: IndexAddress,
  record: IndexRecord,
  extent: Extent,
): void {
  if (!context.isolatesSnapshots || !address.index.clustered || record === SUPREMUM || extent === 'gap') return;
  const { transaction, transactions } = context;
  const committedAt = transactions.history.committedAt(record.writer);
  if (committedAt === Number.POSITIVE_INFINITY || committedAt <= (transaction.view ?? committedAt)) return;
  transaction.waiter.execution.changedRow = { address, record };
  throw new SqlError(
    ER.CHECKREAD,
    `Record has changed since last read in table '${address.table.name}'; try restarting transaction`,
  );
}
