/** All that is known of one shape of deadlock: what the log shows, its cause, and what to do. */
import { type Explanation, explain } from './explain.js';
import type { DeadlockGroup } from './groups.js';
import { type LogRepair, repairOf } from './repair.js';
import type { Schema } from './schema/index.js';
import { findVerdict, firstImpression, type LogVerdict } from './verdict.js';

/** Of a log with more shapes, the rest are searched on request. */
export const SHAPES_SEARCHED = 10;

export interface Study extends LogRepair {
  group: DeadlockGroup;
  explanation: Explanation;
  verdict: LogVerdict;
}

export function study(
  group: DeadlockGroup,
  schema: Schema | undefined,
  { server, reproduces }: { server?: string; reproduces: boolean },
): Study {
  const explanation = explain(group.example, schema, server);
  const verdict = reproduces ? finished(findVerdict(explanation, schema, server)) : firstImpression(explanation);
  return { group, explanation, verdict, ...finished(repairOf(verdict)) };
}

export function finished<T>(work: Generator<void, T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
