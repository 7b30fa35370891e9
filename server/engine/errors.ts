import { ER } from '../base/server-errors.js';

/** An error that the real server would send to its client. */
export class SqlError {
  constructor(
    readonly code: number,
    readonly message: string,
  ) {}
}

/** Thrown where a statement meets something that the engine does not model. */
export class Unmodelled {
  constructor(
    /** Fits in "LockLens does not model ...". */
    readonly what: string,
    /** The statement only reports, so what follows it stays certain. */
    readonly harmless = false,
  ) {}

  get message(): string {
    return `LockLens does not model ${this.what}.`;
  }
}

/** It is the call of a routine that the set-up leaves out, and that could do anything. */
export class UnknownRoutine extends Unmodelled {}

/** The statement was stopped for doing too much, so what it would have done is as unknown as if it were unmodelled. */
export class LimitReached extends Unmodelled {
  override get message(): string {
    return this.what;
  }
}

export function deadlockError(): SqlError {
  return new SqlError(ER.LOCK_DEADLOCK, 'Deadlock found when trying to get lock; try restarting transaction');
}

export function timeoutError(): SqlError {
  return new SqlError(ER.LOCK_WAIT_TIMEOUT, 'Lock wait timeout exceeded; try restarting transaction');
}

/** Ends a wait for a metadata lock, so that the statement lets go of its tables and opens them again. */
export const BACK_OFF = new SqlError(ER.LOCK_DEADLOCK, 'The statement starts again');

export function noDataError(): SqlError {
  return new SqlError(ER.SP_FETCH_NO_DATA, 'No data - zero rows fetched, selected, or processed');
}
