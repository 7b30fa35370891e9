import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { isRealDate } from './calendar.js';
import { fitCharset } from './charsets.js';
import { escapedBytes, quotedValue, toBytes, toMoment } from './convert.js';
import type { Compiled, DataType, Environment, Present } from './model.js';
import { peek } from './operands.js';
import { charsetOf, hasDate } from './types.js';
import { illegalMix } from './unify.js';

/** What a constant is compared with. `column` is its name if it is one. */
export interface Counterpart {
  type: DataType;
  column: string | undefined;
  operator: string;
}

/** The server refuses some constant strings before it reads any row, so no lock is taken. */
export function checkConstant(constant: Compiled, counterpart: Counterpart, environment: Environment): void {
  const { type } = counterpart;
  const narrower =
    type.collation && type.collation.charset !== 'utf8mb4' && type.coercibility < constant.type.coercibility;
  if (!constant.constant || constant.type.kind !== 'string' || !(narrower || hasDate(type))) return;
  const value = peek(constant, environment);
  if (value === null) return;
  if (narrower) checkCharacters(value, constant.type, counterpart, environment);
  else checkDate(value, constant.type, counterpart, environment);
}

function checkCharacters(
  value: Present,
  from: DataType,
  { type, operator }: Counterpart,
  { dialect }: Environment,
): void {
  const charset = charsetOf(type);
  if (fitCharset(String(value), charset) === value) return;
  if (!dialect.values.preciseCharsetErrors) throw illegalMix([type, from], operator);
  const shown = escapedBytes(toBytes(value, from), 6);
  throw new SqlError(
    ER.CANNOT_CONVERT_STRING,
    `Cannot convert string '${shown}' from ${charsetOf(from).name} to ${charset.name}`,
  );
}

function checkDate(value: Present, from: DataType, { type, column }: Counterpart, environment: Environment): void {
  const reading = toMoment(value, from);
  const valid = reading !== undefined && (isRealDate(reading.moment) || allowsZeroDates(environment));
  if (environment.strict && !(valid && reading.whole)) {
    const place = column === undefined ? '' : ` for column '${column}' at row 1`;
    throw new SqlError(
      ER.TRUNCATED_WRONG_VALUE,
      `Incorrect ${type.kind === 'date' ? 'date' : 'datetime'} value: ${quotedValue(value, from)}${place}`,
    );
  }
  if (!valid && environment.dialect.values.invalidDateConstantsFail) {
    throw new SqlError(ER.WRONG_VALUE, `Incorrect ${type.kind.toUpperCase()} value: ${quotedValue(value, from)}`);
  }
}

function allowsZeroDates(environment: Environment): boolean {
  return !/NO_ZERO_|TRADITIONAL/i.test(String(environment.systemVariable('sql_mode', false).value));
}
