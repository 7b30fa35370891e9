import type { Problem, PurgeMode, ScriptEntry, Transcript } from '../../transcript/model.js';
import type { Session } from '../sessions/session.js';
import type { Execution, Step, Trace } from '../trace/trace.js';
import type { Checkpoint, Passage } from './checkpoint.js';
import { Doubt } from './doubt.js';
import type { Setup } from './setup.js';
import { Simulation } from './simulation.js';

/** Runs the sessions in the order written. */
export function simulate(transcript: Transcript, setup: Setup, checkpoint?: Checkpoint): Trace {
  const { script, sessions, purge: chosen } = transcript;
  const purge = chosen?.value ?? 'prompt';
  const passage = checkpoint?.resume(transcript, setup) ?? startOf(setup, sessions, purge);
  const { simulation, steps, problems } = passage;
  const backlog = new Backlog(script, steps.length, (session) => simulation.isBusy(simulation.session(session)));
  const paused: Session[] = [];
  for (let entry = backlog.next(); entry || paused.length > 0; entry = backlog.next()) {
    if (entry?.kind === 'timeout' && timesOutNothing(simulation.session(entry.session)))
      problems.push(idleTimeout(entry));
    const step = entry ? runStep(simulation, entry, paused) : goOn(simulation, steps.pop() as Step, paused.splice(0));
    for (const { session } of [step.execution, ...step.resumed]) backlog.wake(session);
    steps.push(step);
    if (simulation.isBetweenStatements && steps.length === backlog.read) checkpoint?.rest(passage);
  }
  const { events } = simulation.instance.recorder;
  const hasDoubt = simulation.instance.uncertain || steps.some(({ execution }) => execution.guessed);
  if (hasDoubt) new Doubt(simulation.instance.database, setup.dialect, setup.doubted).mark(events);
  return {
    dialect: setup.dialect,
    purge,
    initial: setup.database,
    problems: [...setup.problems, ...problems],
    definitions: definitionsIn(transcript, setup, steps),
    steps,
    events,
    unreached: backlog.unreached(),
  };
}

function startOf(setup: Setup, sessions: string[], purge: PurgeMode): Passage {
  const simulation = new Simulation(setup, sessions, purge);
  simulation.instance.uncertain = setup.uncertain;
  return { simulation, steps: [], problems: [] };
}

function definitionsIn(transcript: Transcript, { database }: Setup, steps: Step[]): Trace['definitions'] {
  const texts = new Set([
    ...database.programs.all.map(({ source }) => source.sql),
    ...[...database.views.values()].map(({ text }) => text.sql),
  ]);
  const loaded = texts.size > 0 ? transcript.setup.filter(({ sql }) => texts.has(sql)) : [];
  const places = new Map<string, { line: number; file?: string }>(
    loaded.map(({ sql, line, included }) => [sql, { line: included?.line ?? line, file: included?.file }]),
  );
  for (const {
    execution: { statement, entry },
  } of steps)
    if (statement?.kind === 'create-program') places.set(statement.sql, { line: entry.line });
    else if (statement?.kind === 'create-view') places.set(statement.text.sql, { line: entry.line });
  return places;
}

function runStep(simulation: Simulation, entry: ScriptEntry, paused: Session[]): Step {
  const { events, deadlocks } = simulation.instance.recorder;
  const [firstEvent, firstDeadlock, firstEnded] = [events.length, deadlocks.length, simulation.ended.length];
  const execution = entry.kind === 'timeout' ? simulation.timeOut(entry) : simulation.start(entry);
  const pauses = entry.kind === 'statement' && entry.pause && runToPause(simulation, execution, entry.pause);
  if (pauses) paused.push(simulation.session(entry.session));
  const race = simulation.settle() || paused.length > 0;
  return {
    execution,
    outcome: execution.outcome,
    resumed: simulation.ended.slice(firstEnded).filter((other) => other !== execution),
    race,
    deadlocks: deadlocks.slice(firstDeadlock),
    firstEvent,
    endEvent: events.length,
  };
}

/** False if the statement ends, or has to wait, before it has that many locks. */
function runToPause(simulation: Simulation, execution: Execution, rowLocks: number): boolean {
  const { ready } = simulation.instance;
  const session = simulation.session(execution.session);
  for (let taken = 0, seen = 0; ready.has(session); ) {
    taken += execution.locks.slice(seen).filter(({ kind }) => kind === 'record' || kind === 'implicit').length;
    seen = execution.locks.length;
    if (taken >= rowLocks && !session.interruption) return ready.delete(session);
    simulation.advance(session);
  }
  return false;
}

/** The paused statements go on together, as the end of the last step. */
function goOn(simulation: Simulation, step: Step, paused: Session[]): Step {
  const { ready, recorder } = simulation.instance;
  const [firstDeadlock, firstEnded] = [recorder.deadlocks.length, simulation.ended.length];
  for (const session of paused) ready.add(session);
  simulation.settle();
  return {
    ...step,
    outcome: step.execution.outcome,
    resumed: [...step.resumed, ...simulation.ended.slice(firstEnded).filter((other) => other !== step.execution)],
    deadlocks: [...step.deadlocks, ...recorder.deadlocks.slice(firstDeadlock)],
    endEvent: recorder.events.length,
  };
}

/** A timeout that comes from a pasted error is the paste's evidence, and is explained as that. */
function timesOutNothing({ waitingFor, execution }: Session): boolean {
  return !waitingFor && !(execution?.entry.kind === 'statement' && execution.entry.pasted);
}

function idleTimeout({ line, span, session }: ScriptEntry): Problem {
  return {
    code: 'directive',
    severity: 'info',
    line,
    span,
    message: `Session ${session} is not waiting here, so this @timeout does nothing.`,
  };
}

/** Gives out the entries in file order. What is typed into a waiting session is held back until its wait ends. */
class Backlog {
  /** Positions in the script, by session. */
  private readonly held = new Map<string, number[]>();
  private readonly woken = new Set<string>();

  constructor(
    private readonly script: readonly ScriptEntry[],
    /** How many entries have been given out or held back. */
    public read: number,
    private readonly isBusy: (session: string) => boolean,
  ) {}

  wake(session: string): void {
    this.woken.add(session);
  }

  next(): ScriptEntry | undefined {
    let earliest: number[] | undefined;
    for (const session of this.woken) {
      const queue = this.held.get(session);
      if (!queue?.length || this.isBusy(session)) this.woken.delete(session);
      else if (!earliest || (queue[0] as number) < (earliest[0] as number)) earliest = queue;
    }
    if (earliest) return this.script[earliest.shift() as number];
    while (this.read < this.script.length) {
      const entry = this.script[this.read++] as ScriptEntry;
      if (entry.kind === 'timeout' || !this.isBusy(entry.session)) return entry;
      const queue = this.held.get(entry.session) ?? [];
      queue.push(this.read - 1);
      this.held.set(entry.session, queue);
    }
    return undefined;
  }

  unreached(): ScriptEntry[] {
    return [...this.held.values()]
      .flat()
      .sort((a, b) => a - b)
      .map((position) => this.script[position] as ScriptEntry);
  }
}
