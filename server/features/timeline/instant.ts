import type { Lock, TraceEvent } from '../../engine/index.js';
import { LockViews } from './lock-views.js';
import type { Story } from './story.js';

/** What each part of a frame is made from. It holds only until the story's playback is moved again. */
export interface Instant {
  story: Story;
  /** The first event since the frame before, and all of them. */
  since: number;
  events: TraceEvent[];
  standing: Lock[];
  /** Inside a row, the event that the instant is about, and the lock that it brought. */
  subject: TraceEvent | undefined;
  focus: Lock | undefined;
  views: LockViews;
}

export function instantOf(story: Story, since: number, until: number, subject?: TraceEvent): Instant {
  story.playback.seek(until);
  return {
    story,
    since,
    events: story.trace.events.slice(since, until),
    standing: story.playback.locks(),
    subject,
    focus: subject && 'lock' in subject && subject.type !== 'released' ? subject.lock : undefined,
    views: new LockViews(story, until),
  };
}
