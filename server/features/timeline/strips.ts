import { isRecordLock } from '../../advice/explain/neighbours.js';
import { coversGap, coversRecord } from '../../advice/explain/stretches.js';
import { isKeyless, keyText } from '../../advice/wording/keys.js';
import { count, groupBy, unique } from '../../advice/wording/words.js';
import { type IndexAddress, type IndexRecord, type RecordLock, SUPREMUM, type TraceEvent } from '../../engine/index.js';
import type { Strip, StripCell, StripMark } from '../../protocol/index.js';
import { fold, type Piece } from './folding.js';
import type { Instant } from './instant.js';

/** One index at an instant. The supremum stands last in `records`, and `locks` has an entry for each locked record. */
interface Layout {
  address: IndexAddress;
  records: IndexRecord[];
  locks: Map<number, RecordLock[]>;
}

/** The indexes that matter: where someone waits, then where locks were just taken, then the other locked or changed ones. */
export function indexesOf({ story, standing, events, since, subject }: Instant): IndexAddress[] {
  const locks = standing.filter(isRecordLock);
  const explicit = locks.filter((lock) => lock.kind === 'record');
  const inOrder = [
    ...locks.filter((lock) => story.playback.isWaiting(lock)).reverse(),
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
  const records = [...instant.story.playback.index(address).records(), SUPREMUM];
  const here = instant.standing.filter(isRecordLock).filter((lock) => lock.address === address);
  const layout = { address, records, locks: groupBy(here, (lock) => lock.record.heapNumber) };
  const size = records.length - 1;
  const pieces = [...fold(size, telling(instant, layout)), { start: size, end: size + 1 }];
  const { table, index, partition } = address;
  return {
    table: table.name,
    index: partition === undefined ? index.name : `${index.name} (partition ${partition})`,
    columns: columnsOf(address),
    cells: pieces.map((piece) => cellOf(instant, layout, piece)),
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
function* telling({ story, events, focus }: Instant, { address, records, locks }: Layout): Generator<number> {
  const locksAt = (position: number): RecordLock[] => locks.get(records[position]?.heapNumber ?? 0) ?? [];
  const heldAt = (position: number): RecordLock[] =>
    locksAt(position).filter((lock) => !story.playback.isWaiting(lock));
  // A locked gap is drawn with the records at both its ends.
  const withGap = (position: number): number[] =>
    locksAt(position).some(coversGap) ? [position, position - 1] : [position];
  const contested = (lock: RecordLock): boolean => lock === focus || story.playback.isWaiting(lock);
  const locked = [...records.keys()].filter((position) => locksAt(position).length > 0);
  for (const position of locked) if (locksAt(position).some(contested)) yield* withGap(position);

  const written = events.findLast((event) => event.type === 'written' && event.address === address);
  if (written?.type === 'written') yield records.findIndex((record) => record.heapNumber === written.record.heapNumber);

  for (const position of locked) {
    const like = (other: number): boolean => looksAlike(heldAt(other), heldAt(position));
    if (!like(position - 1) || position === records.length - 1) yield* withGap(position);
    else if (!like(position + 1)) yield position;
  }
  if (locked.length === 0) yield* [0, records.length - 2];
}

function looksAlike(first: RecordLock[], second: RecordLock[]): boolean {
  return first.length === second.length && first.every((lock, index) => lookOf(lock) === lookOf(second[index] ?? lock));
}

function lookOf({ kind, mode, extent, session }: RecordLock): string {
  return `${kind} ${mode} ${extent} ${session}`;
}

function locksIn({ records, locks }: Layout, { start, end }: Piece): RecordLock[] {
  return records.slice(start, end).flatMap((record) => locks.get(record.heapNumber) ?? []);
}

function cellOf(instant: Instant, layout: Layout, piece: Piece): StripCell {
  const record = layout.records[piece.start];
  if (!record || piece.end - piece.start > 1) return { kind: 'fold', label: count(piece.end - piece.start, 'record') };
  const arrivals = arrivalsOf(instant, layout.address, locksIn(layout, piece));
  return {
    kind: record === SUPREMUM ? 'supremum' : 'record',
    label: record === SUPREMUM ? 'supremum' : labelOf(layout.address, record),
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

function marksOf({ story, views }: Instant, layout: Layout, piece: Piece, cell: number): StripMark[] {
  const runs = groupBy(locksIn(layout, piece), (lock) => `${story.playback.isWaiting(lock)} ${lookOf(lock)}`);
  const folded = piece.end - piece.start > 1;
  return [...runs.values()].map((run) => ({ lock: views.ofRun(run), cell, covers: coverOf(run[0], folded) }));
}

function coverOf(lock: RecordLock, folded: boolean): StripMark['covers'] {
  if (!coversGap(lock)) return 'record';
  // A fold has gaps inside it too.
  if (folded || coversRecord(lock)) return 'gap-and-record';
  return lock.extent === 'insert-intention' ? 'insert' : 'gap';
}
