import type { IsolationLevel } from '../sql/index.js';
import type { SourceLine } from '../transcript/index.js';

export type { SourceLine };

export interface LoggedStatement {
  /** With its bound values written in, and no terminator. A value that the log lacks stays a `?`. */
  sql: string;
  /** Of the log, from 1. */
  line: number;
  source?: SourceLine;
}

/** One transaction as it was logged. A statement in autocommit is one too. */
export interface LoggedTransaction {
  /** No BEGIN, COMMIT or SET. Savepoints inside it stay. */
  statements: LoggedStatement[];
  /** Absent when the log sets none, so that the server's default holds. */
  isolation?: IsolationLevel;
  /** It is one statement with no BEGIN round it. */
  autocommit: boolean;
  /** As the application ended it. A test round it may have rolled back later. */
  end: 'commit' | 'rollback';
}
