import { ER } from '../../../base/server-errors.js';
import { entriesOf } from '../../catalog/multi-valued.js';
import type { ForeignKey, Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { Index } from '../../storage/index-tree.js';
import type { Table } from '../../storage/table.js';
import type { InnoDbContext } from '../context.js';
import { insertEntry, rewriteEntry } from './index-entries.js';
import { lockTable, sharesRows } from './table-locks.js';

/**
 * A row is written index by index, and foreign keys are checked somewhere along the way.
 * Where, and with which locks, depends on the server.
 */
export interface ForeignKeyChecks {
  /** Before anything is written. An insert has no `before`, and a delete no `after`. */
  beforeRow?(write: RowWrite): Running<void>;
  beforeEntry?(write: RowWrite, index: Index): Running<void>;
  afterDeleteMark?(write: RowWrite, index: Index): Running<void>;
}

export interface RowWrite {
  context: InnoDbContext;
  table: Table;
  before: Row | undefined;
  after: Row | undefined;
  checks: ForeignKeyChecks;
  /** The row that a REPLACE will put in the place of the one that it deletes. */
  replacement?: Row;
  /** Set when the write is a cascade. */
  cause?: { write: RowWrite; foreignKey: ForeignKey };
}

/** Inserts, updates or deletes one row in all of its table's indexes. */
export function* writeRow(write: RowWrite): Running<void> {
  const { context, table, before, after, checks } = write;
  const from = before && partOf(table, before);
  const to = after && partOf(table, after);
  if (from !== undefined && to !== undefined && from !== to) {
    yield* writeRow({ ...write, before: undefined });
    return yield* writeRow({ ...write, after: undefined });
  }
  const part = (from ?? to) as number;
  // The SQL layer converts an array's members, and refuses unfit ones, before InnoDB is called.
  for (const index of table.definition.indexes) if (index.members && after) entriesOf(index, after);
  if (sharesRows(context, table)) yield* lockTable(context, table, part, 'IX', 'intention');
  for (const definition of table.definition.writeOrder) {
    const index = table.index(definition, part);
    if (definition.members) {
      yield* writeMembers(write, index);
      continue;
    }
    if (before && after && hasSameKey(index, before, after)) {
      if (definition.clustered) yield* rewriteEntry(context, index, after, false);
      continue;
    }
    if (before) {
      yield* rewriteEntry(context, index, before, true);
      if (checks.afterDeleteMark) yield* checks.afterDeleteMark(write, index);
    }
    if (after) {
      if (checks.beforeEntry) yield* checks.beforeEntry(write, index);
      yield* insertEntry(context, index, after);
    }
  }
  table.rowCount = Math.max(0, table.rowCount + Number(!before) - Number(!after));
}

/** In a multi-valued index, the members that stay are left alone. */
function* writeMembers({ context, before, after }: RowWrite, index: Index): Running<void> {
  const [old, fresh] = [before, after].map((row) => (row ? entriesOf(index.address.index, row) : [])) as [Row[], Row[]];
  const isAmong = (entries: Row[], entry: Row): boolean => entries.some((other) => hasSameKey(index, entry, other));
  for (const entry of old) if (!isAmong(fresh, entry)) yield* rewriteEntry(context, index, entry, true);
  for (const entry of fresh) if (!isAmong(old, entry)) yield* insertEntry(context, index, entry);
}

export function partOf({ definition }: Table, row: Row): number {
  const part = definition.partitioning ? definition.partitioning.locate(row) : 0;
  if (part === undefined)
    throw new SqlError(ER.NO_PARTITION_FOR_GIVEN_VALUE, 'Table has no partition for value from column_list');
  return part;
}

/** The row as it stands now; undefined if this statement has deleted it already. */
export function currentRow(table: Table, row: Row): Row | undefined {
  const clustered = table.index(table.definition.clustered, partOf(table, row));
  const record = clustered.find(clustered.keyOf(row));
  return record?.deleteMarked === false ? record.row : undefined;
}

/** By the whole columns' bytes, not by collation or prefix: 'a' to 'A' rewrites an entry. */
function hasSameKey({ address }: Index, before: Row, after: Row): boolean {
  return address.index.fields.every(({ column }) => before[column.position] === after[column.position]);
}
