/** When the user has the real transactions, nothing need be inferred but their order. */

import { diagnose } from '../../advice/diagnosis/index.js';
import type { Dialect } from '../../dialect/index.js';
import { type DeadlockMember, prepare, simulate, type Trace } from '../../engine/index.js';
import { search } from '../../explore/index.js';
import { witnessText } from '../../explore/witness.js';
import { readTranscript, type Transcript, writeTranscript } from '../../transcript/index.js';
import type { LoggedDeadlock } from '../model.js';
import { NO_FOREIGN_KEY_CHECKS, type Schema } from '../schema/index.js';
import { treeOf } from '../sql-text.js';
import { fitOf } from './fit.js';
import { incidentsOf, Obstacle } from './incident.js';
import { withLoggedValues } from './logged-values.js';
import { recipesFor } from './rows/recipes.js';
import { World } from './rows/world.js';
import { insertsOf } from './script.js';
import { headerOf, type LogStory, traceOf } from './story.js';

const MAX_SETS_OF_ROWS = 6;
/** In the explorer's steps, for each set of rows. */
const SEARCH_BUDGET = 40_000;
const OWN_ROWS = 'The statements are your own, in an order that explains the log.';
const INFERRED_ROWS = 'The statements are your own, in an order that explains the log. The rows are inferred.';

export function* orderOwnStatements(
  deadlock: LoggedDeadlock,
  schema: Schema,
  dialects: Dialect[],
): Generator<void, LogStory | undefined> {
  for (const dialect of dialects) {
    for (const transcript of transcriptsOf(deadlock, schema, dialect)) {
      const found = ordersOf(transcript, dialect).flatMap((text) => {
        const trace = traceOf(text);
        const fit = fitOf(trace, deadlock, schema.tablesOn(dialect.name), (member, at) =>
          isLike(member, deadlock.transactions[at]?.sql ?? ''),
        );
        return fit?.modes ? [{ text, trace, fit }] : [];
      });
      const [best] = found.sort((a, b) => a.fit.distance - b.fit.distance);
      if (best) {
        const { fit, trace } = best;
        const summary = transcript.setup === schema.transcript.setup ? OWN_ROWS : INFERRED_ROWS;
        const text = headerOf(deadlock, fit, [summary]) + best.text;
        return {
          ...diagnose(trace, fit.deadlock),
          kind: 'own-statements',
          summary,
          test: '',
          text,
          fit,
          cost: fit.distance,
          inferred: [],
        };
      }
      yield;
    }
  }
  return undefined;
}

/** Its values will differ from the log's, and an ORM may spell it otherwise. */
function isLike({ execution }: DeadlockMember, logged: string): boolean {
  const { kind } = treeOf(logged);
  return kind === execution.statement?.kind || kind === 'invalid' || kind === 'empty';
}

/** As given; and if it has no rows, with some from the log. */
function* transcriptsOf(deadlock: LoggedDeadlock, schema: Schema, dialect: Dialect): Generator<Transcript> {
  const transcripts = [withLoggedValues(schema.transcript, deadlock) ?? [], schema.transcript].flat();
  yield* transcripts;
  if (schema.transcript.setup.some(({ sql }) => /^(?:insert|replace)\b/i.test(sql))) return;
  const incidents = incidentsOf(deadlock, schema, dialect);
  const [incident] = incidents instanceof Obstacle ? [] : incidents;
  if (!incident) return;
  for (const recipe of recipesFor(incident).slice(0, MAX_SETS_OF_ROWS)) {
    const { rows } = new World(incident, recipe);
    const own = rows.filter(({ table }) => schema.names.includes(table.name));
    const checks = own.some(({ table }) => table.foreignKeys.length > 0) ? [NO_FOREIGN_KEY_CHECKS] : [];
    const added = [...checks, ...insertsOf(own)].map((sql) => ({ sql, line: 1, span: { start: 0, end: 0 } }));
    for (const transcript of transcripts) yield { ...transcript, setup: [...transcript.setup, ...added] };
  }
}

/** The order written if it deadlocks, and a witness for each deadlock that another order has. */
function ordersOf(given: Transcript, dialect: Dialect): string[] {
  const setup = prepare(given, { server: dialect.name });
  const deadlocks = ({ steps }: Trace): boolean => steps.some((step) => step.deadlocks.length > 0);
  const written = simulate(given, setup);
  // The explorer leaves a file alone that deadlocks as written, so it is given one session after another.
  const script = given.sessions.flatMap((name) => given.script.filter(({ session }) => session === name));
  const text = writeTranscript({ ...given, script });
  const transcript = readTranscript(text);
  const subject = { text, transcript, setup, trace: simulate(transcript, setup) };
  const { findings } = search(subject, { budget: SEARCH_BUDGET, againstItself: true, fixes: false });
  return [
    ...(deadlocks(written) ? [witnessText(given, setup, written)] : []),
    ...findings.flatMap(({ witness }) => witness ?? []),
  ];
}
