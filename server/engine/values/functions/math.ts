import { ER } from '../../../base/server-errors.js';
import { SqlError } from '../../errors.js';
import { checked, compileArithmetic, finite, numericKind } from '../arithmetic.js';
import { toExact } from '../convert.js';
import type { Compiled, DataType } from '../model.js';
import {
  clamp,
  divideRounding,
  type Exact,
  formatDecimal,
  formatFixed,
  MAX_SCALE,
  magnitude,
  powerOfTen,
  rescale,
  roundToEven,
} from '../numbers.js';
import { constant, count, double, lift, operand, peek, strictness, unsigned64 } from '../operands.js';
import { alterType, BIGINT, DOUBLE, decimalType, UNSIGNED_BIGINT, wholeDigits } from '../types.js';
import { type Build, type Call, type Definition, type Definitions, MANY } from './call.js';

/** One way of dropping digits, for doubles and for exact numbers. */
interface Rounding {
  double(value: number): number;
  divide(units: bigint, unit: bigint): bigint;
}

const NEAREST: Rounding = { double: roundToEven, divide: divideRounding };
const TOWARDS_ZERO: Rounding = { double: Math.trunc, divide: (units, unit) => units / unit };
const DOWN: Rounding = { double: Math.floor, divide: (units, unit) => units / unit - (units % unit < 0n ? 1n : 0n) };
const UP: Rounding = { double: Math.ceil, divide: (units, unit) => -DOWN.divide(-units, unit) };

function exactType(source: DataType, scale: number, shownScale = scale): DataType {
  if (numericKind(source) === 'decimal') return decimalType(wholeDigits(source) + 1 + shownScale, scale, shownScale);
  return source.unsigned ? UNSIGNED_BIGINT : BIGINT;
}

function roundExact(exact: Exact, digits: number, rounding: Rounding): Exact {
  if (digits >= exact.scale) return exact;
  const unit = powerOfTen(Math.min(exact.scale - digits, 100));
  return { units: rounding.divide(exact.units, unit) * unit, scale: exact.scale };
}

function roundDouble(value: number, digits: number, rounding: Rounding): number {
  const unit = Number(`1e${Math.min(Math.abs(digits), 400)}`);
  if (digits < 0) return Number.isFinite(unit) ? rounding.double(value / unit) * unit : 0;
  return Number.isFinite(value * unit) ? rounding.double(value * unit) / unit : value;
}

function rounded(rounding: Rounding): Build {
  return (call, source) => {
    const digits = call.args[1] ?? constant(0, BIGINT);
    if (numericKind(source.type) === 'float') {
      return lift(DOUBLE, [double(source), count(digits)], (value, places) =>
        finite(roundDouble(value, places, rounding), call.describe),
      );
    }
    const wanted = digits.constant
      ? Number(
          peek(
            lift(BIGINT, [count(digits)], (places) => places),
            call.environment,
          ),
        )
      : MAX_SCALE;
    const type = exactType(source.type, clamp(wanted, 0, source.type.scale));
    return lift(type, [operand(source, toExact), count(digits)], (exact, places) =>
      checked(rescale(roundExact(exact, places, rounding), type.scale), type, call.describe),
    );
  };
}

const absolute: Build = (call, source) => {
  if (numericKind(source.type) === 'float') return lift(DOUBLE, [double(source)], Math.abs);
  const type = exactType(source.type, source.type.scale, source.type.shownScale);
  return lift(type, [operand(source, toExact)], ({ units }) => checked(magnitude(units), type, call.describe));
};

/** Outside its domain a function gives NULL. */
function onDoubles(min: number, max: number, body: (...values: number[]) => number): Definition {
  const build: Build = (call) =>
    lift<number[]>(DOUBLE, call.args.map(double), (...values) => {
      const result = body(...values);
      return Number.isNaN(result) ? null : finite(result, call.describe);
    });
  return [min, max, build];
}

function logarithm(max: number, body: (...values: number[]) => number): Definition {
  const build: Build = (call) =>
    lift<[boolean, ...number[]]>(DOUBLE, [strictness, ...call.args.map(double)], (strict, ...values) => {
      const result = body(...values);
      if (Number.isFinite(result) && values.every((value) => value > 0)) return result;
      if (strict) throw new SqlError(ER.INVALID_ARGUMENT_FOR_LOGARITHM, 'Invalid argument for logarithm');
      return null;
    });
  return [1, max, build];
}

/** Thousands are set apart with commas, as in the en_US locale. */
function format(call: Call, source: Compiled, digits: Compiled): Compiled {
  const group = (plain: string): string => plain.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
  if (numericKind(source.type) === 'float') {
    return lift(call.text, [double(source), count(digits)], (value, wanted) => {
      const places = clamp(wanted, 0, MAX_SCALE);
      return group(formatFixed(roundDouble(value, places, NEAREST), places));
    });
  }
  return lift(call.text, [operand(source, toExact), count(digits)], (exact, wanted) => {
    const places = clamp(wanted, 0, MAX_SCALE);
    return group(formatDecimal(rescale(exact, places), places));
  });
}

/** JavaScript's `**` may be off in the last digit even for 10 ** -4. What has no real result is out of range. */
function power(base: number, exponent: number): number {
  const size = Math.abs(exponent);
  if (Number.isSafeInteger(base) && Number.isInteger(size) && size < 1024) {
    const exact = Number(BigInt(base) ** BigInt(size));
    return exponent >= 0 ? exact : base === 10 ? Number(`1e${exponent}`) : 1 / exact;
  }
  return Number.isNaN(base ** exponent) ? Number.POSITIVE_INFINITY : base ** exponent;
}

const CEILING: Definition = [1, 1, rounded(UP)];
const POWER = onDoubles(2, 2, power);
const ATAN = onDoubles(1, 2, (y, x = 1) => Math.atan2(y, x));

export const MATH_FUNCTIONS: Definitions = {
  ABS: [1, 1, absolute],
  SIGN: [1, 1, (_, source) => lift(BIGINT, [double(source)], (value) => Math.sign(value) || 0)],
  MOD: [2, 2, (call, left, right) => compileArithmetic('%', left, right, call.environment.dialect, call.describe)],
  ROUND: [1, 2, rounded(NEAREST)],
  TRUNCATE: [2, 2, rounded(TOWARDS_ZERO)],
  FLOOR: [1, 1, rounded(DOWN)],
  CEILING,
  CEIL: CEILING,
  FORMAT: [2, 2, format],
  POWER,
  POW: POWER,
  SQRT: onDoubles(1, 1, Math.sqrt),
  EXP: onDoubles(1, 1, Math.exp),
  LN: logarithm(1, Math.log),
  LOG: logarithm(2, (first, second) => (second === undefined ? Math.log(first) : Math.log(second) / Math.log(first))),
  LOG2: logarithm(1, Math.log2),
  LOG10: logarithm(1, Math.log10),
  PI: [0, 0, () => constant(Math.PI, alterType(DOUBLE, { scale: 6 }))],
  SIN: onDoubles(1, 1, Math.sin),
  COS: onDoubles(1, 1, Math.cos),
  TAN: onDoubles(1, 1, Math.tan),
  COT: onDoubles(1, 1, (angle) => 1 / Math.tan(angle)),
  ASIN: onDoubles(1, 1, Math.asin),
  ACOS: onDoubles(1, 1, Math.acos),
  ATAN,
  ATAN2: ATAN,
  DEGREES: onDoubles(1, 1, (angle) => angle * (180 / Math.PI)),
  RADIANS: onDoubles(1, 1, (angle) => angle * (Math.PI / 180)),
  BIT_COUNT: [
    1,
    1,
    (_, source) => lift(BIGINT, [unsigned64(source)], (bits) => bits.toString(2).replaceAll('0', '').length),
  ],
  INTERVAL: [
    2,
    MANY,
    ({ args }, source) => {
      const read = double(source);
      const limits = args.slice(1).map(double);
      return {
        type: BIGINT,
        evaluate(inputs) {
          const value = read(inputs);
          if (value === null) return -1;
          const above = limits.findIndex((limit) => (limit(inputs) ?? value) > value);
          return above < 0 ? limits.length : above;
        },
      };
    },
  ],
};
