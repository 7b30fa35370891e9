import { isRecordLock } from '../../advice/explain/neighbours.js';
import { count } from '../../advice/wording/words.js';
import { type Lock, lockRow } from '../../engine/index.js';
import type { LockTableRow } from '../../protocol/index.js';
import { areTwins, type Batch, batchOf, firstOf, groupAlike, lastOf, locksOf, looksLike, sizeOf } from './alike.js';
import type { Instant } from './instant.js';
import { isBackground } from './moments.js';

/** More like rows than this are told as one. */
const LONGEST_RUN = 8;

interface LockGroup {
  batches: [Batch, ...Batch[]];
  change: LockTableRow['change'];
}

/** The locks that stand, and those that went since the frame before, by session and in the order of their requests. */
export function lockTableOf(instant: Instant): LockTableRow[] {
  const { story, standing, waiting, events, since } = instant;
  const inTheWay = new Set(waiting.flatMap((lock) => story.playback.blockers(lock)));
  const shown = standing.filter((batch) => !isBackground(firstOf(batch)) || inTheWay.has(firstOf(batch)));
  const gone = events.flatMap((event) => (event.type === 'released' && !isBackground(event.lock) ? [event.lock] : []));
  const runs = [
    ...groupsOf(instant, shown, (lock) => standingChange(instant, lock)),
    ...groupsOf(instant, groupAlike(gone, areTwins).map(batchOf), (lock) =>
      lock.requestedAt >= since ? 'came-and-went' : 'went',
    ),
  ];
  const first = ({ batches }: LockGroup): Lock => firstOf(batches[0]);
  const lane = (run: LockGroup): number => story.sessions.indexOf(first(run).session);
  runs.sort((a, b) => lane(a) - lane(b) || first(a).requestedAt - first(b).requestedAt);
  return runs.map((run) => rowOf(instant, run));
}

function standingChange({ story, since }: Instant, lock: Lock): LockGroup['change'] {
  if (lock.requestedAt >= since) return 'came';
  return !story.playback.isWaiting(lock) && (lock.grantedAt ?? -1) >= since ? 'granted' : undefined;
}

function groupsOf(
  { story: { playback } }: Instant,
  batches: Batch[],
  changeOf: (lock: Lock) => LockGroup['change'],
): LockGroup[] {
  const changedAlike = (a: Lock, b: Lock): boolean => changeOf(a) === changeOf(b);
  const byChange = batches.flatMap((batch) =>
    changedAlike(firstOf(batch), lastOf(batch)) ? batch : groupAlike(locksOf(batch), changedAlike).map(batchOf),
  );
  const side = (lock: Lock): unknown => isRecordLock(lock) && lock.record.side;
  const areAlike = (a: Lock, b: Lock): boolean =>
    looksLike(a, b) && side(a) === side(b) && changedAlike(a, b) && playback.isWaiting(a) === playback.isWaiting(b);
  const singly = (alike: Batch[]): LockGroup['batches'][] => alike.flatMap(locksOf).map((lock) => [batchOf([lock])]);
  return groupAlike(byChange, (a, b) => areAlike(firstOf(a), firstOf(b)))
    .flatMap((alike) => (sizeOf(alike) > LONGEST_RUN ? [alike] : singly(alike)))
    .map((run) => ({ batches: run, change: changeOf(firstOf(run[0])) }));
}

function rowOf({ story, views }: Instant, { batches, change }: LockGroup): LockTableRow {
  const [first, size] = [firstOf(batches[0]), sizeOf(batches)];
  const waiting = story.playback.isWaiting(first);
  const { kind, table, partition, index = '', mode, status, data = '' } = lockRow(first, waiting);
  const last = lockRow(lastOf(batches.at(-1) ?? batches[0]), waiting);
  return {
    lock: views.ofRun(batches),
    table: partition === undefined ? table : `${table} (${partition})`,
    index,
    mode,
    status,
    data: size > 1 ? `${data} … ${last.data} (${count(size, 'lock')})` : data,
    listed: kind === 'explicit',
    change,
  };
}
