import type { Extent, MetadataMode, RecordMode, TableMode } from './lock.js';

export interface RecordRequest {
  mode: RecordMode;
  extent: Extent;
}

/** Whether a request must wait for another transaction's lock on the same record. */
export function conflicts(request: RecordRequest, held: RecordRequest, onSupremum: boolean): boolean {
  if (held.extent === 'insert-intention') return false;
  if (request.extent === 'insert-intention') return held.extent !== 'record';
  // Gap locks exist only to stop inserts, so any number of them, in any mode, share a gap.
  if (onSupremum || request.extent === 'gap' || held.extent === 'gap') return false;
  return request.mode === 'X' || held.mode === 'X';
}

/** Whether a lock that a transaction holds makes its own request needless. */
export function covers(held: RecordRequest, request: RecordRequest): boolean {
  if (held.extent === 'insert-intention' || request.extent === 'insert-intention') return false;
  if (held.mode === 'S' && request.mode === 'X') return false;
  return held.extent === 'next-key' || held.extent === request.extent;
}

type Relation<Mode extends string> = Record<Mode, readonly Mode[]>;

export const TABLE_CONFLICTS: Relation<TableMode> = {
  IS: ['X'],
  IX: ['S', 'X'],
  S: ['IX', 'X', 'AUTO_INC'],
  X: ['IS', 'IX', 'S', 'X', 'AUTO_INC'],
  AUTO_INC: ['S', 'X', 'AUTO_INC'],
};

/** The requests that each held mode makes needless. */
export const TABLE_COVERS: Relation<TableMode> = {
  IS: ['IS'],
  IX: ['IS', 'IX'],
  S: ['IS', 'S'],
  X: ['IS', 'IX', 'S', 'X', 'AUTO_INC'],
  AUTO_INC: ['AUTO_INC'],
};

const NO_READS: MetadataMode[] = ['SHARED_NO_READ_WRITE', 'EXCLUSIVE'];
const NO_WRITES: MetadataMode[] = ['SHARED_NO_WRITE', ...NO_READS];

/** The granted metadata locks that each request waits for. SHARED and INTENTION_EXCLUSIVE are the server-wide ones. */
export const METADATA_CONFLICTS: Relation<MetadataMode> = {
  INTENTION_EXCLUSIVE: ['SHARED'],
  SHARED: ['INTENTION_EXCLUSIVE', 'EXCLUSIVE'],
  SHARED_READ: NO_READS,
  SHARED_WRITE: ['SHARED_READ_ONLY', ...NO_WRITES],
  SHARED_UPGRADABLE: ['SHARED_UPGRADABLE', ...NO_WRITES],
  SHARED_READ_ONLY: ['SHARED_WRITE', ...NO_READS],
  SHARED_NO_WRITE: ['SHARED_WRITE', 'SHARED_UPGRADABLE', ...NO_WRITES],
  SHARED_NO_READ_WRITE: ['SHARED_READ', 'SHARED_WRITE', 'SHARED_UPGRADABLE', 'SHARED_READ_ONLY', ...NO_WRITES],
  EXCLUSIVE: ['SHARED', 'SHARED_READ', 'SHARED_WRITE', 'SHARED_UPGRADABLE', 'SHARED_READ_ONLY', ...NO_WRITES],
};

/**
 * The waiting metadata locks that each request lets go first, whichever came earlier.
 * A reads a table and stays open; B's ALTER waits for A; C's SELECT, which A would not stop, now waits for B.
 */
export const METADATA_YIELDS_TO: Relation<MetadataMode> = {
  INTENTION_EXCLUSIVE: ['SHARED'],
  SHARED: ['EXCLUSIVE'],
  SHARED_READ: NO_READS,
  SHARED_WRITE: NO_WRITES,
  SHARED_UPGRADABLE: ['EXCLUSIVE'],
  SHARED_READ_ONLY: ['SHARED_WRITE', ...NO_READS],
  SHARED_NO_WRITE: ['EXCLUSIVE'],
  SHARED_NO_READ_WRITE: ['EXCLUSIVE'],
  EXCLUSIVE: [],
};
