import { ER } from '../../base/server-errors.js';
import type { Execution, Trace, Wait } from '../../engine/index.js';
import { deadlockDetails, explainDeadlock } from '../explain/deadlock.js';
import { aftermathOf, stepAt } from '../explain/steps.js';
import { explainWait, heldText, wasWaiting } from '../explain/wait.js';
import { type Finding, finding, type Related, related } from '../finding.js';
import { deadlocksOf, executionsOf, type Subject } from '../subject.js';
import { errorOf } from '../wording/errors.js';
import { count, groupBy, sentences, withArticle } from '../wording/words.js';

const WAITS_TOLD = 3;
const BLOCKERS_SHOWN = 4;

export function deadlocks({ trace }: Subject): Finding[] {
  return deadlocksOf(trace).map((deadlock) => {
    const told = explainDeadlock(trace, deadlock);
    const lines = [`Deadlock: ${told.summary}`, ...deadlockDetails(told)];
    const { entry } = deadlock.victim.execution;
    return finding(deadlock.detector === 'none' ? 'undetected-deadlock' : 'deadlock', entry, lines.join('\n'), {
      related: told.related,
      cause: told.cause,
    });
  });
}

export function blocked({ trace }: Subject): Finding[] {
  return executionsOf(trace).flatMap((execution) => {
    const waits = waitsBesideDeadlocks(trace, execution);
    if (waits.length === 0) return [];
    const told = waits.slice(0, WAITS_TOLD);
    const lines = told.map((wait) => sentences(explainWait(trace, wait), endText(trace, wait)));
    if (waits.length > told.length) lines.push(`It waits ${count(waits.length - told.length, 'more time')}.`);
    return finding('blocked', execution.entry, lines.join('\n'), {
      related: told.flatMap((wait) => blockerNotes(trace, wait)),
    });
  });
}

/** The deadlock's own finding tells the wait that made a statement its victim. */
function waitsBesideDeadlocks(trace: Trace, execution: Execution): Wait[] {
  const told = aftermathOf(trace, execution).deadlocks.flatMap(({ victim }) => victim.waitsFor);
  return execution.waits.filter(({ lock }) => !told.includes(lock));
}

function endText(trace: Trace, { lock }: Wait): string {
  const end = lock.grantedAt ?? lock.endedAt;
  if (end === undefined) return 'It is still waiting when the transcript ends.';
  if (lock.end === 'cancelled' && errorOf(lock.execution) === ER.LOCK_WAIT_TIMEOUT) {
    return 'It gives up with error 1205, lock wait timeout.';
  }
  const actor = trace.events[end]?.actor;
  // A victim frees those queued behind it at once, and those that wait for its locks when it has rolled back.
  const broken = stepAt(trace, end)?.deadlocks.find(
    ({ at, victim, detector }) =>
      detector !== 'none' && at < end && (victim.execution === actor || actor === trace.events[at]?.actor),
  );
  if (broken) return `The wait ends when ${broken.victim.execution.session} is rolled back as a deadlock's victim.`;
  if (!actor) return 'The wait ends when purge removes the record.';
  const ended = actor.transaction?.ended;
  const { session, entry } = actor;
  if (ended?.by !== actor) return `The wait ends with line ${entry.line}.`;
  if (actor.transaction?.autocommit) return `The wait ends when ${session}'s statement on line ${entry.line} does.`;
  return `The wait ends when ${session} ${ended.how === 'commit' ? 'commits' : 'rolls back'} on line ${entry.line}.`;
}

function blockerNotes(trace: Trace, { lock, blockers }: Wait): Related[] {
  return blockers.slice(0, BLOCKERS_SHOWN).map((blocker) => {
    const verb = wasWaiting(blocker, lock.requestedAt) ? 'is ahead in the queue, for' : 'takes';
    return related(
      blocker.execution.entry,
      `${blocker.session} ${verb} ${withArticle(heldText(trace, blocker, lock))}.`,
      `${blocker.session} ${verb} the lock`,
    );
  });
}

export function neverRuns({ trace }: Subject): Finding[] {
  const stuck = new Map(
    executionsOf(trace).flatMap((one) => (one.outcome.status === 'waiting' ? [[one.session, one]] : [])),
  );
  return [...groupBy(trace.unreached, (entry) => entry.session)].map(([session, [first, ...rest]]) => {
    const which = rest.length > 0 ? `This and ${count(rest.length, 'later statement')} never run` : 'This never runs';
    const waiting = stuck.get(session)?.entry;
    const message = `${which}: ${session} is still waiting${waiting ? ` on line ${waiting.line}` : ''}. End the transaction that blocks it, or end the wait with -- @timeout.`;
    return finding('never-runs', first, message, { related: waiting && [related(waiting, `${session} waits here.`)] });
  });
}
