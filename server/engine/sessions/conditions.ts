import { sqlStateOf } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';

/** An error or a warning, as a handler and GET DIAGNOSTICS see it. */
export interface Condition {
  readonly code: number;
  readonly state: string;
  readonly message: string;
  readonly isError: boolean;
  /** The condition that RESIGNAL with a new SQLSTATE put this one on top of. */
  readonly earlier?: Condition;
  /** The other items that SIGNAL set, such as TABLE_NAME. */
  readonly items?: Readonly<Record<string, string>>;
}

/** An error on its way out of a stored program. Whatever its code, it rolls back no transaction, and IGNORE skips no row for it. */
export class RaisedError extends SqlError {
  constructor(readonly condition: Condition) {
    super(condition.code, condition.message);
  }
}

export function conditionOf(error: SqlError, isError = true): Condition {
  if (error instanceof RaisedError) return error.condition;
  return { code: error.code, state: sqlStateOf(error.code), message: error.message, isError };
}
