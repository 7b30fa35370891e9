/** What the logs of servers and of ORMs have in common. */

/** A place in the application's code, where the log names one. */
export interface SourceLine {
  file: string;
  line?: number;
}

/** A statement as one connection sent it. */
export interface LogEntry {
  connection: string;
  /** With its values written in, and no terminator. Empty when the connection closes. */
  sql: string;
  /** Of the log, from 1. */
  line: number;
  lastLine: number;
  source?: SourceLine;
}

/** A value of a bound parameter: an SQL literal, or a list or a map of them with its text as it was logged. */
export type Value = string | { items: Value[]; keys?: string[]; text: string };

/** A statement whose values and source may still follow, on lines of their own. */
export interface Draft extends LogEntry {
  /** One set for each time that it ran. */
  values: Value[];
}

/** Where a format puts what it reads. */
export interface Drafts {
  add(connection: string, sql: string, values?: Value): Draft;
  /** The connection's last statement, unless it has been passed on. */
  last(connection: string): Draft | undefined;
  close(connection: string): void;
}

export interface LogFormat {
  /** As people call it, to stand before "log". */
  name: string;
  /** The first line of a record. */
  start: RegExp;
  /** Whether a line that starts no record is more of the one before it. By default, if it looks like more SQL. */
  continues?(line: string, record: string): boolean;
  /** Makes a function that reads one log's records in turn. `body` is a record from the end of `start`'s match. */
  reader(drafts: Drafts): (match: RegExpExecArray, body: string) => void;
  namesConnections: boolean;
  /** A BEGIN inside a transaction stands for a savepoint. */
  nests?: boolean;
  /** What makes the log show what it may lack, as the end of a sentence. */
  forValues?: string;
  forBoundaries: string;
}

export const ONLY_CONNECTION = '1';
export const USE_GENERAL_LOG = "use the server's general log (SET GLOBAL general_log = ON)";
