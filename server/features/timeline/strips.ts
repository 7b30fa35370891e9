import { isRecordLock } from '../../advice/explain/neighbours.js';
import { coversGap, coversRecord } from '../../advice/explain/stretches.js';
import { isKeyless, keyText } from '../../advice/wording/keys.js';
import { count, unique } from '../../advice/wording/words.js';
import {
  type IndexAddress,
  type IndexRecord,
  type Lock,
  type RecordLock,
  SUPREMUM,
  type TraceEvent,
} from '../../engine/index.js';
import type { Strip, StripCell, StripMark } from '../../protocol/index.js';
import { firstOf, groupAlike, lastOf, looksLike } from './alike.js';
import { fold, type Piece } from './folding.js';
import type { Instant } from './instant.js';
import type { Layout } from './layout.js';

/** The indexes that matter: where someone waits, then where locks were just taken, then the other locked or changed ones. */
export function indexesOf({ story, standing, waiting, events, since, subject }: Instant): IndexAddress[] {
  const batches = standing.toSorted((a, b) => firstOf(a).requestedAt - firstOf(b).requestedAt);
  const locks = batches.map(lastOf).filter(isRecordLock);
  const explicit = locks.filter((lock) => lock.kind === 'record');
  const inOrder = [
    ...waiting.filter(isRecordLock).reverse(),
    ...explicit.filter((lock) => lock.requestedAt >= since),
    ...explicit,
    ...locks,
  ];
  const addresses = unique([addressOf(subject), ...inOrder.map((lock) => lock.address), ...events.map(addressOf)]);
  return addresses
    .filter((address) => address !== undefined)
    .filter((address) => story.playback.database.index(address));
}

function addressOf(event: TraceEvent | undefined): IndexAddress | undefined {
  if (event && 'lock' in event) return isRecordLock(event.lock) ? event.lock.address : undefined;
  return event && 'address' in event ? event.address : undefined;
}

export function stripOf(instant: Instant, address: IndexAddress): Strip {
  const layout = instant.story.standing.layoutOf(address);
  const size = layout.records.length - 1;
  const pieces = [...fold(size, telling(instant, address, layout)), { start: size, end: size + 1 }];
  const { table, index, partition } = address;
  return {
    table: table.name,
    index: partition === undefined ? index.name : `${index.name} (partition ${partition})`,
    columns: columnsOf(address),
    cells: pieces.map((piece) => cellOf(instant, address, layout, piece)),
    marks: pieces.flatMap((piece, cell) => marksOf(instant, layout, piece, cell)),
  };
}

function columnsOf(address: IndexAddress): string[] {
  if (isKeyless(address)) return ['insertion'];
  return address.index.fields
    .filter(({ column }) => column.hidden !== 'row-id')
    .map(
      ({ column, descending }) =>
        `${column.hidden === 'functional' ? 'an expression' : column.name}${descending ? ' DESC' : ''}`,
    );
}

/** The positions most worth drawing: where someone waits, what just changed, and where the locking changes. */
function* telling(
  { story, waiting, events, focus }: Instant,
  address: IndexAddress,
  layout: Layout,
): Generator<number> {
  const heldAt = (position: number): RecordLock[] =>
    layout.locksAt(position).filter((lock) => !story.playback.isWaiting(lock));
  // A locked gap is drawn with the records at both its ends.
  const withGap = (position: number): number[] =>
    layout.locksAt(position).some(coversGap) ? [position, position - 1] : [position];
  const contested = [...waiting, ...(focus ? [focus] : [])]
    .filter(isRecordLock)
    .flatMap((lock) => (lock.address === address ? (layout.positionOf(lock.record) ?? []) : []));
  yield* contested.sort((a, b) => a - b).flatMap(withGap);

  const written = events.findLast((event) => event.type === 'written' && event.address === address);
  if (written?.type === 'written') yield layout.positionOf(written.record) ?? -1;

  const supremum = layout.records.length - 1;
  for (const { start, end } of layout.segments) {
    for (const position of new Set([start, end - 1])) {
      const like = (other: number): boolean => looksAlike(heldAt(other), heldAt(position));
      if (!like(position - 1) || position === supremum) yield* withGap(position);
      else if (!like(position + 1)) yield position;
    }
  }
  if (layout.segments.length === 0) yield* [0, supremum - 1];
}

function looksAlike(first: RecordLock[], second: RecordLock[]): boolean {
  return first.length === second.length && first.every((lock, index) => looksLike(lock, second[index] ?? lock));
}

function cellOf(instant: Instant, address: IndexAddress, layout: Layout, piece: Piece): StripCell {
  const record = layout.records[piece.start];
  if (!record || piece.end - piece.start > 1) return { kind: 'fold', label: count(piece.end - piece.start, 'record') };
  const arrivals = arrivalsOf(instant, address, layout.locksAt(piece.start));
  return {
    kind: record === SUPREMUM ? 'supremum' : 'record',
    label: record === SUPREMUM ? 'supremum' : labelOf(address, record),
    deleteMarked: record.deleteMarked || undefined,
    arrivals: arrivals.length > 0 ? arrivals : undefined,
  };
}

function arrivalsOf({ story }: Instant, address: IndexAddress, locks: RecordLock[]): Required<StripCell>['arrivals'] {
  const { compare } = story.playback.index(address);
  return locks
    .flatMap((lock) =>
      lock.inserting && story.playback.isWaiting(lock) ? [{ lock, key: lock.inserting, side: 0 as const }] : [],
    )
    .sort(compare)
    .map(({ lock, key }) => ({
      session: story.sessions.indexOf(lock.session),
      label: isKeyless(address) ? 'new row' : labelOf(address, { key }),
    }));
}

/** Without its brackets, since beside intervals a key such as (15, 20) would read as one. */
function labelOf(address: IndexAddress, record: Pick<IndexRecord, 'key'>): string {
  return keyText(address, record, true).replace(/^\((.*)\)$/, '$1');
}

function marksOf({ story: { playback }, views }: Instant, layout: Layout, piece: Piece, cell: number): StripMark[] {
  const areAlike = (a: Lock, b: Lock): boolean => looksLike(a, b) && playback.isWaiting(a) === playback.isWaiting(b);
  const runs = groupAlike(layout.batchesIn(piece), (a, b) => areAlike(firstOf(a), firstOf(b)));
  const folded = piece.end - piece.start > 1;
  return runs.map((run) => ({ lock: views.ofRun(run), cell, covers: coverOf(firstOf(run[0]), folded) }));
}

function coverOf(lock: RecordLock, folded: boolean): StripMark['covers'] {
  if (!coversGap(lock)) return 'record';
  // A fold has gaps inside it too.
  if (folded || coversRecord(lock)) return 'gap-and-record';
  return lock.extent === 'insert-intention' ? 'insert' : 'gap';
}
