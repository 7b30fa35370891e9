/** All that is known of one shape of deadlock: the explanation, the reproduction, and what follows from it. */
import type { Cause } from '../advice/causes.js';
import { explainDeadlock } from '../advice/explain/deadlock.js';
import type { Fix } from '../advice/finding.js';
import { Analyzer } from '../analysis/index.js';
import { search } from '../explore/index.js';
import { type Explanation, explain } from './explain.js';
import type { DeadlockGroup } from './groups.js';
import { type Attempt, type Reproduction, reproduce } from './stories/index.js';
import type { Schema } from './schema/index.js';

export interface Study {
  group: DeadlockGroup;
  explanation: Explanation;
  /** Absent when none was tried: there is no schema, or it was not asked for. */
  attempt: Attempt | undefined;
  /** Edits to the reproduction, after each of which the search finds no deadlock. */
  fixes: Fix[];
  cause: Cause | undefined;
}

export function study(
  group: DeadlockGroup,
  schema: Schema | undefined,
  options: { server?: string; reproduces: boolean },
): Study {
  const explanation = explain(group.example, schema, options.server);
  const attempt = schema && options.reproduces ? reproduce(group.example, schema, options) : undefined;
  const reproduction = attempt?.reproduction;
  if (!reproduction) return { group, explanation, attempt, fixes: [], cause: explanation.cause };
  const { fixes } = search(new Analyzer().analyze(reproduction.text));
  // Where two stories fit, the log's own signs decide between them.
  const cause = attempt.alternative ? explanation.cause : causeIn(reproduction);
  return { group, explanation, attempt, fixes, cause };
}

function causeIn({ trace }: Reproduction): Cause | undefined {
  const [deadlock] = trace.steps.flatMap(({ deadlocks }) => deadlocks);
  return deadlock && explainDeadlock(trace, deadlock).cause;
}
