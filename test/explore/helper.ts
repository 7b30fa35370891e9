import { readFileSync } from 'node:fs';
import { applyEdits } from '../../server/advice/finding.js';
import { Analyzer } from '../../server/analysis/index.js';
import { Budget } from '../../server/explore/budget.js';
import { cycleKey } from '../../server/explore/cycles.js';
import { search } from '../../server/explore/index.js';
import { Explorer } from '../../server/explore/schedules/explorer.js';
import { Interleaving } from '../../server/explore/schedules/interleaving.js';
import { Knowledge } from '../../server/explore/schedules/knowledge.js';
import { Workload } from '../../server/explore/schedules/workload.js';
import { programsOf } from '../../server/explore/subject.js';

export const ACCOUNTS = `CREATE TABLE account (id int PRIMARY KEY, balance int NOT NULL);
INSERT INTO account VALUES (10, 100), (20, 100), (30, 100);`;

export const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

/** A set-up, then one transaction for each list of statements, in sessions A, B, C. */
export function transactions(setup, ...bodies) {
  const sessions = bodies.flatMap((body, at) => [
    `-- @session ${'ABCDEF'[at]}`,
    'BEGIN;',
    ...body.map((sql) => `${sql};`),
    'COMMIT;',
  ]);
  return `${[setup, ...sessions].join('\n')}\n`;
}

export const pay = (id) => `UPDATE account SET balance = balance + 1 WHERE id = ${id}`;

export function analyze(text, options = {}) {
  return new Analyzer().analyze(text, options);
}

/** The search's result, each fix with the text that it leaves. */
export function searched(text, { server, isolation, ...options } = {}) {
  const analysis = analyze(text, { server, isolation, include: options.include });
  const result = search(analysis, options);
  return { ...result, analysis, fixes: result.fixes.map((fix) => ({ ...fix, text: applyEdits(text, fix.edits) })) };
}

export const deadlocksAsWritten = (text) => analyze(text).trace.steps.some((step) => step.deadlocks.length > 0);

/** How a finished run ended: its cycle, or else the rows that it left and the statements that failed. */
function endingOf(run) {
  if (run.deadlock) return `deadlock ${cycleKey(run.deadlock)}`;
  const { instance, ended } = run.simulation;
  const rows = instance.database
    .tables()
    .map((table) =>
      table.parts[0].indexes[0].records().flatMap(({ row, deleteMarked }) => (deleteMarked ? [] : row.join(' '))),
    );
  const failed = ended.filter(({ outcome }) => outcome.status === 'error').map(({ entry }) => entry.line);
  return `rows ${rows.join('; ')} failed ${failed.sort()}`;
}

export function workloadOf(text, server = '8.4') {
  const { setup, transcript } = analyze(text, { server });
  return new Workload(setup, programsOf(transcript));
}

/** The endings that the reduced search reaches. */
export function reduced(workload, rules) {
  const budget = new Budget(Number.POSITIVE_INFINITY);
  const endings = new Set();
  const knowledge = new (class extends Knowledge {
    learn(run) {
      if (run.movers().length === 0) endings.add(endingOf(run));
      super.learn(run);
    }
  })(workload, budget);
  do Array.from(new Explorer(workload, rules, knowledge, budget).hits());
  while (knowledge.revise());
  return { endings: [...endings].sort(), schedules: budget.schedules };
}

/** The endings of every schedule that starts with `prefix`; undefined if there are more schedules than `most`. */
export function bruteForce(workload, rules, prefix, most) {
  const endings = new Set();
  const todo = [prefix];
  let schedules = 0;
  for (let turns = todo.pop(); turns; turns = todo.pop()) {
    if (++schedules + todo.length > most) return undefined;
    const run = new Interleaving(workload, rules).follow(turns);
    for (let movers = run.movers(); movers.length > 0; movers = run.movers()) {
      for (const other of movers.slice(1)) todo.push([...turns, other]);
      turns = [...turns, movers[0]];
      run.take(movers[0]);
    }
    endings.add(endingOf(run));
  }
  return { endings: [...endings].sort(), schedules };
}
