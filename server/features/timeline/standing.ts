import { isRecordLock } from '../../advice/explain/neighbours.js';
import type { IndexAddress, Lock, Playback, RecordLock, TraceEvent } from '../../engine/index.js';
import { areTwins, type Batch, batchOf, groupAlike } from './alike.js';
import { Layout } from './layout.js';

/** The locks on one index or, with no address, those on whole tables; and what has been worked out from them. */
interface Place {
  locks: Set<Lock>;
  batches?: Batch[];
  layout?: Layout;
}

/** The locks that stand, kept from frame to frame, so that a frame pays only for the indexes whose locks changed. */
export class Standing {
  /** In the order of their requests. */
  readonly waiting = new Set<Lock>();
  private readonly places = new Map<IndexAddress | undefined, Place>();
  private position = 0;

  constructor(
    private readonly events: readonly TraceEvent[],
    private readonly playback: Playback,
  ) {}

  /** Moves the playback too. */
  seek(until: number): void {
    this.playback.seek(until);
    if (until < this.position) {
      this.places.clear();
      this.waiting.clear();
      this.position = 0;
    }
    for (const event of this.events.slice(this.position, until)) this.apply(event);
    this.position = until;
  }

  batches(): Batch[] {
    return [...this.places.values()].flatMap((place) => {
      place.batches ??= groupAlike(place.locks, areTwins).map(batchOf);
      return place.batches;
    });
  }

  layoutOf(address: IndexAddress): Layout {
    const place = this.placeOf(address);
    place.layout ??= new Layout(this.playback.index(address), place.locks as Set<RecordLock>);
    return place.layout;
  }

  private placeOf(address: IndexAddress | undefined): Place {
    const place = this.places.get(address) ?? { locks: new Set() };
    this.places.set(address, place);
    return place;
  }

  private apply(event: TraceEvent): void {
    if ('lock' in event) {
      const { lock, type } = event;
      const place = this.placeOf(isRecordLock(lock) ? lock.address : undefined);
      place.locks[type === 'released' ? 'delete' : 'add'](lock);
      this.waiting[type === 'waited' ? 'add' : 'delete'](lock);
      place.batches = place.layout = undefined;
    } else if ('address' in event) {
      const place = this.placeOf(event.address);
      if (event.type === 'removed' || !place.layout?.replace(event.record)) place.layout = undefined;
    } else if (event.type === 'redefined') {
      for (const place of this.places.values()) place.layout = undefined;
    }
  }
}
