import type { Deadlock, Execution, Lock, Step, Trace, TraceEvent, Wait } from '../../engine/index.js';

/** Two long scans that race take thousands of turns. Past this many in a step, turns get no rows of their own. */
const MOST_TURNS = 16;

type Ending =
  | { is: 'ended' }
  | { is: 'waited'; wait: Wait }
  | { is: 'deadlock'; deadlock: Deadlock }
  /** Another statement runs before this one has ended or waited. */
  | { is: 'interrupted' };

/** The events of one row of the timeline. Together the chapters cover every event once, in order. */
export type Chapter = Ending & {
  step: Step;
  /** From 1. */
  stepNumber: number;
  /** It is its step's first. */
  opens: boolean;
  /** The statement that it is about: at a timeout the one that gives up, and at a deadlock the victim. */
  execution: Execution;
  firstEvent: number;
  endEvent: number;
};

/** Cuts a trace wherever a statement waits, ends or is overtaken in a race, and wherever a victim is chosen. */
export function chaptersOf(trace: Trace): Chapter[] {
  return trace.steps.flatMap((step, index) => cutStep(trace, step, index + 1));
}

/** Where a chapter ends, and whom it is about. */
type Cut = Ending & Pick<Chapter, 'execution' | 'endEvent'>;

function cutStep({ events }: Trace, step: Step, stepNumber: number): Chapter[] {
  const subject = subjectOf(step);
  const all = cutsOf(events, step, subject);
  const turns = all.filter(({ is }) => is === 'interrupted');
  const cuts = turns.length > MOST_TURNS ? all.filter(({ is }) => is !== 'interrupted') : all;
  const [first] = cuts;
  if (first?.execution !== subject || first.is === 'deadlock') {
    // The step's own statement has the first row, whoever is first to wait or end.
    const othersBegin = events
      .slice(step.firstEvent, first?.endEvent)
      .findIndex(({ actor }) => actor !== step.execution);
    const endEvent = othersBegin > 0 ? step.firstEvent + othersBegin : (first?.endEvent ?? 0) - 1;
    cuts.unshift({ is: 'interrupted', execution: subject, endEvent });
  }
  return cuts.map((cut, index) => ({
    ...cut,
    step,
    stepNumber,
    opens: index === 0,
    firstEvent: cuts[index - 1]?.endEvent ?? step.firstEvent,
    endEvent: index === cuts.length - 1 ? step.endEvent : cut.endEvent,
  }));
}

function cutsOf(events: TraceEvent[], step: Step, subject: Execution): Cut[] {
  const cuts: Cut[] = [];
  /** Ends the work of the statement that is running, should another take a turn before it waits or ends. */
  let turn: Cut | undefined;
  for (let at = step.firstEvent; at < step.endEvent; at++) {
    const event = events[at];
    const cut = event && cutAfter(event, at, subject);
    if (!cut || (cut.is === 'interrupted' && !step.race)) continue;
    if (turn && turn.execution !== cut.execution) cuts.push(turn);
    turn = cut.is === 'interrupted' ? cut : undefined;
    if (!turn) cuts.push(cut);
  }
  return turn ? [...cuts, turn] : cuts;
}

function cutAfter(event: TraceEvent, at: number, subject: Execution): Cut | undefined {
  const [{ actor }, endEvent] = [event, at + 1];
  if (event.type === 'waited')
    return { is: 'waited', wait: waitOf(event.lock), execution: event.lock.execution, endEvent };
  if (event.type === 'victim') {
    return { is: 'deadlock', deadlock: event.deadlock, execution: event.deadlock.victim.execution, endEvent };
  }
  if (!actor || (!actor.statement && actor !== subject)) return undefined;
  if (event.type === 'ended') return { is: 'ended', execution: actor, endEvent };
  const isOwnWork = event.type === 'written' || (event.type === 'granted' && event.lock.requestedAt === at);
  return isOwnWork ? { is: 'interrupted', execution: actor, endEvent } : undefined;
}

function subjectOf({ execution, resumed }: Step): Execution {
  if (execution.statement) return execution;
  return resumed.find(({ session }) => session === execution.session) ?? execution;
}

export function waitOf(lock: Lock): Wait {
  return lock.execution.waits.find((wait) => wait.lock === lock) ?? { lock, blockers: [] };
}
