import { list } from '../../advice/wording/words.js';
import { prepare, simulate, type Trace } from '../../engine/index.js';
import { readTranscript } from '../../transcript/index.js';
import type { LoggedDeadlock } from '../model.js';
import type { Fit } from './fit.js';
import { movesOf, type Plan, scriptText, setupText } from './storyline.js';
import { type Candidate, judge } from './earlier.js';

export interface Reproduction {
  /** A whole transcript. */
  text: string;
  fit: Fit;
  /** The statements that the log does not show. Empty when they are the user's own. */
  inferred: string[];
  trace: Trace;
}

export function bodyOf(plan: Plan): string {
  return `${setupText(plan)}\n${scriptText(plan)}\n`;
}

export function traceOf(text: string, server?: string): Trace {
  const transcript = readTranscript(text);
  return simulate(transcript, prepare(transcript, { server }));
}

/** Runs the very text that the user gets, from scratch. */
export function confirmed({ plan, fit }: Candidate, notes: string[]): Reproduction | undefined {
  const { dialect, deadlock } = plan.world.scene;
  const caveats =
    deadlock.format === 'mariadb' ? ['The log is from MariaDB, and this runs on MySQL.', ...notes] : notes;
  const text = `${headerOf(deadlock, fit, caveats)}-- @server ${dialect.name}\n\n${bodyOf(plan)}`;
  const trace = traceOf(text);
  const inferred = movesOf(plan).flatMap(({ sql, remainder }) => (remainder ? [] : sql));
  return judge(plan, trace) && { text, fit, inferred, trace };
}

/** Comment lines that say what agrees with the log, and what does not. */
export function headerOf({ time }: LoggedDeadlock, fit: Fit, notes: string[]): string {
  const aspects = Object.entries({
    'held locks': fit.holds,
    records: fit.records,
    counts: fit.counts,
    victim: fit.victim,
  });
  const named = (agrees: boolean): string[] => aspects.filter(([, own]) => own === agrees).map(([name]) => name);
  const [same, different] = [named(true), named(false)];
  const lines = [
    `Reproduces the deadlock ${time ? `of ${time}` : 'in the log'}, with its waits on the same indexes, in the same modes.`,
    ...(same.length > 0 ? [`It also agrees with the log in the ${list(same)}.`] : []),
    ...(different.length > 0 ? [`It differs from the log in the ${list(different)}.`] : []),
    ...(fit.race ? ['It is a race: a real server deadlocks on it only some of the time.'] : []),
    ...notes,
  ];
  return lines.map((line) => `-- ${line}\n`).join('');
}
