import { ER } from '../../../base/server-errors.js';
import type { IndexAddress, Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { Index } from '../../storage/index-tree.js';
import { type IndexRecord, type Key, SUPREMUM } from '../../storage/record.js';
import type { Extent, LockReason, RecordMode } from '../../trace/lock.js';
import { displayText, encodeField, type Value } from '../../values/index.js';
import type { InnoDbContext } from '../context.js';
import type { Content } from '../transactions/transactions.js';
import { checkUnchanged } from './snapshot-conflict.js';

export class DuplicateKey extends SqlError {
  constructor(
    readonly address: IndexAddress,
    readonly key: Key,
    { errorsNameTheKeysTable }: InnoDbContext,
  ) {
    const { table, index } = address;
    const values = index.parts.map(({ column }, part) => displayText(key[part] as Value, column.type)).join('-');
    super(
      ER.DUP_ENTRY,
      `Duplicate entry '${values}' for key '${errorsNameTheKeysTable ? `${table.name}.` : ''}${index.name}'`,
    );
  }
}

/** Puts a row's entry into one index. After any wait it starts again, as the index may have changed. */
export function* insertEntry(context: InnoDbContext, index: Index, row: Row): Running<void> {
  const content = { key: index.keyOf(row), row, deleteMarked: false };
  const uniqueKey = uniqueKeyOf(index, content.key);
  for (;;) {
    if (context.mayBeOvertaken) yield 'request';
    let next = uniqueKey && index.after({ key: uniqueKey, side: -1 });
    // The duplicate check runs only when an equal key exists, delete-marked or not.
    if (next && uniqueKey && index.startsWith(next, uniqueKey)) {
      if (!passesDuplicateCheck(context, index, uniqueKey, next)) {
        yield 'wait';
        continue;
      }
      // In a secondary index the check and the insert are two visits to the page, and another session can come between.
      if (!index.address.index.clustered && context.mayBeOvertaken) yield 'request';
      next = undefined;
    }
    if (place(context, index, content, next)) return;
    yield 'wait';
  }
}

/** `known` is the record that will follow the new one, if a search has found it. False if it must wait. */
function place(context: InnoDbContext, index: Index, content: Content, known: IndexRecord | undefined): boolean {
  const { transaction, locks, transactions, loading } = context;
  // The set-up meets no lock, and no delete mark but its own, so it need not look first.
  if (loading && !transaction.hasDeleteMarked) {
    transactions.write(transaction, index, undefined, content);
    return true;
  }
  const next = known ?? index.after({ key: content.key, side: -1 });
  // A delete-marked record with the very same key is brought back, so no gap is entered.
  const twin = index.startsWith(next, content.key) ? next : undefined;
  if (locks.checkWrite(transaction, index.address, next, twin ? undefined : content.key) === 'waiting') return false;
  const record = transactions.write(transaction, index, twin, content);
  if (!twin) locks.recordInserted(index.address, record, next);
  return true;
}

/** Changes a record where it stands: its row, or its delete mark. */
export function* rewriteEntry(context: InnoDbContext, index: Index, row: Row, deleteMarked: boolean): Running<void> {
  const key = index.keyOf(row);
  // The clustered record was locked by the search that found it.
  if (!index.address.index.clustered && context.mayBeOvertaken) yield 'request';
  while (context.locks.checkWrite(context.transaction, index.address, index.find(key) as IndexRecord) === 'waiting')
    yield 'wait';
  const before = index.find(key) as IndexRecord;
  context.transactions.write(context.transaction, index, before, { key, row, deleteMarked });
  const { locks } = context;
  if (!deleteMarked && locks.hasWaiters(index.address, before) && changesSize(index, before.row, row))
    locks.recordResized(index.address, before);
}

function changesSize({ address }: Index, before: Row, after: Row): boolean {
  return address.table.columns.some(({ position, type, generated }) => {
    const [old, value] = [before[position] as Value, after[position] as Value];
    if (old === value || generated?.stored === false) return false;
    return old === null || value === null || encodeField(old, type).length !== encodeField(value, type).length;
  });
}

/** Takes the lock of a constraint check. False if it must be waited for. */
export function lockForCheck(
  context: InnoDbContext,
  index: Index,
  record: IndexRecord,
  mode: RecordMode,
  extent: Extent,
  reason: LockReason,
): boolean {
  const { address } = index;
  if (context.loading || address.table.source.temporary) return true;
  context.transaction.checkedConstraint = true;
  checkUnchanged(context, address, record, extent);
  return context.locks.lockRecord(context.transaction, { address, record, mode, extent, reason }) !== 'waiting';
}

/** What must not repeat. Undefined if the index is not unique, or the key has a NULL. */
function uniqueKeyOf({ address }: Index, key: Key): Key | undefined {
  const { unique, parts } = address.index;
  if (!unique) return undefined;
  const uniqueKey = parts.length === key.length ? key : key.slice(0, parts.length);
  return uniqueKey.includes(null) ? undefined : uniqueKey;
}

/** Locks the records with this key, from the first on, and fails on a live one. False if a lock must be waited for. */
function passesDuplicateCheck(context: InnoDbContext, index: Index, uniqueKey: Key, first: IndexRecord): boolean {
  const { clustered } = index.address.index;
  const mode = context.transaction.overwritesDuplicates ? 'X' : 'S';
  let record = first;
  for (; index.startsWith(record, uniqueKey); record = index.after(record)) {
    if (!lockForCheck(context, index, record, mode, clustered ? 'record' : 'next-key', 'duplicate-check')) return false;
    if (!record.deleteMarked) throw new DuplicateKey(index.address, uniqueKey, context);
    if (clustered) return true;
  }
  const gapOnly = record === SUPREMUM || (mode === 'S' && context.rules.duplicateCheckEndsOnGap);
  return lockForCheck(context, index, record, mode, gapOnly ? 'gap' : 'next-key', 'duplicate-check-end');
}
