// The shapes of `--json` and of the API. Fields may be added, but none changes its meaning or goes.

export type Outcome =
  /** Values are as the mysql client prints them. */
  | { status: 'ok'; rows: (string | null)[][] }
  | { status: 'ok'; affected: number }
  | { status: 'error'; code: number; message: string }
  | { status: 'waiting' }
  /** `limit`: it was stopped for doing too much work. */
  | { status: 'unsupported'; message: string; limit?: true };

/** An explicit lock is a row of `performance_schema.data_locks`, spelled the same. */
export interface Lock {
  kind: 'explicit' | 'implicit' | 'metadata';
  session: string;
  table: string;
  /** Given only where an earlier table has the same name. */
  schema?: string;
  partition?: string;
  index?: string;
  mode: string;
  status: 'GRANTED' | 'WAITING';
  data?: string;
}

export interface Step {
  /** Where the statement starts, from 1. */
  line: number;
  session: string;
  /** Once all has settled. */
  outcome: Outcome;
  /** Waiting statements that ended in this step. */
  resumed: { line: number; outcome: Outcome }[];
  /** All that stand after it, and after purge. */
  locks: Lock[];
  /** Several statements ran at once, so a real server may go another way. */
  race?: true;
  /** Something that LockLens does not model came before it. */
  uncertain?: true;
}

/** A fault in the file's directives or set-up. */
export interface Problem {
  line: number;
  message: string;
}

export interface Finding {
  /** `deadlock`, `potential-deadlock`, `blocked`, and the others in docs/findings.md. */
  code: string;
  severity: 'error' | 'warning' | 'info';
  line: number;
  message: string;
  /** The other statements that are involved. */
  related?: { line: number; message: string }[];
  /** Of a deadlock, such as `check-then-insert`. */
  cause?: string;
  /** Of a potential deadlock: is an order of whole statements enough? */
  granularity?: 'statement' | 'race';
  /** For `statement`: a whole transcript that deadlocks. */
  witness?: string;
  /** `text` is the whole file as the fix leaves it, and `caveat` what else the fix changes. */
  fixes?: { title: string; text: string; caveat?: string }[];
  /** What helps but is no cure: a change, with the `text` that it leaves, or a retry, with a `sample` of its loop. */
  advice?: { title: string; message: string; text?: string; sample?: string }[];
}

export interface Options {
  /** `5.6`, `5.7`, `8.0`, `8.4` (the default), `9.7`, or a full version. A `-- @server` in the text wins. */
  server?: string;
  /** The level at which sessions start. */
  isolation?: 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';
  /** Codes of findings to leave out. */
  ignore?: string[];
  /** The text of each file that an `-- @include` names, by that name. */
  includes?: Record<string, string>;
  /** Schema files and migrations by name, in the order in which they run, for tables that the text does not define. */
  schemas?: Record<string, string>;
  /** How many steps the search of other orders may take; 0 turns it off. */
  budget?: number;
  /** Each session stands for many, of which up to this many (1 to 6) run at once. */
  copies?: number;
}

export interface Result {
  steps: Step[];
  problems: Problem[];
  findings: Finding[];
  /** The search covered every order, and met nothing that is not modelled. */
  exhaustive: boolean;
}
