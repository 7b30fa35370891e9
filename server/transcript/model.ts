import type { SizeFact } from './sizes/facts.js';

/** UTF-16 offsets into the document, the end excluded. */
export interface Span {
  start: number;
  end: number;
}

export interface Located {
  /** From 1. */
  line: number;
  span: Span;
}

export interface Problem extends Located {
  code: string;
  severity: 'error' | 'warning' | 'info';
  message: string;
}

/** What a client printed under a statement in a paste. */
export interface PastedResult extends Located {
  /** With `count`, the paste says only how many rows there were. */
  result:
    | { status: 'rows'; columns: string[]; rows: (string | null)[][]; count?: number }
    | { status: 'affected'; affected: number }
    | { status: 'error'; code: number };
}

export interface SetupStatement extends Located {
  /** Clean SQL: no prompt, terminator or web-page damage. */
  sql: string;
  /**
   * For a statement of an included file, where it stands there, and the `path` as the directive spells it. The
   * statement's own `line` and `span` are then the directive's.
   */
  included?: { file: string; line: number; path: string };
  /** Finding codes from `-- @ignore`. */
  ignored?: string[];
}

export interface SessionStatement extends Located {
  kind: 'statement';
  session: string;
  /** Clean SQL: no prompt, terminator or web-page damage. */
  sql: string;
  /** It ended with `\G`. */
  vertical?: boolean;
  /** The argument of `-- @index`, or the same from a pasted EXPLAIN. */
  forcedIndex?: string;
  /** Finding codes from `-- @ignore`. */
  ignored?: string[];
  /** From `-- @pause`: in the order written, it stops after this many row locks. */
  pause?: number;
  /** From `-- @inferred`. */
  inferred?: boolean;
  pasted?: PastedResult;
}

export interface Timeout extends Located {
  kind: 'timeout';
  session: string;
}

export type ScriptEntry = SessionStatement | Timeout;

export type PurgeMode = 'prompt' | 'lagging';

export interface Setting<T> extends Located {
  value: T;
}

export interface PastedServer extends Setting<string> {
  /** How it is known, to follow "as". */
  clue: string;
}

/** What a text lacked, and was given so that it can run. */
export interface Supplied {
  /** Each is from a `file` of the project, or else a guess. */
  tables: { name: string; statements: string[]; file?: string; guessedKeys?: string }[];
  /** Made up. `keys` lists them in words. */
  rows: { table: string; sql: string; keys: string; hasOrphans?: boolean }[];
  /** Its statements have no transaction round them, and were given one. */
  isFragment: boolean;
}

export interface Transcript {
  /** False when the file names no session, and its statements were given to one. */
  namesSessions: boolean;
  /** The text is in the plain form already. */
  plain?: boolean;
  /** In order of first appearance. */
  sessions: string[];
  /** Where each session is named, for the outline and the gutter. */
  headings: Setting<string>[];
  setup: SetupStatement[];
  /** In the order of the file, unless its step numbers or times give another. */
  script: ScriptEntry[];
  server?: Setting<string>;
  /** The version that a paste gives away. It holds only where no other is asked for. */
  pastedServer?: PastedServer;
  /** It was written for a tool to run, so a table that it leaves empty is meant to be. */
  complete?: boolean;
  /** The lines of an article that are no SQL, output or program. */
  prose?: Located[];
  /** Its statements stand in the strings of a program, where no edit of SQL can be made. */
  inCode?: boolean;
  /** The format of the query log that it is, such as `general` or `Rails`. */
  queryLog?: string;
  supplied?: Supplied;
  purge?: Setting<PurgeMode>;
  /** From `-- @set`, by lower-case name. */
  options: Map<string, Setting<string>>;
  /** How large the tables are in production, from `-- @rows` and its kin, and from pasted statistics. */
  sizes?: SizeFact[];
  /** From `-- @param`: SQL literals, by name. */
  parameters: Map<string, Setting<string[]>>;
  problems: Problem[];
}
