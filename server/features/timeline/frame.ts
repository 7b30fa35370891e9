import { placeText } from '../../advice/wording/keys.js';
import { list } from '../../advice/wording/words.js';
import type { Deadlock } from '../../engine/index.js';
import type { Frame, TimelinePosition } from '../../protocol/index.js';
import { type Caption, chapterCaption, momentCaption } from './captions.js';
import { type Instant, instantOf } from './instant.js';
import { lockTableOf } from './lock-table.js';
import type { Story } from './story.js';
import { indexesOf, stripOf } from './strips.js';
import { waitGraphOf } from './wait-graph.js';

const MOST_STRIPS = 6;

/** Undefined for a position that the story does not have. */
export function frameAt(story: Story, { row, moment }: TimelinePosition): Frame | undefined {
  const chapter = story.chapters[row];
  if (!chapter) return undefined;
  if (moment === undefined) {
    const instant = instantOf(story, chapter.firstEvent, chapter.endEvent);
    return draw(instant, chapterCaption(instant, chapter), chapter.is === 'deadlock' ? chapter.deadlock : undefined);
  }
  const [previous, current] = [story.moments[row]?.[moment - 1], story.moments[row]?.[moment]];
  const event = current && story.trace.events[current.at];
  if (!event) return undefined;
  const instant = instantOf(story, previous ? previous.at + 1 : chapter.firstEvent, current.at + 1, event);
  return draw(instant, momentCaption(instant, event, current), undefined);
}

function draw(instant: Instant, { headline, notes }: Caption, deadlock: Deadlock | undefined): Frame {
  const { story, views, focus } = instant;
  const indexes = indexesOf(instant);
  const undrawn = indexes.slice(MOST_STRIPS);
  return {
    sessions: story.sessions,
    headline,
    notes: undrawn.length > 0 ? [...notes, `Not drawn, but in the table below: ${list(undrawn, placeText)}.`] : notes,
    strips: indexes.slice(0, MOST_STRIPS).map((address) => stripOf(instant, address)),
    graph: waitGraphOf(instant, deadlock),
    table: lockTableOf(instant),
    focus: focus && views.of(focus),
    locks: views.views,
  };
}
