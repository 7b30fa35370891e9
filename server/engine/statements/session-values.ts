import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import type { Session } from '../sessions/session.js';
import { displayText, fromUnixSeconds, type TypedValue } from '../values/index.js';

const LATEST_TIMESTAMP = 32_536_771_199;

/** Sets one of the variables that are no settings but values of the session. False for any other. */
export function setSessionValue(name: string, given: TypedValue | undefined, session: Session): boolean {
  if (name === 'timestamp') session.environment.clock = clockAt(digitsOf(name, given));
  else if (name === 'insert_id') session.insertId = BigInt(digitsOf(name, given)) || undefined;
  else if (name === 'last_insert_id' || name === 'identity')
    session.environment.lastInsertId = Number(digitsOf(name, given));
  else return false;
  return true;
}

function digitsOf(name: string, given: TypedValue | undefined): string {
  if (!given) return '0';
  const kinds = name === 'timestamp' ? ['integer', 'decimal', 'float'] : ['integer'];
  if (given.value === null || !kinds.includes(given.type.kind))
    throw new SqlError(ER.WRONG_TYPE_FOR_VAR, `Incorrect argument type to variable '${name}'`);
  return (displayText(given.value, given.type) as string).replace(/^-.*/, '0');
}

/** 0 sets the clock back to the server's. */
function clockAt(digits: string): Session['environment']['clock'] {
  const seconds = Number(digits);
  if (seconds === 0) return undefined;
  if (seconds < 1 || seconds > LATEST_TIMESTAMP)
    throw new SqlError(ER.WRONG_VALUE_FOR_VAR, `Variable 'timestamp' can't be set to the value of '${digits}'`);
  return fromUnixSeconds(Math.floor(seconds), Math.round((seconds % 1) * 1e6));
}
