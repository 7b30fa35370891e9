import { isRecordLock } from '../../advice/explain/neighbours.js';
import { count, groupBy } from '../../advice/wording/words.js';
import { type Lock, lockRow } from '../../engine/index.js';
import type { LockTableRow } from '../../protocol/index.js';
import type { Instant } from './instant.js';
import { isBackground } from './moments.js';

/** More like rows than this are told as one. */
const LONGEST_RUN = 8;

interface Run {
  locks: [Lock, ...Lock[]];
  change: LockTableRow['change'];
}

/** The locks that stand, and those that went since the frame before, by session and in the order of their requests. */
export function lockTableOf(instant: Instant): LockTableRow[] {
  const { story, standing, events, since } = instant;
  const waiting = standing.filter((lock) => story.playback.isWaiting(lock));
  const inTheWay = new Set(waiting.flatMap((lock) => story.playback.blockers(lock)));
  const shown = standing.filter((lock) => !isBackground(lock) || inTheWay.has(lock));
  const gone = events.flatMap((event) => (event.type === 'released' && !isBackground(event.lock) ? [event.lock] : []));
  const runs = [
    ...runsOf(instant, shown, (lock) => standingChange(instant, lock)),
    ...runsOf(instant, gone, (lock) => (lock.requestedAt >= since ? 'came-and-went' : 'went')),
  ];
  const lane = ({ locks }: Run): number => story.sessions.indexOf(locks[0].session);
  runs.sort((a, b) => lane(a) - lane(b) || a.locks[0].requestedAt - b.locks[0].requestedAt);
  return runs.map((run) => rowOf(instant, run));
}

function standingChange({ story, since }: Instant, lock: Lock): Run['change'] {
  if (lock.requestedAt >= since) return 'came';
  return !story.playback.isWaiting(lock) && (lock.grantedAt ?? -1) >= since ? 'granted' : undefined;
}

function runsOf({ story }: Instant, locks: Lock[], changeOf: (lock: Lock) => Run['change']): Run[] {
  const likeness = (lock: Lock): string =>
    `${lock.session} ${lock.kind} ${lock.mode} ${changeOf(lock)} ${story.playback.isWaiting(lock)} ` +
    (isRecordLock(lock) ? `${lock.extent} ${lock.record.side}` : lock.requestedAt);
  const byIndex = groupBy(locks, (lock) => isRecordLock(lock) && lock.address);
  return [...byIndex.values()]
    .flatMap((ofIndex) => [...groupBy(ofIndex, likeness).values()])
    .flatMap((alike) => (alike.length > LONGEST_RUN ? [alike] : alike.map((lock): Run['locks'] => [lock])))
    .map((run) => ({ locks: run, change: changeOf(run[0]) }));
}

function rowOf({ story, views }: Instant, { locks, change }: Run): LockTableRow {
  const waiting = story.playback.isWaiting(locks[0]);
  const { kind, table, partition, index = '', mode, status, data = '' } = lockRow(locks[0], waiting);
  const last = lockRow(locks.at(-1) ?? locks[0], waiting);
  return {
    lock: views.ofRun(locks),
    table: partition === undefined ? table : `${table} (${partition})`,
    index,
    mode,
    status,
    data: locks.length > 1 ? `${data} … ${last.data} (${count(locks.length, 'lock')})` : data,
    listed: kind === 'explicit',
    change,
  };
}
