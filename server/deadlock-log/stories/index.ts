/** From a log and its tables' definitions to the stories that fit it, each confirmed by the engine. */
import { dialectNamed, unknownVersionMessage } from '../../dialect/index.js';
import type { LoggedDeadlock } from '../model.js';
import type { Schema } from '../schema/index.js';
import { serversFor } from '../servers.js';
import { Inference } from './inference.js';
import { orderOwnStatements } from './own-statements.js';
import { type LogStory, told } from './story.js';

export type { StoryKind } from './candidates.js';
export type { LogStory };

/** In runs of a small script on the engine. A search that spends them all takes a few seconds. */
export const DEFAULT_BUDGET = 5000;
const NOT_OWN_STATEMENTS =
  "No order of the given sessions' whole statements has the log's waits, so they were set aside.";

export interface Stories {
  /** The simplest first. */
  stories: LogStory[];
  /** Why there is none. */
  reason?: string;
  /** There is none although the statements could be run. */
  searched?: boolean;
}

export interface StoryOptions {
  server?: string;
  budget?: number;
  /** Comments for the head of each transcript. */
  notes?: string[];
}

/** It pauses after each set of rows. */
export function* findStories(
  deadlock: LoggedDeadlock,
  schema: Schema,
  options: StoryOptions = {},
): Generator<void, Stories> {
  const { server = schema.transcript.server?.value, budget = DEFAULT_BUDGET } = options;
  const dialects = serversFor(deadlock, server).flatMap((name) => dialectNamed(name) ?? []);
  if (dialects.length === 0) return { stories: [], reason: unknownVersionMessage(server ?? '') };
  const own = schema.hasTransactions ? yield* orderOwnStatements(deadlock, schema, dialects) : undefined;
  if (own) return { stories: [own] };

  const setAside = schema.hasTransactions ? [NOT_OWN_STATEMENTS] : [];
  const inference = new Inference(deadlock, schema, dialects);
  yield* inference.run(budget);
  const notes = [...(options.notes ?? []), ...setAside];
  const stories = inference.candidates.worthTelling().flatMap((candidate) => told(candidate, notes) ?? []);
  return stories.length > 0
    ? { stories }
    : {
        stories,
        searched: inference.wasFairTest,
        reason: [...setAside, inference.failure()].join(' '),
      };
}
