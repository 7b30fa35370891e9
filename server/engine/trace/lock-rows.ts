import type { Lock as LockRow } from '../../protocol/api-types.js';
import { placeOf } from '../catalog/names.js';
import type { TableDefinition } from '../catalog/schema.js';
import { SUPREMUM } from '../storage/record.js';
import { lockDataText, type Value } from '../values/index.js';
import type { Extent } from './lock.js';
import type { Lock, RecordLock } from './trace.js';

export type { LockRow };

const SUFFIXES: Record<Extent, string> = {
  'next-key': '',
  record: ',REC_NOT_GAP',
  gap: ',GAP',
  'insert-intention': ',GAP,INSERT_INTENTION',
};

export function modeText(lock: Lock): string {
  if (lock.kind === 'table' || lock.kind === 'metadata') return lock.mode;
  if (lock.record === SUPREMUM && lock.extent === 'insert-intention') return 'X,INSERT_INTENTION';
  return lock.mode + SUFFIXES[lock.extent];
}

export function lockData({ address, record }: Pick<RecordLock, 'address' | 'record'>): string {
  if (record === SUPREMUM) return 'supremum pseudo-record';
  return address.index.fields
    .map(({ column, prefixLength }, field) => lockDataText(record.key[field] as Value, column.type, prefixLength))
    .join(', ');
}

/** The schema is given only where the name alone would mean another table. */
function tableOf(table: TableDefinition): { table: string; schema?: string } {
  const { name, written, database } = placeOf(table);
  return name === written ? { table: name } : { table: written, schema: database };
}

export function lockRow(lock: Lock, waiting: boolean): LockRow {
  const { session } = lock;
  const mode = modeText(lock);
  const status = waiting ? 'WAITING' : 'GRANTED';
  if (lock.kind === 'metadata')
    return { kind: 'metadata', session, table: lock.name || `(${lock.scope})`, mode, status };
  if (lock.kind === 'table')
    return { kind: 'explicit', session, ...tableOf(lock.table), partition: lock.partition, mode, status };
  const { table, partition, index } = lock.address;
  const kind = lock.kind === 'record' ? 'explicit' : 'implicit';
  return { kind, session, ...tableOf(table), partition, index: index.name, mode, status, data: lockData(lock) };
}
