import type { Lock, TraceEvent } from '../../engine/index.js';
import type { Batch } from './alike.js';
import { LockViews } from './lock-views.js';
import type { Story } from './story.js';

/** What each part of a frame is made from. It holds only until the story's playback is moved again. */
export interface Instant {
  story: Story;
  /** The first event since the frame before, and all of them. */
  since: number;
  events: TraceEvent[];
  standing: Batch[];
  /** The standing locks that are not granted. */
  waiting: Lock[];
  /** Inside a row, the event that the instant is about, and the lock that it brought. */
  subject: TraceEvent | undefined;
  focus: Lock | undefined;
  views: LockViews;
}

export function instantOf(story: Story, since: number, until: number, subject?: TraceEvent): Instant {
  story.standing.seek(until);
  return {
    story,
    since,
    events: story.trace.events.slice(since, until),
    standing: story.standing.batches(),
    waiting: [...story.standing.waiting],
    subject,
    focus: subject && 'lock' in subject && subject.type !== 'released' ? subject.lock : undefined,
    views: new LockViews(story, until),
  };
}
