import type { Problem, ScriptEntry, Transcript } from '../../transcript/model.js';
import type { Step } from '../trace/trace.js';
import { forkState } from './fork.js';
import type { Setup } from './setup.js';
import type { Simulation } from './simulation.js';

/** The written order, run as far as its steps go. */
export interface Passage {
  simulation: Simulation;
  steps: Step[];
  problems: Problem[];
}

/** Saving costs about a tenth of running, so it is not done to spare fewer steps than this. */
const FEWEST_STEPS_SAVED = 8;

/** Keeps one document's state from just before its last edit, so that the next edit there runs only what follows. */
export class Checkpoint {
  private last: { setup: Setup; shape: string; script: readonly ScriptEntry[]; restingPoints: number[] } | undefined;
  private saved: Passage | undefined;
  private saveAt = 0;

  /** The longest beginning of the script that is known, if any is. */
  resume({ script, sessions, purge }: Transcript, setup: Setup): Passage | undefined {
    const { last } = this;
    const shape = JSON.stringify([sessions, purge?.value, setup.uncertain]);
    const isUnchanged = (at: number): boolean => JSON.stringify(script[at]) === JSON.stringify(last?.script[at]);
    const isSameStart =
      last?.setup.database === setup.database && last.setup.globals === setup.globals && last.shape === shape;
    let unchanged = 0;
    while (isSameStart && unchanged < script.length && isUnchanged(unchanged)) unchanged++;
    if (this.saved && this.saved.steps.length > unchanged) this.saved = undefined;
    const known = this.saved?.steps.length ?? 0;
    const restingPoints = last?.restingPoints.filter((steps) => steps <= unchanged) ?? [];
    const latest = restingPoints.at(-1) ?? 0;
    this.saveAt = latest >= known + FEWEST_STEPS_SAVED ? latest : 0;
    this.last = { setup, shape, script, restingPoints: restingPoints.filter((steps) => steps <= known) };
    return this.saved && withEntriesOf(script, copyOf(this.saved));
  }

  /** Hears of each point at which no statement is under way, and none is held back. */
  rest(passage: Passage): void {
    this.last?.restingPoints.push(passage.steps.length);
    if (passage.steps.length === this.saveAt) this.saved = copyOf(passage);
  }
}

function copyOf(passage: Passage): Passage {
  return forkState(passage, passage.simulation.instance.database);
}

/** The entries are equal, but whoever has the new transcript knows its entries by identity. */
function withEntriesOf(script: readonly ScriptEntry[], passage: Passage): Passage {
  const keyOf = ({ kind, session, span }: ScriptEntry): string => `${span.start} ${kind} ${session}`;
  const equals = new Map<string, ScriptEntry[]>();
  for (const entry of script.slice(0, passage.steps.length))
    equals.set(keyOf(entry), [...(equals.get(keyOf(entry)) ?? []), entry]);
  for (const { execution } of passage.steps)
    execution.entry = equals.get(keyOf(execution.entry))?.shift() ?? execution.entry;
  return passage;
}
