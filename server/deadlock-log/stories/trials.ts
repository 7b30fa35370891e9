import { unique } from '../../advice/wording/words.js';
import { prepare, type Setup, simulate, type Trace } from '../../engine/index.js';
import { readTranscript, type ScriptEntry } from '../../transcript/index.js';
import { type Candidate, type Candidates, judge } from './candidates.js';
import type { World } from './rows/world.js';
import { scriptOf, setupText } from './script.js';
import { movesOf, type Storyline } from './storyline.js';

/** What takes about as long as a trial of two short statements, so that long ones and wide tables pay their way. */
const A_TRIAL = { events: 60, characters: 1500, setupCharacters: 300, setupEntries: 40 };
const NOWHERE = { line: 1, span: { start: 0, end: 0 } };

/** Runs storylines on the engine, and counts the work so that a search ends at the same point on every machine. */
export class Trials {
  /** The first thing that kept a set-up or a logged statement from running. */
  trouble: string | undefined;
  /** What is kept back for a later part of the search. */
  floor = 0;
  private readonly setups = new WeakMap<World, Map<string, Setup>>();
  private readonly blank = readTranscript('');

  constructor(
    /** In trials. */
    public left: number,
    private readonly candidates: Candidates,
  ) {}

  get areSpent(): boolean {
    return this.left <= this.floor;
  }

  run(storyline: Storyline): Trace {
    const script = scriptOf(storyline).map((line): ScriptEntry => ({ kind: 'statement', ...NOWHERE, ...line }));
    const sessions = unique(script.map(({ session }) => session));
    const purge = storyline.lagging ? { ...NOWHERE, value: 'lagging' as const } : undefined;
    const trace = simulate({ ...this.blank, script, sessions, purge }, this.setupOf(storyline));
    const characters = storyline.world.incident.members.reduce((sum, { last }) => sum + last.sql.length, 0);
    this.left -= 1 + trace.events.length / A_TRIAL.events + characters / A_TRIAL.characters;
    return trace;
  }

  /** Runs it if there is work left, and keeps it if it has the log's waits. */
  attempt(storyline: Storyline): Candidate | undefined {
    const candidate = this.areSpent ? undefined : judge(storyline, this.run(storyline));
    return candidate && this.candidates.add(candidate);
  }

  private setupOf(storyline: Storyline): Setup {
    const { world } = storyline;
    const known = this.setups.get(world) ?? new Map<string, Setup>();
    this.setups.set(world, known);
    const changing = movesOf(storyline).filter(({ inserts, needs }) => inserts || needs?.length);
    const key = changing.map(({ sql }) => sql).join(';');
    const cached = known.get(key);
    if (cached) return cached;
    const text = `${setupText(storyline)}\n-- @session none`;
    const setup = prepare(readTranscript(text), { server: world.incident.dialect.name });
    const entries = world.rows.reduce((sum, { table }) => sum + table.indexes.length, 0);
    this.left -= 1 + entries / A_TRIAL.setupEntries + text.length / A_TRIAL.setupCharacters;
    if (setup.problems[0]) this.trouble ??= `Making its rows failed: ${setup.problems[0].message}`;
    known.set(key, setup);
    return setup;
  }
}
