import { readFileSync } from 'node:fs';
import { explainStatement } from '../../server/advice/explain/statement.js';
import { headline } from '../../server/advice/explain/summary.js';
import { applyEdits } from '../../server/advice/finding.js';
import { Analyzer } from '../../server/analysis/index.js';

export const TABLE = `CREATE TABLE t (id int PRIMARY KEY, c int, d int, KEY c (c));
INSERT INTO t VALUES (10,1,0), (20,2,0), (30,3,0), (40,4,0), (50,5,0), (60,6,0), (70,7,0), (80,8,0);`;

export function read(path) {
  return readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
}

/** Analyzes a text; statements are then found by a part of their SQL, the last one that has it. */
export function advise(text, options = {}) {
  const analysis = new Analyzer().analyze(text, options);
  const { trace, findings } = analysis;
  const execution = (sql) => trace.steps.findLast((step) => step.execution.entry.sql?.includes(sql)).execution;
  const only = (code) => {
    const found = findings.filter((finding) => finding.code === code);
    if (found.length !== 1) throw new Error(`${found.length} ${code} findings among ${JSON.stringify(findings)}`);
    return found[0];
  };
  return {
    analysis,
    codes: findings.map(({ code }) => code),
    only,
    fixed: (code) => applyEdits(text, only(code).fixes[0].edits),
    headline: (sql, budget) => headline(trace, execution(sql), budget),
    headlines: (budget) => trace.steps.map((step) => headline(trace, step.execution, budget)),
    explain: (sql) => explainStatement(trace, execution(sql)),
    locks: (sql) => explainStatement(trace, execution(sql)).locks.filter((lock) => !lock.routine),
  };
}

/** Each step is `SESSION: statement`; a session's first step is preceded by BEGIN. */
export function sessions(steps, setup = TABLE) {
  const begun = new Set();
  const lines = steps.map((step) => {
    const [, session, sql] = /^(\w+): (.*)$/s.exec(step);
    const begin = begun.has(session) ? '' : 'BEGIN; ';
    begun.add(session);
    return `-- @session ${session}\n${begin}${sql};`;
  });
  return `${setup}\n${lines.join('\n')}\n`;
}

export function example(name) {
  return advise(read(`examples/${name}.sql`));
}
