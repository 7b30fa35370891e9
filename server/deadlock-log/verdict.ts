/** A log's cause, and how far it can be trusted. */
import { CAUSES, type Cause } from '../advice/causes.js';
import { circumstancesOf, remedyFor } from '../advice/diagnosis/remedies.js';
import { list, sentences, unique } from '../advice/wording/words.js';
import { type Explanation, tableNamesOf } from './explain.js';
import { inferredSchemas, withOmittedColumns } from './inferred-schema/index.js';
import type { Schema } from './schema/index.js';
import { treeOf } from './sql-text.js';
import { DEFAULT_BUDGET, findStories, type LogStory, type Stories } from './stories/index.js';
import { evidentCause } from './suggested-cause.js';

/** What a cause rests on: a story on the user's tables, one on tables inferred from the log, or the log's signs alone. */
export type Basis = 'story' | 'inferred-tables' | 'signs';

export interface LogVerdict extends Stories {
  cause: Cause | undefined;
  basis: Basis;
  /** How sure it is, in a sentence or two. */
  certainty: string;
  planReason?: string;
  /** Stock advice, fitted to the statements. */
  remedy?: string;
}

/** The verdict before any search, or without one. */
export function firstImpression(explanation: Explanation): LogVerdict {
  return fromSigns(explanation, explanation.suggestedCause, 'No simulation has tested it.');
}

/** It pauses after each set of rows. */
export function* findVerdict(
  explanation: Explanation,
  schema: Schema | undefined,
  server?: string,
): Generator<void, LogVerdict> {
  const { deadlock, tables, missingTables, suggestedCause } = explanation;
  const unknown = missingTables.filter((name) => !schema?.failureOf(name));
  if (schema && unknown.length === 0) {
    const whole = schema.isAbridged ? withOmittedColumns(deadlock, schema, tableNamesOf(deadlock), tables) : schema;
    const { stories, reason, searched } = yield* findStories(deadlock, whole, { server });
    if (stories.length > 0) return fromStories(stories, 'story');
    // The signs point to a story, and the search has just failed to find one.
    const cause = searched ? evidentCause(deadlock, tables) : suggestedCause;
    return { ...fromSigns(explanation, cause, NO_STORY), reason };
  }
  const notes = [`The definition of ${list(unknown)} is inferred from the log, and the real one may differ.`];
  const guesses = inferredSchemas(deadlock, schema, unknown, tables);
  let best: LogStory[] = [];
  for (const guess of guesses) {
    const { stories } = yield* findStories(deadlock, guess, { server, notes, budget: DEFAULT_BUDGET / guesses.length });
    if (stories[0] && (!best[0] || stories[0].cost < best[0].cost)) best = stories;
    if (best[0]?.fit.holds !== false && best[0]?.fit.exceeds === false) break;
  }
  const guessed = `But ${list(unknown)} had to be inferred from the log, and other keys could give another cause: give the output of SHOW CREATE TABLE to be sure.`;
  if (best.length > 0) return fromStories(best, 'inferred-tables', guessed);
  const needed =
    unknown.length > 0 ? `It needs the output of SHOW CREATE TABLE for ${list(unknown)}.` : 'The log names no table.';
  return { ...fromSigns(explanation, suggestedCause, NO_STORY), reason: needed };
}

const NO_STORY = 'No story that LockLens tried fits this log.';

function fromStories(stories: LogStory[], basis: Basis, doubt?: string): LogVerdict {
  const { cause, planReason, remedy, fit } = stories[0] as LogStory;
  const rivals = unique(stories.map((story) => story.cause)).filter((other) => other !== cause);
  const certainty = sentences(
    fit.holds === false
      ? "A simulation with this cause has the log's waits, but not all of its held locks."
      : "A simulation with this cause has the log's waits.",
    rivals.length > 0 &&
      `It is the simplest story that fits; the log also allows ${list(rivals, (other) => `"${CAUSES[other].title}"`)}.`,
    doubt,
  );
  return { stories, cause, basis, certainty, planReason, remedy };
}

function fromSigns({ deadlock, tables }: Explanation, cause: Cause | undefined, why: string): LogVerdict {
  if (!cause)
    return {
      stories: [],
      cause,
      basis: 'signs',
      certainty: why === NO_STORY ? why : 'The log alone does not show its cause.',
    };
  const source =
    cause === evidentCause(deadlock, tables)
      ? "The log's counts point to this."
      : 'This is a guess from the kinds of lock.';
  const remedy = remedyFor(cause, circumstancesOf(deadlock.transactions.map(({ sql }) => treeOf(sql))));
  return { stories: [], cause, basis: 'signs', certainty: sentences(source, why), remedy };
}

const QUALIFIERS: Record<Basis, string> = {
  story: '',
  'inferred-tables': ' (on an inferred table)',
  signs: ' (unconfirmed)',
};

/** Such as `Likely cause: opposite order`. */
export function verdictTitle({ cause, basis }: LogVerdict): string {
  if (!cause) return 'No cause found';
  return `Likely cause: ${CAUSES[cause].title}${QUALIFIERS[basis]}`;
}
