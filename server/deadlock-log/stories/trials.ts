import { prepare, type Setup, simulate, type Trace } from '../../engine/index.js';
import { readTranscript } from '../../transcript/index.js';
import { type Plan, scriptText, setupKey, setupText } from './storyline.js';
import type { World } from './rows/world.js';

/** Loading this many rows costs about as much as running a script. */
const ROWS_A_TRIAL = 20;

/** Runs plans on the engine, and counts the work so that a search ends at the same point on every machine. */
export class Trials {
  /** The first thing that kept a set-up or a logged statement from running. */
  trouble: string | undefined;
  private readonly setups = new WeakMap<World, Map<string, Setup>>();

  constructor(private remaining: number) {}

  get left(): number {
    return this.remaining;
  }

  run(plan: Plan): Trace {
    const setup = this.setupOf(plan);
    this.remaining -= 1 + plan.world.rows.length / (4 * ROWS_A_TRIAL);
    return simulate(readTranscript(scriptText(plan)), setup);
  }

  private setupOf(plan: Plan): Setup {
    const { world } = plan;
    const known = this.setups.get(world) ?? new Map<string, Setup>();
    this.setups.set(world, known);
    const key = setupKey(plan);
    const cached = known.get(key);
    if (cached) return cached;
    const setup = prepare(readTranscript(`${setupText(plan)}\n-- @session none`), { server: world.scene.dialect.name });
    this.remaining -= 1 + world.rows.length / ROWS_A_TRIAL;
    if (setup.problems[0]) this.trouble ??= `Making its rows failed: ${setup.problems[0].message}`;
    known.set(key, setup);
    return setup;
  }
}
