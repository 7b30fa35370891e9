import { explainDeadlock } from '../../advice/explain/deadlock.js';
import { waitText } from '../../advice/explain/wait.js';
import { rollsBack } from '../../advice/subject.js';
import { uniqueBy } from '../../advice/wording/words.js';
import type { Deadlock, Lock } from '../../engine/index.js';
import type { WaitEdge, WaitGraph } from '../../protocol/index.js';
import type { Instant } from './instant.js';

const QUEUED_NAMED = 1;

/** Undefined when nobody waits. With a deadlock, its cycle comes first. */
export function waitGraphOf(instant: Instant, deadlock: Deadlock | undefined): WaitGraph | undefined {
  const { story, waiting } = instant;
  const cycle = deadlock?.cycle ?? [];
  const others = waiting
    .flatMap((wanted) => obstaclesOf(instant, wanted).map((blocker) => ({ wanted, blocker })))
    .filter(
      ({ wanted, blocker }) =>
        !cycle.some((member) => member.waitsFor === wanted && member.blockedBy.session === blocker.session),
    );
  const edges = [
    ...cycle.map(({ waitsFor, blockedBy }) => edgeOf(instant, waitsFor, blockedBy, true)),
    ...others.map(({ wanted, blocker }) => edgeOf(instant, wanted, blocker, false)),
  ];
  if (edges.length === 0) return undefined;
  if (!deadlock || !rollsBack(deadlock)) return { edges };
  const victim = {
    session: story.sessions.indexOf(deadlock.victim.execution.session),
    why: explainDeadlock(story.trace, deadlock).victim,
  };
  return { edges, victim };
}

/** One lock for each session in the way, holders first. Of a long queue only the head is named, or it would be a tangle. */
export function obstaclesOf({ story: { playback } }: Instant, wanted: Lock): Lock[] {
  const blockers = playback.blockers(wanted);
  const held = blockers.filter((lock) => !playback.isWaiting(lock));
  const queued = blockers.filter((lock) => playback.isWaiting(lock)).slice(0, QUEUED_NAMED);
  return uniqueBy([...held, ...queued], (lock) => lock.session);
}

function edgeOf({ story, views, since, events }: Instant, wanted: Lock, blocker: Lock, inCycle: boolean): WaitEdge {
  return {
    from: story.sessions.indexOf(wanted.session),
    to: story.sessions.indexOf(blocker.session),
    wanted: views.of(wanted),
    blocker: views.of(blocker),
    text: waitText(story.trace, wanted, blocker, since + events.length - 1),
    inCycle,
  };
}
