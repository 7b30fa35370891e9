import { unique } from '../../advice/wording/words.js';
import { Playback, type Trace } from '../../engine/index.js';
import { type Chapter, chaptersOf } from './chapters.js';
import { type Moment, momentsOf } from './moments.js';
import { Standing } from './standing.js';

/** A trace cut into rows, with one playback that all its frames share. */
export interface Story {
  trace: Trace;
  sessions: string[];
  chapters: Chapter[];
  /** For each chapter. */
  moments: Moment[][];
  playback: Playback;
  standing: Standing;
}

/** `named` is the file's order of sessions, which decides their colours. A witness may add to it. */
export function storyOf(trace: Trace, named: string[]): Story {
  const chapters = chaptersOf(trace);
  const playback = new Playback(trace);
  return {
    trace,
    sessions: unique([...named, ...trace.steps.map((step) => step.execution.session)]),
    chapters,
    moments: chapters.map((chapter) => momentsOf(trace, chapter)),
    playback,
    standing: new Standing(trace.events, playback),
  };
}
