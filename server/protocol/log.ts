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

/** Of the extension, with an optional URI and a shape's position. */
export const REPRODUCE_COMMAND = 'locklens.reproduceDeadlock';
/** Of the extension, with an optional URI. */
export const CHOOSE_SCHEMA_COMMAND = 'locklens.chooseSchema';
