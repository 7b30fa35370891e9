import { groupBy, sentences } from '../advice/wording/words.js';
import { type Checkpoint, type Setup, simulate, type Trace } from '../engine/index.js';
import { placeholdersOf } from '../sql/index.js';
import type { Problem, ScriptEntry, SessionStatement, Transcript } from '../transcript/model.js';
import { bind, bindingOf, type PlaceholderValues, valuesText, variablesOf } from './variables.js';

/** Runs the written order with one value for each placeholder, and says in the trace's problems which. */
export function simulateAsWritten(transcript: Transcript, setup: Setup, checkpoint?: Checkpoint): Trace {
  const open = transcript.script.filter(hasPlaceholders);
  if (open.length === 0) return simulate(transcript, setup, checkpoint);
  const bound = new Map<ScriptEntry, SessionStatement>();
  const problems: Problem[] = [];
  for (const statements of groupBy(open, ({ session }) => session).values()) {
    const binding = bindingOf(variablesOf(statements, transcript, setup));
    for (const entry of statements) bound.set(entry, bind(entry, binding));
    problems.push(assumption(statements, binding, transcript));
  }
  const trace = simulate(
    { ...transcript, script: transcript.script.map((entry) => bound.get(entry) ?? entry) },
    setup,
    checkpoint,
  );
  return { ...trace, problems: [...trace.problems, ...problems] };
}

function hasPlaceholders(entry: ScriptEntry): entry is SessionStatement {
  return entry.kind === 'statement' && placeholdersOf(entry.sql).length > 0;
}

function assumption(
  statements: [SessionStatement, ...SessionStatement[]],
  binding: PlaceholderValues,
  { parameters }: Transcript,
): Problem {
  const [entry] = statements;
  const chosen = statements
    .flatMap(({ sql }) => placeholdersOf(sql))
    .find(({ name, positional }) => positional || !parameters.has(name));
  const how = chosen?.positional
    ? 'write :name in place of ?, and add -- @param name'
    : `add -- @param ${chosen?.name}`;
  const message = sentences(
    `The locks shown are those for ${valuesText(statements, binding)}.`,
    chosen && `To choose the values, ${how} = V1, V2.`,
  );
  return { code: 'assumed', severity: 'info', line: entry.line, span: entry.span, message };
}
