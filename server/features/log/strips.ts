/** A log's locks, drawn on their indexes. A log shows only locked records, so what lies between them is a fold. */
import { groupBy } from '../../advice/wording/words.js';
import { type DecodedRecord, decodeRecord, indexOf, type Tables } from '../../deadlock-log/decode.js';
import { keyText } from '../../deadlock-log/lock-words.js';
import type { LoggedLock } from '../../deadlock-log/model.js';
import { isOnSupremum } from '../../deadlock-log/relations.js';
import { comparatorOf } from '../../engine/index.js';
import type { Strip, StripCell, StripMark } from '../../protocol/index.js';

/** Of each held lock, besides the records that someone waits for. */
const MAX_RECORDS = 6;
const UNKNOWN: StripCell = { kind: 'fold', label: '…' };
const COVERS = { record: 'record', gap: 'gap', 'next-key': 'gap-and-record', 'insert-intention': 'insert' } as const;

interface Spot {
  id: string;
  /** Absent when the log has no dump. */
  record: DecodedRecord | undefined;
  supremum: boolean;
}

/** @param locks In the order of the frame's locks. */
export function stripsOf(locks: LoggedLock[], tables: Tables): Strip[] {
  const onIndexes = locks.filter(({ extent }) => extent);
  const groups = groupBy(onIndexes, ({ table, index, partition }) => JSON.stringify([table, index, partition]));
  return [...groups.values()].map((own) => {
    const [{ table, index = '', partition }] = own;
    const waited = new Set(
      own.filter(({ waiting }) => waiting).flatMap((lock) => spotsOf(lock, tables).map(({ id }) => id)),
    );
    const shown = own.map((lock) => spotsOf(lock, tables).filter(({ id }, at) => at < MAX_RECORDS || waited.has(id)));
    const spots = [...new Map(shown.flat().map((spot) => [spot.id, spot])).values()].sort(compareSpots);
    const marks = own.flatMap((lock, at) =>
      (shown[at] ?? []).map(({ id, supremum }): StripMark => {
        const covers = COVERS[lock.extent ?? 'record'];
        const cell = 2 * spots.findIndex((spot) => spot.id === id) + 1;
        return { lock: locks.indexOf(lock), cell, covers: supremum && covers !== 'insert' ? 'gap' : covers };
      }),
    );
    return {
      table,
      index: partition === undefined ? index : `${index} (partition ${partition})`,
      columns: indexOf(own[0], tables(table))?.fields.map(({ column }) => column.name) ?? [],
      cells: [...spots.flatMap((spot) => [UNKNOWN, cellOf(spot)]), ...(spots.at(-1)?.supremum ? [] : [UNKNOWN])],
      marks,
    };
  });
}

function spotsOf(lock: LoggedLock, tables: Tables): Spot[] {
  if (lock.records.length === 0)
    return [{ id: `${lock.page} ${isOnSupremum(lock) ? 1 : '?'}`, record: undefined, supremum: isOnSupremum(lock) }];
  return lock.records.map((logged) => {
    const record = decodeRecord(logged, lock, tables);
    return { id: `${lock.page} ${logged.heapNumber ?? keyText(record)}`, record, supremum: logged.supremum };
  });
}

function cellOf({ record, supremum }: Spot): StripCell {
  if (supremum) return { kind: 'supremum', label: 'supremum' };
  return { kind: 'record', label: record ? keyText(record) : 'not shown', deleteMarked: record?.logged.deleteMarked };
}

/** With no column type, bytes give the order, as they do for all but text. */
function compareSpots(a: Spot, b: Spot): number {
  if (a.supremum || b.supremum) return Number(a.supremum) - Number(b.supremum);
  for (const [at, field] of (a.record?.key ?? []).entries()) {
    const other = b.record?.key[at];
    if (!other) break;
    const order =
      field.column && field.value !== undefined && other.value !== undefined
        ? comparatorOf(field.column.type)(field.value, other.value)
        : compareBytes(field.logged.content, other.logged.content);
    if (order !== 0) return order;
  }
  return 0;
}

function compareBytes(a: Uint8Array | string, b: Uint8Array | string): number {
  if (typeof a === 'string' || typeof b === 'string')
    return Number(typeof b === 'string') - Number(typeof a === 'string');
  const at = a.findIndex((byte, position) => byte !== b[position]);
  return at < 0 ? a.length - b.length : (a[at] ?? 0) - (b[at] ?? -1);
}
