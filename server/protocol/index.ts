/** The messages between the language server and the VS Code extension, beyond those of LSP. */
import type { Range } from 'vscode-languageserver';

export * from './lines.js';
export * from './log.js';
export * from './scan.js';
export * from './timeline.js';
export * from './verify.js';

/** The languages whose documents are analyzed without being asked. */
export const SQL_LANGUAGES = ['sql', 'mysql'];

export const NO_SQL =
  'LockLens found no SQL here. It reads statements, client pastes, articles, deadlock logs, and SQL in the strings of a program.';

export interface InitializationOptions {
  /** The client is the LockLens extension: it has the commands below, and answers `READ_FILE_REQUEST`. */
  extension?: boolean;
  /** When false, no include may leave the workspace. */
  trusted?: boolean;
  /** The `locklens` settings, for a client that does not answer `workspace/configuration`. */
  settings?: unknown;
  /** In a browser, the address of the server's own script, which it starts again to search. */
  serverScript?: string;
}

export interface DocumentStatus {
  uri: string;
  /** Absent when the document is no transcript. */
  transcript?: {
    /** The simulated version, as the user wrote it. */
    server: string;
    /** The version in the document's `-- @server`, if it has one. */
    serverRange?: Range;
    /** The version is the one that the paste shows. */
    isPasted?: boolean;
    /** In order of first appearance, which decides their colours. Empty when the document names none. */
    sessions: { name: string; ranges: Range[] }[];
    /** The statements that wait, and those that are a deadlock's victim. */
    marks: { kind: 'wait' | 'deadlock'; range: Range }[];
  };
}

export type FileContent = { base64: string } | { error: string };

/** From the server, with a `DocumentStatus`: a document was analyzed, or its search ended. */
export const STATUS_NOTIFICATION = 'locklens/status';
/** From the client: the user has come to trust the workspace. */
export const TRUST_NOTIFICATION = 'locklens/trust';
/** From the server: `{ uri }` → `FileContent`, for an included file that is not on the server's disk. */
export const READ_FILE_REQUEST = 'locklens/readFile';
/** From the server: `{ uri }` → `{ name, isFolder }[]`, for a folder that is not on the server's disk. */
export const LIST_FOLDER_REQUEST = 'locklens/listFolder';
/** `{ uri, text }` → `string | null`: a selection of this document as a transcript, or null if it holds no SQL. */
export const SELECTION_REQUEST = 'locklens/selection';
/**
 * `{ uri, languageId, asLog? }` → null. The user asks about this document, whatever its language. With `asLog` nobody
 * has asked, and only its deadlock log is explained.
 */
export const ADOPT_REQUEST = 'locklens/adopt';
/** → `string[]`, the short names of the versions that can be simulated. */
export const VERSIONS_REQUEST = 'locklens/versions';
/** `{ uri }` → `string[]`, those of them on which the document deadlocks as written. */
export const DEADLOCKING_VERSIONS_REQUEST = 'locklens/deadlockingVersions';

/** Of the server, with a document's URI: search it although it names no session. */
export const SEARCH_COMMAND = 'locklens.searchDocument';
/** Of the extension, with a text: open it as a new transcript. */
export const OPEN_TRANSCRIPT_COMMAND = 'locklens.openTranscript';
/** Of the extension, with an optional `{ uri, witness }`. */
export const SHOW_TIMELINE_COMMAND = 'locklens.showTimeline';
/** Of the extension, with a document's URI and a line from 1. */
export const GO_TO_LINE_COMMAND = 'locklens.goToLine';
/** Of the extension, with an optional section such as `findings.md#deadlock`. */
export const OPEN_MANUAL_COMMAND = 'locklens.openManual';
/** Of the server, with a text: tell the user what else a fix changes. */
export const CAVEAT_COMMAND = 'locklens.showCaveat';
