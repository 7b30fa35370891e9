import type { LockRow } from '../engine/index.js';
import { decodeRecord, isGuessed, lockDataOf, SUPREMUM_TEXT, type Tables } from './decode.js';
import type { LoggedLock } from './model.js';
import { isOnSupremum, modeTextOf } from './relations.js';

/** A logged lock as a row of `data_locks`. `data` is absent when the log has no dump of the record. */
export interface LoggedLockRow extends LockRow {
  /** `data` was read with no column types. */
  guessed?: true;
  /** The dump shows only the start of a key field, which ends in an ellipsis. */
  cut?: true;
  deleteMarked?: true;
}

/** One row for each record. */
export function lockRowsOf(lock: LoggedLock, session: string, tables: Tables): LoggedLockRow[] {
  const { table, partition, index } = lock;
  const status = lock.waiting ? 'WAITING' : 'GRANTED';
  const row: LoggedLockRow = { kind: 'explicit', session, table, partition, index, mode: modeTextOf(lock), status };
  if (lock.records.length === 0) return [isOnSupremum(lock) ? { ...row, data: SUPREMUM_TEXT } : row];
  return lock.records.map((logged) => {
    const record = decodeRecord(logged, lock, tables);
    return {
      ...row,
      data: lockDataOf(record),
      ...(isGuessed(record) && { guessed: true }),
      ...(record.key.some(({ cut }) => cut) && { cut: true }),
      ...(logged.deleteMarked && { deleteMarked: true }),
    };
  });
}
