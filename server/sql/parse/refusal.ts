import { MAX_NESTING_DEPTH } from '../../base/limits.js';
import type { InvalidStatement, UnmodelledStatement } from '../ast/index.js';

/** Thrown to stop reading, with what the statement is read as. It is no Error, whose stack would be wasted. */
export class Refusal {
  constructor(readonly statement: InvalidStatement | UnmodelledStatement) {}
}

/** @param what Fits in "LockLens does not model ...". */
export function unmodelled(what: string, harmless = false): Refusal {
  return new Refusal({ kind: 'unmodelled', what, harmless });
}

export function invalid(code: number, message: string, offset: number): Refusal {
  return new Refusal({ kind: 'invalid', code, message, offset });
}

export function nestedTooDeeply(): Refusal {
  return unmodelled(`statements nested more than ${MAX_NESTING_DEPTH} levels deep`);
}

const QUOTED_LENGTH = 80;

/** The server's words for error 1064. It drops blanks and semicolons from a statement's end before reading it. */
export function syntaxErrorMessage(sql: string, offset: number): string {
  let end = sql.length;
  while (end > 0 && /[\s;]/.test(sql.charAt(end - 1))) end--;
  const near = sql.slice(offset, Math.min(end, offset + QUOTED_LENGTH)).replace(/[\ud800-\udbff]$/, '');
  let line = 1;
  for (let at = sql.indexOf('\n'); at >= 0 && at < Math.min(offset, end); at = sql.indexOf('\n', at + 1)) line++;
  return (
    'You have an error in your SQL syntax; check the manual that corresponds to your MySQL server version ' +
    `for the right syntax to use near '${near}' at line ${line}`
  );
}
