/** From a log and its tables' definitions to a transcript that the engine confirms. */
import { dialectNamed, unknownVersionMessage } from '../../dialect/index.js';
import type { LoggedDeadlock } from '../model.js';
import type { Schema } from '../schema/index.js';
import { serversFor } from '../servers.js';
import { Inference } from './inference.js';
import { orderOwnStatements } from './own-statements.js';
import { confirmed, type Reproduction } from './reproduction.js';

export type { Reproduction };

/** In runs of a small script on the engine. */
const DEFAULT_BUDGET = 6000;
const NOT_OWN_STATEMENTS =
  "No order of the given sessions' whole statements has the log's waits, so they were set aside.";

export type Attempt =
  /** `alternative` is another story, told by a race, that leaves the same log. */
  { reproduction: Reproduction; alternative?: Reproduction } | { reproduction?: undefined; reason: string };

export interface ReproduceOptions {
  server?: string;
  budget?: number;
}

export function reproduce(deadlock: LoggedDeadlock, schema: Schema, options: ReproduceOptions = {}): Attempt {
  const search = reproducing(deadlock, schema, options);
  for (;;) {
    const step = search.next();
    if (step.done) return step.value;
  }
}

/** The same search, pausing after each set of rows. */
export function* reproducing(
  deadlock: LoggedDeadlock,
  schema: Schema,
  options: ReproduceOptions = {},
): Generator<void, Attempt> {
  const { server = schema.transcript.server?.value, budget = DEFAULT_BUDGET } = options;
  const dialects = serversFor(deadlock, server).flatMap((name) => dialectNamed(name) ?? []);
  if (dialects.length === 0) return { reason: unknownVersionMessage(server ?? '') };
  const own = schema.hasTransactions ? yield* orderOwnStatements(deadlock, schema, dialects) : undefined;
  if (own) return { reproduction: own };

  const notes = schema.hasTransactions ? [NOT_OWN_STATEMENTS] : [];
  const inference = new Inference(deadlock, schema, dialects);
  yield* inference.run(budget);
  const [best, race] = [inference.steady, inference.racy].flatMap((found) => (found && confirmed(found, notes)) ?? []);
  if (!best) return { reason: [...notes, inference.failure()].join(' ') };
  const fitsToo = race && [race.fit.holds, race.fit.records, race.fit.counts].every((agrees) => agrees !== false);
  return fitsToo ? { reproduction: best, alternative: race } : { reproduction: best };
}
