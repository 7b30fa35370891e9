/** What the lock table's and the indexes' events add to a turn's footprint. */

import {
  covers,
  type HeldMetadataLock,
  INDEX_START,
  type Index,
  type IndexAddress,
  type IndexRecord,
  type Instance,
  type Lock,
  type Position,
  type QueuedLock,
  type RecordLock,
  SUPREMUM,
  type TraceEvent,
  waitsFor,
} from '../../engine/index.js';
import { type Footprint, USE } from './footprint.js';

type Request = Pick<RecordLock, 'address' | 'record' | 'mode' | 'extent' | 'inserting'>;

export function counterOf(table: string): string {
  return `auto-increment ${table}`;
}

/** How many records the optimizer finds in a table and in its ranges. */
export function sizeOf(table: string): string {
  return `size ${table}`;
}

/** A request that a lock already held makes needless depends on nobody. */
export function noteRequest(footprint: Footprint, instance: Instance, request: Request): void {
  if (request.extent === 'insert-intention') return;
  const session = instance.recorder.actor?.session;
  const locks = instance.locks.locksOn(request.address, request.record) as RecordLock[];
  if (!locks.some((held) => held.session === session && covers(held, request)))
    noteRecordLock(footprint, instance, request);
}

export function noteEvent(footprint: Footprint, instance: Instance, event: TraceEvent): void {
  if ('lock' in event) noteLock(footprint, instance, event.lock, event.type === 'waited');
  else if (event.type === 'written') noteWrite(footprint, instance, event.address, event.record);
  else if (event.type === 'removed') noteRemoval(footprint, instance, event.address, event.record);
}

function noteLock(footprint: Footprint, instance: Instance, lock: Lock, waits: boolean): void {
  if (lock.kind === 'metadata') {
    footprint.global ||= (lock as HeldMetadataLock).queue.obtrusive > 0 || lock.grantedAt !== lock.requestedAt;
    return;
  }
  const { waiting } = (lock as QueuedLock).queue;
  // With two sessions, two waits are the same deadlock in either order, and there is nobody to choose between.
  if (instance.sessions.size > 2) noteWaitGraph(footprint, instance, lock as QueuedLock, waits);
  if (lock.kind === 'table') {
    if (lock.mode === 'AUTO_INC') footprint.touch(counterOf(lock.table.name), USE.write);
    else footprint.global ||= lock.mode === 'S' || lock.mode === 'X' || waits;
    return;
  }
  noteRecordLock(footprint, instance, lock);
  // Even a gap lock makes an implicit lock explicit, and that one outlives the undoing of its statement.
  const index = lock.kind === 'implicit' && instance.database.index(lock.address);
  if (index) footprint.touchIndex(index, USE.enter, lock.record);
  // A release asks again, for each waiter, whether anything still stops it.
  if (lock.end !== undefined) for (const waiter of waiting) noteRecordLock(footprint, instance, waiter as RecordLock);
}

/** Who else waits decides whether a wait closes a cycle, and which of several waiters is granted first. */
function noteWaitGraph(footprint: Footprint, { sessions }: Instance, lock: QueuedLock, waits: boolean): void {
  const { queue, reason } = lock;
  const waitOf = (session: string): string => `wait ${session}`;
  const ahead = waits ? queue.all().filter((other) => waitsFor(lock, other)) : [];
  if (waits) footprint.touch(waitOf(lock.session), USE.write);
  for (const { session } of ahead) footprint.touch(waitOf(session), USE.read);
  const looksFurther = waits
    ? ahead.some(({ owner }) => owner.waiting)
    : queue.waiting.length > 0 && (reason.startsWith('inherited') || sessions.size > 3);
  if (looksFurther) for (const session of sessions.keys()) footprint.touch(waitOf(session), USE.read);
}

function noteRecordLock(footprint: Footprint, { database }: Instance, request: Request): void {
  const { record, mode, extent, inserting } = request;
  const index = database.index(request.address);
  if (!index) return;
  if (extent === 'insert-intention') {
    footprint.touchIndex(index, USE.enter, inserting ? { key: inserting, side: 0 } : below(index, record), record);
    return;
  }
  if (extent !== 'record' || record === SUPREMUM) footprint.touchIndex(index, USE.gap, below(index, record), record);
  if (extent !== 'gap' && record !== SUPREMUM)
    footprint.touchIndex(index, mode === 'X' ? USE.exclusive : USE.shared, record);
}

function noteWrite(footprint: Footprint, { database }: Instance, address: IndexAddress, record: IndexRecord): void {
  const index = database.index(address);
  if (!index) return;
  if (record.previous) {
    // A row is read only once its lock is had, but a secondary record's delete mark decides which lock is asked for.
    if (!address.index.clustered) footprint.touchIndex(index, USE.exclusive, record);
    return;
  }
  const { unique, parts } = address.index;
  const uniqueKey = record.key.slice(0, parts.length);
  // The duplicate check has looked at the place of every record with this unique key.
  const key = unique && !uniqueKey.includes(null) ? uniqueKey : record.key;
  footprint.touchIndex(index, USE.write, { key, side: -1 }, { key, side: 1 });
  footprint.touch(sizeOf(address.table.name), USE.add);
}

/** Two gaps become one, and the locks on the upper one now cover both. */
function noteRemoval(footprint: Footprint, { database }: Instance, address: IndexAddress, record: IndexRecord): void {
  const index = database.index(address);
  if (index) footprint.touchIndex(index, USE.write, below(index, record), index.after(record));
  footprint.touch(sizeOf(address.table.name), USE.add);
}

function below(index: Index, record: IndexRecord): Position {
  return index.before(record) ?? INDEX_START;
}
