import type { Member } from '../incident.js';
import type { Probe } from '../probe.js';
import type { World } from '../rows/world.js';

/** Of the records, keys or children that an earlier statement might be aimed at, only the likeliest few are tried. */
export const MAX_TARGETS = 3;

/** One wait: `blocker` is the member after `waiter`. */
export interface Edge {
  world: World;
  waiter: Member;
  waiterProbe: Probe;
  blocker: Member;
  blockerProbe: Probe;
}
