import { deadlocksOf, executionsOf, rollsBack } from '../../advice/subject.js';
import { count, list, unique } from '../../advice/wording/words.js';
import type { Checked } from '../../analysis/check.js';
import { ER } from '../../base/server-errors.js';
import type { Trace } from '../../engine/index.js';
import type { Verdict } from '../../protocol/index.js';

type SearchVerdict = Pick<Checked, 'witnessed' | 'verdict'>;

export const NEEDS_COPIES = 'Can deadlock when several copies run at once';

/** The sessions that are written cannot deadlock by themselves. */
export function needsCopies({ witnessed }: SearchVerdict): boolean {
  return witnessed.length > 0 && witnessed.every(({ code }) => code === 'load-deadlock');
}

/** What an order of the statements came to and, short of a deadlock in it, what the search made of the others. */
export function verdictOf(trace: Trace, search: SearchVerdict | undefined): Verdict {
  const doubt = doubtOf(trace);
  const { text, tone } = deadlockVerdict(trace) ?? calmVerdict(trace, search, doubt === undefined);
  return doubt ? { text: `${text} (${doubt})`, tone: tone === 'good' ? 'unknown' : tone } : { text, tone };
}

function deadlockVerdict(trace: Trace): Verdict | undefined {
  const deadlocks = deadlocksOf(trace);
  if (deadlocks.length === 0) return undefined;
  const rolledBack = deadlocks.filter(rollsBack);
  if (rolledBack.length === 0) {
    const isSeen = deadlocks.some(({ detector }) => detector !== 'none');
    return { text: isSeen ? 'Deadlock: GET_LOCK() fails' : 'Deadlock that MySQL does not detect', tone: 'bad' };
  }
  const victims = unique(rolledBack.map(({ victim }) => victim.execution.session));
  const start = deadlocks.length > 1 ? count(deadlocks.length, 'deadlock') : 'Deadlock';
  const race = trace.steps.some((step) => step.race && step.deadlocks.length > 0) ? ' in a race' : '';
  return { text: `${start}${race}: ${list(victims)} ${victims.length > 1 ? 'are' : 'is'} rolled back`, tone: 'bad' };
}

function calmVerdict({ steps }: Trace, search: SearchVerdict | undefined, certain: boolean): Verdict {
  // A deadlock whose finding is ignored has no witness here, but is still no all-clear.
  if (search?.verdict === 'can-deadlock')
    return { text: needsCopies(search) ? NEEDS_COPIES : 'Another order can deadlock', tone: 'waiting' };
  const waiting = steps.filter(({ execution }) => execution.waits.length > 0).length;
  const waits = count(waiting, 'statement waits', 'statements wait');
  const cleared = certain && search?.verdict === 'safe';
  if (waiting > 0)
    return { text: cleared ? `${waits}; no deadlock in any order, on these rows` : waits, tone: 'waiting' };
  return { text: cleared ? 'No deadlock in any order, on these rows' : 'Nobody waits in this order', tone: 'good' };
}

function doubtOf(trace: Trace): string | undefined {
  const executions = executionsOf(trace);
  if (executions.some(({ outcome, uncertain }) => uncertain || outcome.status === 'unsupported')) {
    return 'uncertain: not everything is modelled';
  }
  if (trace.problems.some(({ severity }) => severity === 'error')) return 'but the set-up has errors';
  const broken = executions.filter(
    ({ outcome }) => outcome.status === 'error' && [ER.NO_SUCH_TABLE, ER.PARSE_ERROR].includes(outcome.code),
  );
  return broken.length > 0 ? `but ${count(broken.length, 'statement fails', 'statements fail')} to run` : undefined;
}
