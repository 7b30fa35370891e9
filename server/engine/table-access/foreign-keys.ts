import type { Row } from '../catalog/schema.js';
import { lookUp } from '../innodb/rows/look-up.js';
import {
  affectedChildren,
  cascadeTo,
  differsIn,
  missingParent,
  neededParent,
  parentInUse,
  restricts,
} from '../innodb/rows/relations.js';
import { type ForeignKeyChecks, type RowWrite, writeRow } from '../innodb/rows/row-writes.js';
import type { Running } from '../running.js';

/** Foreign keys as the SQL layer checks them: ordinary locking reads, before the row is written. */
export const SQL_LAYER_CHECKS: ForeignKeyChecks = { beforeRow: checkRow };

function* checkRow(write: RowWrite): Running<void> {
  yield* followChildren(write);
  yield* checkParents(write);
}

function* checkParents(write: RowWrite): Running<void> {
  const { context, table, before, after } = write;
  for (const foreignKey of table.definition.foreignKeys) {
    if (before && after && !differsIn(foreignKey.columns, before, after)) continue;
    const needed = neededParent(write, foreignKey);
    if (!needed) continue;
    const { parent, parentIndex, parentColumns } = needed.relation;
    const isOwnParent =
      parent === table && parentColumns.every(({ position }, part) => after?.[position] === needed.key[part]);
    if (isOwnParent) continue;
    const found = yield* lookUp(context, parent, parentIndex, needed.key, 'S', 'foreign-key-parent').next();
    if (!found) throw missingParent(context, table.definition, foreignKey);
  }
}

function* followChildren(write: RowWrite): Running<void> {
  const { context, before, replacement } = write;
  for (const { relation, key } of affectedChildren(write)) {
    const { child, foreignKey } = relation;
    // REPLACE leaves alone the children of a key that it is about to put back.
    if (before && replacement && !differsIn(relation.parentColumns, before, replacement)) continue;
    if (restricts(write, relation)) {
      if (yield* lookUp(context, child, foreignKey.index, key, 'S', 'foreign-key-child').next())
        throw parentInUse(context, relation);
      continue;
    }
    const children = lookUp(context, child, foreignKey.index, key, 'X', 'foreign-key-cascade');
    for (let row = yield* children.next(); row; row = yield* children.next()) {
      if (isBeingDeleted(row, write)) continue;
      const cascade = cascadeTo(write, relation, row);
      yield* checkRow(cascade);
      yield* writeRow(cascade);
    }
  }
}

/** Rows that refer to each other in a ring are deleted once. */
function isBeingDeleted(row: Row, write: RowWrite | undefined): boolean {
  return write !== undefined && ((write.before === row && !write.after) || isBeingDeleted(row, write.cause?.write));
}
