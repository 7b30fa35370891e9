import { byName } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { Index } from '../../storage/index-tree.js';
import type { IndexRecord, Key, Position } from '../../storage/record.js';
import type { LockReason } from '../../trace/lock.js';
import type { InnoDbContext } from '../context.js';
import { lockForCheck } from './index-entries.js';
import {
  affectedChildren,
  cascadeTo,
  missingParent,
  neededParent,
  parentInUse,
  type Relation,
  restricts,
} from './relations.js';
import { type ForeignKeyChecks, type RowWrite, writeRow } from './row-writes.js';
import { lockTable } from './table-locks.js';

/** Foreign keys as InnoDB checks them: index by index, in the middle of the row's write. */
export const INNODB_CHECKS: ForeignKeyChecks = {
  *beforeEntry(write, index) {
    for (const foreignKey of write.table.definition.foreignKeys) {
      const needed = foreignKey.index === index.address.index && neededParent(write, foreignKey);
      if (!needed) continue;
      const { parent, parentIndex } = needed.relation;
      yield* lockTable(write.context, parent, 0, 'IS', 'intention');
      const found = yield* nextMatch(
        write.context,
        parent.index(parentIndex),
        needed.key,
        undefined,
        'foreign-key-parent',
      );
      if (!found) throw missingParent(write.context, write.table.definition, foreignKey);
    }
  },

  *afterDeleteMark(write, index) {
    for (const { relation, key } of affectedChildren(write).sort((a, b) =>
      byName(a.relation.foreignKey, b.relation.foreignKey),
    )) {
      if (relation.parentIndex === index.address.index) yield* followChildren(write, relation, key);
    }
  },
};

function* followChildren(write: RowWrite, relation: Relation, key: Key): Running<void> {
  const { context } = write;
  const { child, foreignKey } = relation;
  const index = child.index(foreignKey.index);
  const clustered = child.index(child.definition.clustered);
  yield* lockTable(context, child, 0, 'IS', 'intention');
  let last: IndexRecord | undefined;
  for (;;) {
    const record: IndexRecord | undefined = yield* nextMatch(context, index, key, last, 'foreign-key-child');
    if (!record) return;
    if (restricts(write, relation)) throw parentInUse(context, relation);
    yield* lockTable(context, child, 0, 'IX', 'intention');
    yield 'request';
    const rowRecord = clustered.find(clustered.keyOf(record.row));
    last = record;
    if (rowRecord && !lockForCheck(context, clustered, rowRecord, 'X', 'record', 'foreign-key-cascade')) {
      // After a wait InnoDB starts the whole check again, and so meets the children that it has already marked.
      last = undefined;
      yield 'wait';
    } else if (rowRecord && !rowRecord.deleteMarked) yield* writeRow(cascadeTo(write, relation, rowRecord.row));
  }
}

/** Share-locks its way to the next live record with this key, or to the gap where one would be. */
function* nextMatch(
  context: InnoDbContext,
  index: Index,
  key: Key,
  last: IndexRecord | undefined,
  reason: LockReason,
): Running<IndexRecord | undefined> {
  const start: Position = { key, side: -1 };
  const { isolation } = context.transaction.summary;
  const locksGaps =
    isolation === 'REPEATABLE READ' || isolation === 'SERIALIZABLE' || !context.rules.foreignKeyChecksSkipGaps;
  for (let position: Position = last ?? start; ; ) {
    yield 'request';
    const record = index.after(position);
    context.recorder.onRead?.(index, position, record);
    if (!index.startsWith(record, key)) {
      if (locksGaps) lockForCheck(context, index, record, 'S', 'gap', reason);
      return undefined;
    }
    if (!lockForCheck(context, index, record, 'S', record.deleteMarked && locksGaps ? 'next-key' : 'record', reason)) {
      position = start;
      yield 'wait';
    } else if (record.deleteMarked) position = record;
    else return record;
  }
}
