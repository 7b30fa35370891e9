import { isRoutine, lockPlace } from '../../advice/explain/lock.js';
import type { Lock, Trace, TraceEvent } from '../../engine/index.js';
import type { Chapter } from './chapters.js';

/** Up to this many, every moment is a stop. Past it, each kind of event keeps only its first and last few. */
const ALL_KEPT = 24;
const FIRST_OF_A_KIND = 3;
const LAST_OF_A_KIND = 1;

/** An instant inside a row: just after one event, or after a run of releases. */
export interface Moment {
  /** The event that it is about. */
  at: number;
  /** How many locks were released together, if it is a release. */
  released: number;
  /** How many moments like it were left out just before it. */
  skipped: number;
}

/** Every statement takes a metadata lock, and it is worth showing only when it makes someone wait. */
export function isBackground(lock: Lock): boolean {
  return lock.kind === 'metadata' && isRoutine(lock);
}

export function momentsOf({ events }: Trace, { firstEvent, endEvent }: Chapter): Moment[] {
  const moments: Moment[] = [];
  for (let at = firstEvent; at < endEvent; at++) {
    const event = events[at];
    if (!event || !isWorthStopping(event, events[at + 1])) continue;
    const last = moments.at(-1);
    const released = event.type === 'released' ? 1 : 0;
    if (last && released && continuesRelease(events[last.at], event)) {
      last.at = at;
      last.released++;
    } else {
      moments.push({ at, released, skipped: 0 });
    }
  }
  return moments.length <= ALL_KEPT ? moments : thinned(events, moments);
}

function isWorthStopping(event: TraceEvent, next: TraceEvent | undefined): boolean {
  if ('lock' in event)
    return !isBackground(event.lock) && !(event.type === 'released' && event.lock.end === 'converted');
  // A write and the implicit lock that it brings are one moment.
  if (event.type === 'written') return !(next?.type === 'granted' && next.lock.kind === 'implicit');
  return event.type === 'removed';
}

function continuesRelease(previous: TraceEvent | undefined, event: TraceEvent): boolean {
  if (previous?.type !== 'released' || event.type !== 'released') return false;
  return previous.lock.session === event.lock.session && previous.lock.end === event.lock.end;
}

function thinned(events: TraceEvent[], moments: Moment[]): Moment[] {
  const kinds = moments.map(({ at }) => kindOf(events[at]));
  const totals = new Map<string, number>();
  for (const kind of kinds) totals.set(kind, (totals.get(kind) ?? 0) + 1);
  const seen = new Map<string, number>();
  const kept: Moment[] = [];
  let skipped = 0;
  moments.forEach((moment, index) => {
    const kind = kinds[index] ?? '';
    const before = seen.get(kind) ?? 0;
    seen.set(kind, before + 1);
    if (before >= FIRST_OF_A_KIND && before < (totals.get(kind) ?? 0) - LAST_OF_A_KIND) {
      skipped++;
    } else {
      kept.push({ ...moment, skipped });
      skipped = 0;
    }
  });
  return kept;
}

function kindOf(event: TraceEvent | undefined): string {
  if (!event) return '';
  if ('lock' in event) return `${event.type} ${event.lock.session} ${event.lock.reason} ${lockPlace(event.lock)}`;
  return 'address' in event ? `${event.type} ${event.address.index.name}` : event.type;
}
