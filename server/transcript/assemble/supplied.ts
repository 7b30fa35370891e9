import type { Located, ScriptEntry, SetupStatement, Supplied, Transcript } from '../model.js';
import { ONLY_SESSION } from './script.js';
import { roleOf } from './set-up.js';

const NOWHERE: Located = { line: 1, span: { start: 0, end: 0 } };

/** The tables come before the text's own set-up, and the rows after it. */
export function withSupplied(transcript: Transcript, supplied: Supplied): Transcript {
  const { setup, script } = supplied.isFragment ? asOneTransaction(transcript) : transcript;
  const { before, after } = suppliedStatements(supplied);
  const located = (sql: string): SetupStatement => ({ ...NOWHERE, sql });
  const sessions = [...new Set(script.map(({ session }) => session))];
  return {
    ...transcript,
    supplied,
    sessions,
    setup: [...before.map(located), ...setup, ...after.map(located)],
    script,
  };
}

/** Tables refer to one another in any order, and some in a circle. */
export function suppliedStatements({ tables, rows }: Supplied): { before: string[]; after: string[] } {
  const definitions = tables.flatMap(({ statements }) => statements);
  const unchecked = (statements: string[], isNeeded: boolean): string[] =>
    isNeeded ? ['SET FOREIGN_KEY_CHECKS = 0', ...statements, 'SET FOREIGN_KEY_CHECKS = 1'] : statements;
  const hasKeys = definitions.some((sql) => /\breferences\b/i.test(sql));
  const hasOrphans = rows.some((each) => each.hasOrphans);
  return {
    before: unchecked(definitions, hasKeys),
    after: unchecked(
      rows.map(({ sql }) => sql),
      hasOrphans,
    ),
  };
}

/** With no table above it, a leading INSERT is a step like the rest. */
function asOneTransaction({ setup, script }: Transcript): Pick<Transcript, 'setup' | 'script'> {
  const isStep = ({ sql }: SetupStatement): boolean => roleOf(sql) === 'loads';
  const early = setup
    .filter(isStep)
    .map((entry): ScriptEntry => ({ ...entry, kind: 'statement', session: ONLY_SESSION }));
  const steps = [...early, ...script];
  const { line, span } = steps[0] ?? NOWHERE;
  const begin: ScriptEntry = {
    kind: 'statement',
    session: ONLY_SESSION,
    sql: 'BEGIN',
    line,
    span: { ...span, end: span.start },
  };
  return { setup: setup.filter((entry) => !isStep(entry)), script: [begin, ...steps] };
}
