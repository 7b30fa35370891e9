import { isNotable } from '../advice/explain/coverage.js';
import { deadlockDetails, explainDeadlock } from '../advice/explain/deadlock.js';
import { explainLocks, type LockExplanation, lockName } from '../advice/explain/lock.js';
import { isRecordLock } from '../advice/explain/neighbours.js';
import { stepText } from '../advice/explain/programs.js';
import {
  otherPlanText,
  outcomeText,
  planText,
  RACED,
  releaseText,
  sizeText,
  UNCERTAIN,
} from '../advice/explain/statement.js';
import { explainWait } from '../advice/explain/wait.js';
import { count, groupBy, sentences, shorten } from '../advice/wording/words.js';
import type { Analysis } from '../analysis/index.js';
import type { Deadlock, Execution, Lock, LockReason, Step, Trace, TraceEvent } from '../engine/index.js';
import { resultLines } from './result-table.js';
import { colors, harmlessLine, indent, width, wrap, wrapMessage } from './terminal.js';

const ROWS_SHOWN = 20;
const SQL_SHOWN = 400;
const MARGIN = 8;
const DEADLOCK_MARGIN = 5;
const TEXT_WIDTH = width - MARGIN;
const SESSION_COLORS = [colors.cyan, colors.magenta, colors.green, colors.blue];
/** These change how a lock is listed, but not what is locked. */
const BOOKKEEPING: LockReason[] = ['converted', 'undone-insert', 'inherited-by-insert'];

/** Tells a trace step by step, as `locklens run` prints it. */
export class Account {
  private readonly trace: Trace;
  private readonly sessionNumbers: Map<string, number>;
  /** An explanation is given once in a file, where it first applies. */
  private readonly told = new Set<string>();

  constructor(
    analysis: Analysis,
    private readonly verbose: boolean,
  ) {
    this.trace = analysis.trace;
    this.sessionNumbers = new Map(analysis.transcript.sessions.map((session, i) => [session, i]));
  }

  step(step: Step): string[] {
    const { execution, resumed, deadlocks } = step;
    const events = this.trace.events.slice(step.firstEvent, step.endEvent);
    const gained = groupBy(events.flatMap(lockGainedBy), (lock) => lock.execution);
    const waiters = events.flatMap((event) => (event.type === 'waited' ? event.lock.execution : []));
    const victims = deadlocks.map(({ victim }) => victim.execution);
    const running = new Set([execution, ...victims, ...resumed, ...waiters]);
    const heirs = [...gained].filter(([owner]) => !running.has(owner));
    const notes = [
      ...heirs.flatMap(([owner, locks]) => this.locks(locks, `+ for ${owner.session}: `)),
      ...(step.race && deadlocks.length === 0 ? wrap(RACED, TEXT_WIDTH).map(colors.yellow) : []),
    ];
    return [...running]
      .flatMap((one) => [
        ...this.statement(one, step, gained.get(one) ?? []),
        ...deadlocks.filter(({ victim }) => victim.execution === one).flatMap((deadlock) => this.deadlock(deadlock)),
      ])
      .concat(indent(notes, MARGIN));
  }

  private statement(execution: Execution, step: Step, locks: Lock[]): string[] {
    const isNew = execution === step.execution;
    const ends = isNew ? step.outcome.status !== 'waiting' : step.resumed.includes(execution);
    // A deadlock's own account tells the victim's wait.
    const waits = execution.waits.filter(
      ({ lock }) =>
        lock.requestedAt >= step.firstEvent &&
        lock.requestedAt < step.endEvent &&
        !step.deadlocks.some(({ victim }) => victim.waitsFor === lock && ends && isNew),
    );
    const body = [
      ...(execution.uncertain && this.isNews(UNCERTAIN) ? wrap(UNCERTAIN, TEXT_WIDTH).map(colors.yellow) : []),
      ...(isNew ? this.plans(execution) : []),
      ...this.locks(locks, '+ '),
      ...waits.flatMap((wait) => wrap(`Waits: ${explainWait(this.trace, wait)}`, TEXT_WIDTH).map(colors.yellow)),
      ...(ends ? this.outcome(execution) : []),
    ];
    return [...this.heading(execution, !isNew), ...indent(body, MARGIN)];
  }

  private heading({ entry, session }: Execution, resumes: boolean): string[] {
    const paint = SESSION_COLORS[(this.sessionNumbers.get(session) ?? 0) % SESSION_COLORS.length] ?? String;
    const prompt = `${colors.dim(String(entry.line).padStart(4))} ${paint(colors.bold(`${harmlessLine(session)}>`))}`;
    if (entry.kind === 'timeout') return [`${prompt} ${colors.dim('-- @timeout')}`];
    if (resumes)
      return [`${prompt} ${colors.dim(`(stops waiting) ${harmlessLine(shorten(entry.sql, TEXT_WIDTH - 16))}`)}`];
    const [first, ...rest] = wrap(shorten(entry.sql, this.verbose ? Infinity : SQL_SHOWN), TEXT_WIDTH);
    return [`${prompt} ${colors.bold(first)}`, ...indent(rest.map(colors.bold), MARGIN)];
  }

  private outcome(execution: Execution): string[] {
    const { outcome, entry } = execution;
    if (entry.kind === 'timeout') return [];
    if ('rows' in outcome) return resultLines(outcome, entry.vertical === true, this.verbose ? Infinity : ROWS_SHOWN);
    const text = outcomeText(execution);
    if (outcome.status !== 'ok')
      return wrap(text, TEXT_WIDTH).map(outcome.status === 'error' ? colors.red : colors.yellow);
    const told = releaseText(this.trace, execution) || (text !== 'OK.' && text);
    return told ? wrap(told, TEXT_WIDTH) : [];
  }

  private plans(execution: Execution): string[] {
    const { plans, locks } = execution;
    const locksRecords = locks.some((lock) => lock.kind === 'record');
    const surprising = plans.filter((plan) => this.verbose || (locksRecords && (plan.lacksIndex || plan.onLargeTable)));
    const texts = [sizeText(execution), ...surprising.map(planText), surprising.length > 0 && otherPlanText(execution)];
    const news = texts.filter((text) => text !== false).filter((text) => this.isNews(text));
    return news.flatMap((text) => wrap(text, TEXT_WIDTH).map(colors.dim));
  }

  private locks(locks: Lock[], lead: string): string[] {
    const shown = this.verbose ? locks : locks.filter(isWorthShowing);
    return explainLocks(this.trace, shown).flatMap((lock) => {
      const details = this.details(lock);
      const lines = details ? wrap(details, TEXT_WIDTH - 2).map(colors.dim) : [];
      return [...wrap(lead + lockLine(lock) + this.origin(lock), TEXT_WIDTH, '  '), ...indent(lines, 2)];
    });
  }

  private origin({ locks: [lock] }: LockExplanation): string {
    return lock?.within ? `, in ${stepText(this.trace, lock.within)}` : '';
  }

  private details({ covers, why, stops, released, spelling, locks }: LockExplanation): string {
    if (this.verbose) return `Covers ${covers}. ${why} ${stops} ${released}`;
    const [lock] = locks;
    if (!lock || lock.kind === 'implicit') return '';
    return sentences(this.isNews(lock.reason) && why, this.isNews(lock.kind + lockName(lock) + spelling) && stops);
  }

  private deadlock(deadlock: Deadlock): string[] {
    const told = explainDeadlock(this.trace, deadlock);
    const columns = width - DEADLOCK_MARGIN;
    const title = wrap(`Deadlock: ${told.summary}`, columns).map((line) => colors.red(colors.bold(line)));
    return ['', ...indent([...title, ...wrapMessage(deadlockDetails(told).join('\n'), columns)], DEADLOCK_MARGIN), ''];
  }

  private isNews(subject: string): boolean {
    const isKnown = this.told.has(subject);
    this.told.add(subject);
    return this.verbose || !isKnown;
  }

  /** What is left hanging when the transcript ends. */
  ending(): string[] {
    const { steps, unreached } = this.trace;
    const behind = groupBy(unreached, (entry) => entry.session);
    return steps.flatMap(({ execution: { outcome, session, entry } }) => {
      if (outcome.status !== 'waiting') return [];
      const queued = behind.get(session)?.length;
      const rest = queued ? `, with ${count(queued, 'statement')} that never ran behind it` : '';
      return wrap(`${session} is still waiting on line ${entry.line}${rest}.`, width).map(colors.yellow);
    });
  }
}

function lockGainedBy(event: TraceEvent): Lock[] {
  return event.type === 'granted' || event.type === 'inherited' || event.type === 'converted' ? [event.lock] : [];
}

function isWorthShowing(lock: Lock): boolean {
  return isNotable(lock) && !BOOKKEEPING.includes(lock.reason);
}

/** `exclusive gap lock on (90, 102) in child.PRIMARY [X,GAP]` */
function lockLine({ name, interval, place, spelling, locks }: LockExplanation): string {
  const [lock] = locks;
  if (!lock || !isRecordLock(lock)) return `${name} on ${place} [${spelling}]`;
  const [one, many] = lock.address.index.clustered ? ['row', 'rows'] : ['entry', 'entries'];
  const noun =
    lock.extent === 'record' ? `${lock.reason === 'inserted' ? 'new ' : ''}${locks.length > 1 ? many : one} ` : '';
  return `${name} on ${noun}${interval} in ${place}${lock.kind === 'implicit' ? '' : ` [${spelling}]`}`;
}
