import { executionsOf, type Subject } from '../advice/subject.js';
import { groupBy } from '../advice/wording/words.js';
import type { Setup, Trace } from '../engine/index.js';
import type { Transcript } from '../transcript/model.js';
import type { Program } from './schedules/workload.js';

/** A document, and its run in the order written. */
export interface Searchable extends Subject {
  setup: Setup;
}

/** A `-- @timeout` belongs to the written order alone: in any other, a wait lasts until it is granted. */
export function programsOf({ script }: Transcript): Program[] {
  const statements = script.filter((entry) => entry.kind === 'statement');
  return [...groupBy(statements, ({ session }) => session)].map(([session, own]) => ({ session, statements: own }));
}

/** Those that lock something in InnoDB. */
export function transactionCount(trace: Trace): number {
  const lockers = executionsOf(trace).filter(({ locks }) => locks.some(({ kind }) => kind !== 'metadata'));
  return new Set(lockers.map(({ transaction }) => transaction)).size;
}
