import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { isRealDate, type Moment } from './calendar.js';
import { convert, toBytes, toDouble, toInteger, toMoment, toText, toTime, truncated } from './convert.js';
import type { Compiled, DataType, Environment, Inputs, Present, Value } from './model.js';
import type { MomentReading } from './read-temporal.js';

/** Making a string longer than this counts against the work budget, whether or not it is kept. */
const LONG_STRING = 4096;

/** An argument as its function wants it. Null stands for SQL's NULL. */
export type Operand<T> = (inputs: Inputs) => T | null;

export function constant(value: Value, type: DataType): Compiled {
  return { type, evaluate: () => value, constant: true };
}

/** The value of an expression that is known to be constant. Bad conversions are left to be reported when it runs. */
export function peek(compiled: Compiled, environment: Environment): Value {
  return compiled.evaluate({
    environment: environment.strict ? Object.create(environment, { strict: { value: false } }) : environment,
    rows: [],
  });
}

export function operand<T>(
  source: Compiled,
  read: (value: Present, type: DataType, strict: boolean) => T | null,
): Operand<T> {
  const { type } = source;
  return (inputs) => {
    const value = source.evaluate(inputs);
    return value === null ? null : read(value, type, inputs.environment.strict);
  };
}

export function converted(source: Compiled, type: DataType): Operand<Present> {
  return source.type === type
    ? (inputs) => source.evaluate(inputs)
    : operand(source, (value, from) => convert(value, from, type));
}

/** As characters, or as bytes if `type` is binary. */
export function textIn(source: Compiled, type: DataType): Operand<string> {
  return operand(source, (value, from) => String(convert(value, from, type)));
}

export function text(source: Compiled): Operand<string> {
  return operand(source, toText);
}

export function bytes(source: Compiled): Operand<string> {
  return operand(source, toBytes);
}

export function double(source: Compiled): Operand<number> {
  return operand(source, toDouble);
}

/** A count or position, for which the precision of a double is plenty. */
export function count(source: Compiled): Operand<number> {
  return operand(source, (value, type, strict) => Number(toInteger(value, type, strict)));
}

export function unsigned64(source: Compiled): Operand<bigint> {
  return operand(source, (value, type, strict) => BigInt.asUintN(64, BigInt(toInteger(value, type, strict))));
}

/** With `partial`, zero months and days pass. */
export function momentReading(source: Compiled, partial = false): Operand<MomentReading> {
  return operand(source, (value, type, strict) => {
    const reading = toMoment(value, type);
    if (reading && (partial || isRealDate(reading.moment))) {
      if (!reading.whole) truncated(strict, reading.hasTime ? 'datetime' : 'date', toText(value, type));
      return reading;
    }
    if (strict) throw new SqlError(ER.TRUNCATED_WRONG_VALUE, `Incorrect datetime value: '${toText(value, type)}'`);
    return null;
  });
}

export function moment(source: Compiled, partial = false): Operand<Moment> {
  const read = momentReading(source, partial);
  return (inputs) => read(inputs)?.moment ?? null;
}

export function time(source: Compiled): Operand<number> {
  return operand(source, (value, type, strict) => {
    const reading = toTime(value, type);
    if (!reading?.whole) truncated(strict, 'time', toText(value, type));
    return reading?.time ?? null;
  });
}

/** An expression that is NULL when any operand is, and else what `body` makes of them. */
export function lift<T extends unknown[]>(
  type: DataType,
  operands: { [K in keyof T]: Operand<T[K]> },
  body: (...values: T) => Value | undefined,
): Compiled {
  return {
    type,
    evaluate(inputs) {
      const values: unknown[] = [];
      for (const read of operands) {
        const value = read(inputs);
        if (value === null) return null;
        values.push(value);
      }
      const result = body(...(values as T)) ?? null;
      if (typeof result === 'string' && result.length > LONG_STRING) inputs.environment.budget?.keepValue(result);
      return result;
    },
  };
}

/** For a body that needs to know of strict mode. */
export function strictness(inputs: Inputs): boolean {
  return inputs.environment.strict;
}
