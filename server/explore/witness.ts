import { type Execution, ISOLATION, isolationOf, type Setup, type Step, type Trace } from '../engine/index.js';
import { writeTranscript } from '../transcript/index.js';
import type { SessionStatement, Transcript } from '../transcript/model.js';
import type { Cycle } from './cycles.js';
import { Interleaving, type Rules } from './schedules/interleaving.js';
import { type Program, Workload } from './schedules/workload.js';

/** A schedule that deadlocks, as plain data. */
export interface Witness {
  title: string;
  granularity: 'statement' | 'race';
  /** With the placeholders' values written in. */
  programs: readonly Program[];
  rules: Rules;
  /** Whose turn it is each time, as a place in `programs`. */
  turns: number[];
}

type Schedule = Pick<Witness, 'programs' | 'rules' | 'turns'>;

/** A program that acts on its results is written out as it ran in this schedule. */
export function scheduleOf({ workload, rules, turns }: Pick<Cycle, 'workload' | 'rules' | 'turns'>): Schedule {
  if (!workload.programs.some(({ next }) => next)) return { programs: workload.programs, rules, turns };
  const { started } = new Interleaving(workload, rules).follow(turns);
  const programs = workload.sessions.map((session, at) => ({
    session,
    statements: (started[at] as Execution[]).map(({ entry }) => entry as SessionStatement),
  }));
  return { programs, rules, turns };
}

/** A step runs from one statement's start to the next one's, so in a race it holds the work of several. */
export function replayWitness(
  { setup, trace }: { setup: Setup; trace?: Trace },
  { programs, rules, turns }: Schedule,
): Trace {
  const run = new Interleaving(new Workload(setup, programs), rules);
  const { ended, instance } = run.simulation;
  const { events, deadlocks } = instance.recorder;
  const steps: Step[] = [];
  for (const [at, mover] of turns.entries()) {
    const [firstEvent, firstDeadlock, firstEnded] = [events.length, deadlocks.length, ended.length];
    const interrupts = [...instance.ready].some((session) => session !== run.sessions[mover]);
    run.raced = false;
    const started = run.take(mover);
    if (at === turns.length - 1) run.simulation.settle();
    if (started) steps.push(openStep(started, firstEvent));
    const step = steps.at(-1) as Step;
    step.outcome = step.execution.outcome;
    step.resumed.push(...ended.slice(firstEnded).filter((other) => other !== step.execution));
    step.deadlocks.push(...deadlocks.slice(firstDeadlock));
    step.race ||= run.raced || interrupts;
    step.endEvent = events.length;
  }
  const { dialect, database, problems } = setup;
  return {
    dialect,
    purge: rules.purge,
    initial: database,
    problems,
    definitions: trace?.definitions,
    steps,
    events,
    unreached: [],
  };
}

function openStep(execution: Execution, firstEvent: number): Step {
  const { outcome } = execution;
  return { execution, outcome, resumed: [], race: false, deadlocks: [], firstEvent, endEvent: firstEvent };
}

/** A transcript of the steps that needs no other file and no setting. */
export function witnessText(transcript: Transcript, setup: Setup, { steps, purge }: Trace): string {
  const isolation = isolationOf(setup.globals.get(ISOLATION) as string);
  const begun = new Set<string>();
  const script = steps.flatMap(({ execution }) => {
    const { kind, session, sql, line, span, forcedIndex } = execution.entry as SessionStatement;
    const entry = { kind, session, sql, line, span };
    const needsLevel = isolation !== 'REPEATABLE READ' && !begun.has(session);
    begun.add(session);
    const level = needsLevel ? [{ ...entry, sql: `SET SESSION TRANSACTION ISOLATION LEVEL ${isolation}` }] : [];
    return [...level, { ...entry, forcedIndex }];
  });
  const { line, span } = script[0] as SessionStatement;
  return writeTranscript({
    ...transcript,
    server: { line, span, value: setup.dialect.name },
    purge: purge === 'lagging' ? { line, span, value: purge } : transcript.purge,
    parameters: new Map(),
    setup: transcript.setup.map(({ sql }) => ({ sql, line, span })),
    script,
  });
}
