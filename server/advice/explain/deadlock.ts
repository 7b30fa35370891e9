import type { Deadlock, DeadlockMember, Trace } from '../../engine/index.js';
import { CAUSES } from '../causes.js';
import { type Diagnosis, diagnose } from '../diagnosis/index.js';
import { type Related, related } from '../finding.js';
import { count, list, number, sentences, withArticle } from '../wording/words.js';
import { stepAt } from './steps.js';
import { heldText, waitText, wasWaiting } from './wait.js';

export interface DeadlockExplanation extends Diagnosis {
  /** One sentence: who waits for whom, and who is rolled back. */
  summary: string;
  /** In the order in which each waits for the next; the last closed the cycle. */
  cycle: { member: DeadlockMember; text: string }[];
  /** Why this victim. */
  victim: string;
  /** Present when a real server may go another way. */
  race: string | undefined;
  /** The statements that took the cycle's locks and those that wait for them, in file order. */
  related: Related[];
}

const RACE =
  'This is a race: several statements run at once here, so a real server deadlocks only some of the time, and may choose another victim.';

export function explainDeadlock(trace: Trace, deadlock: Deadlock): DeadlockExplanation {
  const { cycle, at } = deadlock;
  const told = cycle.map((member) => ({ member, text: waitText(trace, member.waitsFor, member.blockedBy, at) }));
  const waits = told.map(({ member, text }) =>
    related(member.execution.entry, text, `${sessionOf(member)} waits for ${member.blockedBy.session}`),
  );
  const holds = cycle.flatMap((member) => holdingNote(trace, member, at));
  return {
    ...diagnose(trace, deadlock),
    summary: `${circleText(deadlock)}, ${fateText(deadlock)}.`,
    cycle: told,
    victim: victimText(deadlock),
    race: stepAt(trace, at)?.race ? RACE : undefined,
    related: [...holds, ...waits].sort((a, b) => a.span.start - b.span.start),
  };
}

const REMEDY_LEAD = 'To avoid it: ';

export function withoutRemedy(message: string): string {
  return message.split(`\n${REMEDY_LEAD}`, 1).join('');
}

/** All that follows the summary, a line for each point. */
export function deadlockDetails(told: DeadlockExplanation): string[] {
  const remedy = `${REMEDY_LEAD}${told.remedy}`;
  return [...deadlockStory(told), told.victim, ...(told.race ? [told.race] : []), remedy];
}

/** The cycle as numbered lines, then its cause: what a deadlock's message holds after its first line. */
export function deadlockStory({ cycle, cause, planReason }: DeadlockExplanation): string[] {
  const { title, explanation } = CAUSES[cause];
  return [
    ...cycle.map(({ member, text }, i) => `${i + 1}. Line ${member.execution.entry.line}: ${text}`),
    sentences(`Cause: ${title}.`, explanation, planReason),
  ];
}

function sessionOf(member: DeadlockMember): string {
  return member.execution.session;
}

function fateText({ victim, detector }: Deadlock): string {
  if (detector === 'none') return 'and MySQL does not notice, so they hang until a wait times out';
  return victim.waitsFor.reason === 'named-lock'
    ? `so MySQL fails ${sessionOf(victim)}'s GET_LOCK() with error 3058`
    : `so MySQL rolls back ${sessionOf(victim)} with error 1213`;
}

function circleText({ cycle }: Deadlock): string {
  return `${list(cycle.map(sessionOf).sort())} wait for ${cycle.length === 2 ? 'each other' : 'one another in a circle'}`;
}

function holdingNote(trace: Trace, { waitsFor, blockedBy }: DeadlockMember, at: number): Related[] {
  if (wasWaiting(blockedBy, at)) return [];
  const held = withArticle(heldText(trace, blockedBy, waitsFor));
  return [
    related(
      blockedBy.execution.entry,
      `${blockedBy.session} takes ${held}, which ${waitsFor.session} will wait for.`,
      `${blockedBy.session} takes the lock that ${waitsFor.session} needs`,
    ),
  ];
}

function victimText({ victim, candidates, cycle, victimRule, detector }: Deadlock): string {
  const name = sessionOf(victim);
  if (victimRule === 'undoable')
    return `InnoDB rolls back ${victim.execution.session}, because it spares a transaction that has changed a MyISAM or MEMORY table, which it could not undo.`;
  if (detector === 'none')
    return 'There is no victim and no deadlock log. The application sees only error 1205, or 0 from GET_LOCK().';
  if (victimRule === 'data-before-definition') {
    return `${name} is the victim because MySQL gives up a statement on data rather than DDL or LOCK TABLES.`;
  }
  if (detector === 'metadata') return `${name} is the victim because it was the last to wait.`;
  const others = candidates.filter((member) => member !== victim);
  const among = candidates.length < cycle.length ? ` This version weighs only ${list(candidates, sessionOf)}.` : '';
  if (victimRule === 'tie-latest-waiter') {
    const equals = candidates.filter((member) => weightOf(member) === weightOf(victim));
    const tied = equals.toSorted((a, b) => sessionOf(a).localeCompare(sessionOf(b)));
    const weights = tied.every((member) => member.undoRecords === victim.undoRecords)
      ? weightText(victim)
      : list(tied, (member) => `${sessionOf(member)} ${weightText(member)}`);
    return `${name} is the victim because it was the last to wait. MySQL rolls back the lighter transaction, but ${list(tied, sessionOf)} weigh the same: ${weights}.${among}`;
  }
  const heavier = list(others, (member) => `${sessionOf(member)}'s ${weightText(member)}`);
  return `${name} is the victim because it is the ${others.length > 1 ? 'lightest' : 'lighter'} transaction: it weighs ${weightText(victim)}, against ${heavier}.${among}`;
}

function weightOf({ undoRecords, lockStructures }: DeadlockMember): number {
  return undoRecords + lockStructures;
}

function weightText(member: DeadlockMember): string {
  const parts = `${count(member.undoRecords, 'row change')} + ${count(member.lockStructures, 'group of locks', 'groups of locks')}`;
  return `${number(weightOf(member))} (${parts})`;
}
