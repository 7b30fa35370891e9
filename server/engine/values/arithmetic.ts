import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import type { ArithmeticOperator } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { isReadAsText, toExact } from './convert.js';
import type { Compiled, DataType, Environment, Value } from './model.js';
import {
  divideRounding,
  type Exact,
  MAX_DIGITS,
  MAX_SCALE,
  MIN_SIGNED,
  magnitude,
  narrow,
  powerOfTen,
  rescale,
} from './numbers.js';
import { double, lift, operand, peek, strictness, unsigned64 } from './operands.js';
import { BIGINT, DOUBLE, decimalType, integerRange, UNSIGNED_BIGINT, wholeDigits } from './types.js';

type Calculation = '+' | '-' | '*' | '/' | 'DIV' | '%';
/** Prints the expression for an error message. */
export type Describe = () => string;

/** div_precision_increment. */
export const DIVISION_DIGITS = 4;

const ON_DOUBLES: Record<Calculation, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  DIV: (a, b) => (a - (a % b)) / b,
  '%': (a, b) => a % b,
};

const ON_BITS: Record<Exclude<ArithmeticOperator, Calculation>, (a: bigint, b: bigint) => bigint> = {
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => (b < 64n ? BigInt.asUintN(64, a << b) : 0n),
  '>>': (a, b) => (b < 64n ? a >> b : 0n),
};

/** How a value of this type takes part in arithmetic. */
export function numericKind(type: DataType): 'integer' | 'decimal' | 'float' {
  if (isReadAsText(type) || ['float', 'enum', 'set', 'null'].includes(type.kind)) return 'float';
  return type.kind === 'decimal' || type.scale > 0 ? 'decimal' : 'integer';
}

function outOfRange(type: DataType, describe: Describe): SqlError {
  const name = type.kind === 'decimal' ? 'DECIMAL' : type.sql.toUpperCase();
  return new SqlError(ER.DATA_OUT_OF_RANGE, `${name} value is out of range in '${describe()}'`);
}

export function finite(value: number, describe: Describe): number {
  if (Number.isFinite(value)) return value;
  throw outOfRange(DOUBLE, describe);
}

/** The units of an integer or decimal result, unless its type cannot hold them. */
export function checked(units: bigint, type: DataType, describe: Describe): Value {
  const { min, max } = integerRange(type);
  const fits =
    type.kind === 'decimal' ? magnitude(units) < powerOfTen(MAX_DIGITS + type.scale) : units >= min && units <= max;
  if (fits) return narrow(units);
  throw outOfRange(type, describe);
}

function dividedByZero(strict: boolean): null {
  if (strict) throw new SqlError(ER.DIVISION_BY_ZERO, 'Division by 0');
  return null;
}

export function compileArithmetic(
  operator: ArithmeticOperator,
  left: Compiled,
  right: Compiled,
  dialect: Dialect,
  describe: Describe,
): Compiled {
  if (!isCalculation(operator)) {
    const apply = ON_BITS[operator];
    return lift(UNSIGNED_BIGINT, [unsigned64(left), unsigned64(right)], (a, b) => narrow(apply(a, b)));
  }
  const type = resultType(operator, left.type, right.type, dialect);
  const divides = operator === '/' || operator === 'DIV' || operator === '%';
  if (type.kind === 'float') {
    const apply = ON_DOUBLES[operator];
    return lift(type, [double(left), double(right), strictness], (a, b, strict) =>
      divides && b === 0 ? dividedByZero(strict) : finite(apply(a, b), describe),
    );
  }
  const exactly = (a: Exact, b: Exact, strict: boolean): Value =>
    divides && b.units === 0n ? dividedByZero(strict) : checked(calculate(operator, a, b, type), type, describe);
  if (type.kind === 'integer' && left.type.kind === 'integer' && right.type.kind === 'integer') {
    return onIntegers(ON_DOUBLES[operator], left, right, type, exactly);
  }
  return lift(type, [operand(left, toExact), operand(right, toExact), strictness], exactly);
}

function isCalculation(operator: ArithmeticOperator): operator is Calculation {
  return operator in ON_DOUBLES;
}

/** Stays with doubles while they are exact. */
function onIntegers(
  apply: (a: number, b: number) => number,
  left: Compiled,
  right: Compiled,
  type: DataType,
  exactly: (a: Exact, b: Exact, strict: boolean) => Value,
): Compiled {
  return {
    type,
    evaluate(inputs) {
      const a = left.evaluate(inputs);
      const b = right.evaluate(inputs);
      if (a === null || b === null) return null;
      if (typeof a === 'number' && typeof b === 'number') {
        const result = apply(a, b);
        if (Number.isSafeInteger(result) && (result >= 0 || !type.unsigned)) return result || 0;
      }
      return exactly(toExact(a, left.type), toExact(b, right.type), inputs.environment.strict);
    },
  };
}

function resultType(operator: Calculation, left: DataType, right: DataType, dialect: Dialect): DataType {
  const kinds = [numericKind(left), numericKind(right)];
  if (operator === 'DIV' || (operator !== '/' && kinds.every((kind) => kind === 'integer'))) {
    return left.unsigned || (right.unsigned && operator !== '%') ? UNSIGNED_BIGINT : BIGINT;
  }
  if (kinds.includes('float')) return DOUBLE;
  if (operator === '/') return quotientType(left, right, dialect);
  const combine = (a: number, b: number): number => Math.min(operator === '*' ? a + b : Math.max(a, b), MAX_SCALE);
  const shown = combine(left.shownScale, right.shownScale);
  const digits =
    operator === '*' ? wholeDigits(left) + wholeDigits(right) : Math.max(wholeDigits(left), wholeDigits(right)) + 1;
  return decimalType(digits + shown, combine(left.scale, right.scale), shown);
}

/** Older servers work out a quotient in whole groups of nine digits, and round only when they show or store it. */
function quotientType(left: DataType, right: DataType, dialect: Dialect): DataType {
  const grouped = (digits: number): number => Math.ceil(digits / 9) * 9;
  const shown = Math.min(left.shownScale + DIVISION_DIGITS, MAX_SCALE);
  const carried = Math.max(
    grouped(left.scale) + grouped(right.scale),
    grouped(left.scale + right.scale + DIVISION_DIGITS),
  );
  const scale = dialect.values.roundedQuotients ? shown : Math.min(carried, MAX_SCALE);
  return decimalType(wholeDigits(left) + right.shownScale + shown, scale, shown);
}

function calculate(operator: Calculation, a: Exact, b: Exact, { scale, shownScale }: DataType): bigint {
  if (operator === '*') return rescale({ units: a.units * b.units, scale: a.scale + b.scale }, scale);
  const common = Math.max(a.scale, b.scale);
  const [x, y] = [rescale(a, common), rescale(b, common)];
  if (operator === '/')
    return scale > shownScale ? (x * powerOfTen(scale)) / y : divideRounding(x * powerOfTen(scale), y);
  if (operator === 'DIV') return x / y;
  return rescale({ units: operator === '+' ? x + y : operator === '-' ? x - y : x % y, scale: common }, scale);
}

export function compileNegation(source: Compiled, environment: Environment, describe: Describe): Compiled {
  const kind = numericKind(source.type);
  if (kind === 'float') return lift(DOUBLE, [double(source)], (value) => -value);
  const { scale, shownScale } = source.type;
  // A constant that would overflow a BIGINT becomes a decimal.
  const constantOverflows = (): boolean => {
    const value = peek(source, environment);
    return (
      value !== null && (source.type.unsigned ? toExact(value, source.type).units > -MIN_SIGNED : value === MIN_SIGNED)
    );
  };
  const exact = kind === 'decimal' || (source.constant && constantOverflows());
  const type = exact ? decimalType(wholeDigits(source.type) + shownScale, scale, shownScale) : BIGINT;
  return lift(type, [operand(source, toExact)], ({ units }) => checked(-units, type, describe));
}

export function compileInversion(source: Compiled): Compiled {
  return lift(UNSIGNED_BIGINT, [unsigned64(source)], (bits) => narrow(BigInt.asUintN(64, ~bits)));
}
