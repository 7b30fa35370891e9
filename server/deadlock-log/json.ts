/** The form that `locklens explain --json` prints. */
import type { Cause } from '../advice/causes.js';
import { applyEdits } from '../advice/finding.js';
import { sentences } from '../advice/wording/words.js';
import { type LoggedLockRow, lockRowsOf } from './lock-rows.js';
import type { LogFormat } from './model.js';
import { sessionOf } from './relations.js';
import type { StoryKind } from './stories/index.js';
import type { Study } from './study.js';
import type { Basis } from './verdict.js';

export interface TransactionJson {
  session: string;
  id?: string;
  sql: string;
  /** False for all when the log does not say. */
  victim: boolean;
  holds: LoggedLockRow[];
  /** Absent when the log is cut off before it. */
  waitsFor?: LoggedLockRow;
}

/** The first deadlock of one shape. */
export interface DeadlockJson {
  line: number;
  format: LogFormat;
  count: number;
  first?: string;
  last?: string;
  transactions: TransactionJson[];
  summary: string;
  cause?: Cause;
  basis: Basis;
  certainty: string;
  /** Each story that fits, the simplest first. `test` is what would tell it from the others. */
  stories: { kind: StoryKind; cause: Cause; summary: string; test: string; reproduction: string }[];
  inferred: string[];
  missing: string[];
  /** The first story, as a whole transcript. */
  reproduction?: string;
  /** Set when the reproduction deadlocks only some of the time. */
  race?: true;
  /** The second story's. */
  alternative?: string;
  /** Why the search for a reproduction failed. */
  notReproduced?: string;
  /** The whole reproduction as each checked fix leaves it. */
  fixes?: { title: string; text: string; caveat?: string }[];
  /** What is not a checked fix. `sample` is code for the application. */
  advice: { title: string; text: string; sample?: string }[];
}

export function deadlockJson({ group, explanation, verdict, fixes, advice }: Study): DeadlockJson {
  const { deadlock, tables, summary, waits, inferred, missing } = explanation;
  const transactions = deadlock.transactions.map((transaction): TransactionJson => {
    const { id, sql, number, holds, waitsFor } = transaction;
    const session = sessionOf(transaction);
    return {
      session,
      id,
      sql,
      victim: number === deadlock.victim?.number,
      holds: holds.flatMap((lock) => lockRowsOf(lock, session, tables)),
      waitsFor: waitsFor && lockRowsOf(waitsFor, session, tables)[0],
    };
  });
  const { cause, basis, certainty, stories, reason } = verdict;
  const told = {
    line: deadlock.line,
    format: deadlock.format,
    count: group.count,
    first: group.first,
    last: group.last,
    transactions,
    summary,
    cause,
    basis,
    certainty: sentences(verdict.planReason, certainty),
    stories: stories.map(({ kind, cause, summary, test, text }) => ({
      kind,
      cause,
      summary,
      test,
      reproduction: text,
    })),
    advice: advice.map(({ title, text, sample }) => ({ title, text, sample })),
    inferred: [...waits.flatMap(({ text, shown }) => (shown ? [] : text)), ...inferred],
    missing,
  };
  if (!stories[0]) return { ...told, notReproduced: reason };
  const { text, fit } = stories[0];
  return {
    ...told,
    reproduction: text,
    race: fit.race || undefined,
    alternative: stories[1]?.text,
    fixes: fixes.map(({ title, edits, caveat }) => ({ title, text: applyEdits(text, edits), caveat })),
  };
}
