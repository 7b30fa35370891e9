import { type IndexRecord, type Lock, Playback, type RecordLock, SUPREMUM, type Trace } from '../../engine/index.js';

/** A lock names only the record above its gap. This gives the one below, or undefined at the start of the index. */
export type RecordBelow = (lock: RecordLock) => IndexRecord | undefined;

export function isRecordLock(lock: Lock): lock is RecordLock {
  return lock.kind === 'record' || lock.kind === 'implicit';
}

export function belowNow(now: Playback): RecordBelow {
  return (lock) => now.index(lock.address).before(lock.record);
}

const lookups = new WeakMap<Trace, RecordBelow>();

export function belowWhenTaken(trace: Trace): RecordBelow {
  const known = lookups.get(trace);
  if (known) return known;
  // Findings ask only about bare gaps, which are few, and need not pay for every record that a scan has locked.
  const [ofGaps, ofRecords] = [replayingLookup(trace, isBareGap), replayingLookup(trace, (lock) => !isBareGap(lock))];
  const lookup: RecordBelow = (lock) => (isBareGap(lock) ? ofGaps(lock) : ofRecords(lock));
  lookups.set(trace, lookup);
  return lookup;
}

function isBareGap({ extent, record }: RecordLock): boolean {
  return extent === 'gap' || extent === 'insert-intention' || record === SUPREMUM;
}

/** Plays the trace once, and only as far as the questions reach, in whatever order they come. */
function replayingLookup(trace: Trace, serves: (lock: RecordLock) => boolean): RecordBelow {
  const playback = new Playback(trace);
  const known = new Map<RecordLock, IndexRecord | undefined>();
  let position = 0;
  return (wanted) => {
    for (; !known.has(wanted) && position < trace.events.length; position++) {
      const event = trace.events[position];
      const lock = event && 'lock' in event ? event.lock : undefined;
      if (!lock || !isRecordLock(lock) || !serves(lock) || known.has(lock)) continue;
      playback.seek(position);
      known.set(lock, playback.index(lock.address).before(upperEdge(lock)));
    }
    return known.get(wanted);
  };
}

/** A lock is passed on while its old record may still be in the index; its gap is the one that the removal leaves. */
function upperEdge(lock: RecordLock): IndexRecord {
  const passedOn = lock.reason === 'inherited-from-purge' || lock.reason === 'inherited-from-rollback';
  return passedOn && lock.origin ? lock.origin.record : lock.record;
}
