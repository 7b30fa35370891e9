/** The messages and commands for deadlock logs. */

export const LOG_LANGUAGE = 'innodb-deadlock-log';

/** A text that may define a log's tables. */
export interface SchemaSource {
  /** To show to the user. */
  name: string;
  text: string;
  /** The user chose it, so its sessions, if it has any, are the application's real transactions. */
  chosen?: boolean;
}

export interface LogStatus {
  deadlocks: number;
  /** A title for each shape, the most frequent first. */
  shapes: string[];
  /** The tables that the log names and no known text defines. */
  missingTables: string[];
}

export type ReproduceResult =
  /** `alternative` is another transcript, a race, that leaves the same log. */
  { text: string; alternative?: string } | { reason: string };

/** `{ uri, sources? }` → `LogStatus`. From now on the log is decoded with those of the sources that fit it. */
export const LOG_REQUEST = 'locklens/log';
/** `{ uri, shape }` → `ReproduceResult`, for the shape at this position in `LogStatus.shapes`. */
export const REPRODUCE_REQUEST = 'locklens/reproduce';

/** Of the extension, with an optional file. A URI as a string names a transcript, whose log is opened as a copy. */
export const EXPLAIN_LOG_COMMAND = 'locklens.explainLog';
/** Of the extension, with an optional URI and a shape's position. */
export const REPRODUCE_COMMAND = 'locklens.reproduceDeadlock';
/** Of the extension, with an optional URI. */
export const CHOOSE_SCHEMA_COMMAND = 'locklens.chooseSchema';

const REPORT_START = /(?:\*\*\* )?\(1\)\s+TRANSACTION:|\*\*\* TRANSACTION:|(?<!-)\bTRANSACTION \w+, ACTIVE \d/;
const REPORTED_LOCK = /RECORD\s+LOCKS|TABLE\s+LOCK\s+table|WAITING\s+FOR\s+THIS\s+LOCK/;

/** Where the first deadlock report in a text starts, however it was pasted. One in SQL's comments is only quoted. */
export function findDeadlockLog(text: string): { start: number; end: number } | undefined {
  const match = REPORT_START.exec(text);
  if (!match || !REPORTED_LOCK.test(text.slice(match.index, match.index + 100_000))) return undefined;
  const isQuoted = /(?:^|\n)\s*-- [^\n]*$/.test(text.slice(Math.max(0, match.index - 40), match.index));
  return isQuoted ? undefined : { start: match.index, end: match.index + match[0].length };
}
