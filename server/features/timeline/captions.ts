import { causeSentence } from '../../advice/explain/cause-sentence.js';
import { explainDeadlock } from '../../advice/explain/deadlock.js';
import { explainLock, lockName } from '../../advice/explain/lock.js';
import { explainStatement, RACED, UNCERTAIN } from '../../advice/explain/statement.js';
import { explainWait } from '../../advice/explain/wait.js';
import { deadlocksOf } from '../../advice/subject.js';
import { placeText, recordText } from '../../advice/wording/keys.js';
import { count, list, sentences, withArticle } from '../../advice/wording/words.js';
import type { Deadlock, Lock, TraceEvent, Wait } from '../../engine/index.js';
import type { Frame, Tone } from '../../protocol/index.js';
import { type Chapter, waitOf } from './chapters.js';
import type { Instant } from './instant.js';
import type { Moment } from './moments.js';
import { resultOf } from './rows.js';
import { obstaclesOf } from './wait-graph.js';

export type Caption = Pick<Frame, 'headline' | 'notes'>;

const RACING = 'Several statements run at once here, so a real server may interleave them in another way.';

function caption(text: string, tone: Tone, ...notes: (string | false | undefined)[]): Caption {
  return { headline: { text, tone }, notes: notes.filter((note) => typeof note === 'string') };
}

/** The words for the end of a row. */
export function chapterCaption(instant: Instant, chapter: Chapter): Caption {
  const { trace, chapters } = instant.story;
  const { headline, notes } = endingCaption(instant, chapter);
  const doubts = [
    chapter.execution.uncertain && chapter.is !== 'ended' && UNCERTAIN,
    chapter.step.race && chapter.is !== 'deadlock' && !notes.includes(RACED) && RACING,
    chapter === chapters.at(-1) &&
      trace.unreached.length > 0 &&
      `Never run, because the session is still waiting: ${list(trace.unreached, ({ line }) => `line ${line}`)}.`,
  ];
  return caption(headline.text, headline.tone, ...notes, ...doubts);
}

function endingCaption(instant: Instant, chapter: Chapter): Caption {
  const { trace } = instant.story;
  const { execution } = chapter;
  const where = `${execution.session}, line ${execution.entry.line}`;
  switch (chapter.is) {
    case 'waited':
      return waitCaption(instant, chapter.wait);
    case 'deadlock':
      return deadlockCaption(instant, chapter.deadlock);
    case 'interrupted':
      return caption(`${where}: ${resultOf(trace, chapter).text}`, 'plain');
    case 'ended': {
      const { text, tone } = resultOf(trace, chapter);
      const { outcome, notes } = explainStatement(trace, execution);
      if (!text) return caption(`${where}: ${outcome}`, tone, ...notes);
      return caption(`${where}: ${text}`, tone, outcome !== 'OK.' && outcome, ...notes);
    }
  }
}

function waitCaption(instant: Instant, wait: Wait): Caption {
  const { trace, playback } = instant.story;
  const [obstacle] = obstaclesOf(instant, wait.lock);
  const held = obstacle && !playback.isWaiting(obstacle) ? explainLock(trace, obstacle, playback) : undefined;
  return caption(
    explainWait(trace, wait),
    'waiting',
    held && sentences(`${obstacle?.session}'s lock covers ${held.covers}.`, held.stops),
  );
}

function deadlockCaption({ story }: Instant, deadlock: Deadlock): Caption {
  const { summary, cause, race } = explainDeadlock(story.trace, deadlock);
  // The timeline's answer tells the cause of the first.
  const isLater = deadlocksOf(story.trace)[0] !== deadlock;
  return caption(
    `Deadlock: ${summary}`,
    'bad',
    isLater && `Cause: ${causeSentence(story.trace, deadlock, cause)}`,
    race,
  );
}

/** The words for an instant inside a row. */
export function momentCaption(instant: Instant, event: TraceEvent, moment: Moment): Caption {
  const { headline, notes } = eventCaption(instant, event, moment);
  const skipped =
    moment.skipped > 0 && `${count(moment.skipped, 'change')} like the earlier ones came just before this.`;
  return caption(headline.text, headline.tone, ...notes, skipped);
}

function eventCaption(instant: Instant, event: TraceEvent, { released }: Moment): Caption {
  if (event.type === 'waited') return waitCaption(instant, waitOf(event.lock));
  if (event.type === 'released') return releaseCaption(instant, event.lock, released);
  if ('lock' in event) {
    const { lock } = event;
    const { why } = explainLock(instant.story.trace, lock, instant.story.playback);
    const gets = event.type === 'inherited' ? 'inherits' : event.type === 'converted' ? 'now has' : 'gets';
    return caption(`${lock.session} ${gets} ${withArticle(titleOf(instant, lock))}`, 'plain', why);
  }
  return caption('address' in event ? changeText(event) : '', 'plain');
}

function releaseCaption(instant: Instant, lock: Lock, amount: number): Caption {
  const { released } = explainLock(instant.story.trace, lock);
  if (lock.grantedAt === undefined)
    return caption(`${lock.session} stops waiting for its ${lockName(lock)}`, 'plain', released);
  const what = amount > 1 ? count(amount, 'lock') : `its ${titleOf(instant, lock)}`;
  return caption(`${lock.session} lets go of ${what}`, 'plain', amount === 1 && released);
}

function titleOf({ views }: Instant, lock: Lock): string {
  return views.views[views.of(lock)]?.title ?? lockName(lock);
}

function changeText({ type, actor, address, record }: Extract<TraceEvent, { type: 'written' | 'removed' }>): string {
  const [what, place] = [recordText(address, record), placeText(address)];
  if (!actor) return `Purge removes the delete-marked ${what} from ${place}`;
  if (type === 'removed') return `${actor.session}'s insert is undone, which removes ${what} from ${place}`;
  return `${actor.session} ${record.deleteMarked ? 'delete-marks' : 'writes'} ${what} in ${place}`;
}
