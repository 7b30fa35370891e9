import type { Deadlock, Execution, Lock, Step, Trace } from '../../engine/index.js';

/** What happened around one statement, which its own record does not say. */
export interface Aftermath {
  /** The event with which it ended; Infinity if it never did. */
  endedAt: number;
  /** Locks of its session's earlier statements that it let go. */
  released: Lock[];
  /** The waiting statements that ended in its step. */
  resumed: Execution[];
  /** Those in whose cycle it waited. */
  deadlocks: Deadlock[];
  /** It ran at the same time as another statement. */
  raced: boolean;
}

const aftermaths = new WeakMap<Trace, Map<Execution, Aftermath>>();

export function aftermathOf(trace: Trace, execution: Execution): Aftermath {
  const all = aftermaths.get(trace) ?? gatherAftermaths(trace);
  aftermaths.set(trace, all);
  return entryFor(all, execution);
}

function entryFor(all: Map<Execution, Aftermath>, execution: Execution): Aftermath {
  let aftermath = all.get(execution);
  if (!aftermath) {
    aftermath = { endedAt: Number.POSITIVE_INFINITY, released: [], resumed: [], deadlocks: [], raced: false };
    all.set(execution, aftermath);
  }
  return aftermath;
}

function gatherAftermaths(trace: Trace): Map<Execution, Aftermath> {
  const all = new Map<Execution, Aftermath>();
  const starts = new Map<Execution, number>();
  trace.events.forEach((event, position) => {
    const { actor } = event;
    if (!actor) return;
    if (event.type === 'started') starts.set(actor, position);
    if (event.type === 'ended') entryFor(all, actor).endedAt = position;
    if (event.type !== 'released' || !isLetGoBy(event.lock, actor)) return;
    if (event.lock.requestedAt < (starts.get(actor) ?? 0)) entryFor(all, actor).released.push(event.lock);
  });
  for (const step of trace.steps) {
    entryFor(all, step.execution).resumed = step.resumed;
    for (const execution of step.resumed) entryFor(all, execution).raced ||= step.race;
    for (const deadlock of step.deadlocks) {
      for (const { execution } of deadlock.cycle) entryFor(all, execution).deadlocks.push(deadlock);
    }
  }
  return all;
}

function isLetGoBy(lock: Lock, actor: Execution): boolean {
  const endsItsTransaction = lock.execution.transaction?.ended?.by === actor;
  const forGood =
    endsItsTransaction || lock.end === 'commit' || lock.end === 'rollback' || lock.end === 'unlock-tables';
  return forGood && lock.session === actor.session;
}

/** The step in which an event happened. */
export function stepAt({ steps }: Trace, event: number): Step | undefined {
  return steps[placeOfEvent(steps, event)];
}

/** Which of these parts of a trace holds an event. They follow one another. */
export function placeOfEvent(parts: readonly { endEvent: number }[], event: number): number {
  let [low, high] = [0, parts.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((parts[middle]?.endEvent ?? 0) <= event) low = middle + 1;
    else high = middle;
  }
  return low;
}
