import { comparatorOf } from '../compare.js';
import { isTrue } from '../convert.js';
import type { Compiled, DataType, Present } from '../model.js';
import { converted, lift, type Operand } from '../operands.js';
import { compileComparison, compileIs, evaluatedOnce } from '../predicates.js';
import { alterType, hasDate, isTextual, temporalType } from '../types.js';
import { unifyTypes } from '../unify.js';
import { type Build, type Definitions, MANY } from './call.js';

export interface Branch {
  when: Compiled;
  result: Compiled;
}

function commonType(args: Compiled[], name: string): DataType {
  return unifyTypes(
    args.map((arg) => arg.type),
    name,
  );
}

function chosen(type: DataType): DataType {
  return type.kind === 'string' || type.kind === 'binary' ? alterType(type, { origin: 'choice' }) : type;
}

export function compileBranches(branches: Branch[], otherwise: Compiled, name: string): Compiled {
  const type = commonType([...branches.map((branch) => branch.result), otherwise], name);
  const choices = branches.map(({ when, result }) => ({ when, read: converted(result, type) }));
  const readOtherwise = converted(otherwise, type);
  return {
    type,
    evaluate(inputs) {
      for (const { when, read } of choices) {
        if (isTrue(when.evaluate(inputs), when.type, inputs.environment.strict)) return read(inputs);
      }
      return readOtherwise(inputs);
    },
  };
}

const coalesce: Build = ({ args, name }) => {
  const type = commonType(args, name);
  const operands = args.map((arg) => converted(arg, type));
  return {
    type: chosen(type),
    evaluate(inputs) {
      for (const read of operands) {
        const value = read(inputs);
        if (value !== null) return value;
      }
      return null;
    },
  };
};

function extreme(sign: 1 | -1): Build {
  return ({ args, name }) => {
    const type = commonType(args, name);
    // Strings beside a date are compared as dates, though the result is a string.
    const dates = args.filter((arg) => hasDate(arg.type));
    const dated = isTextual(type) && dates.length > 0 ? commonType(dates, name) : undefined;
    const ground = dated && dated.kind !== 'date' ? temporalType('datetime', dated.scale) : (dated ?? type);
    const compare = comparatorOf(ground);
    const operands: Operand<Present>[] = args.map((arg) => converted(arg, ground));
    const best = lift(ground, operands, (...values) =>
      values.reduce((a, b) => ((sign > 0 ? compare(b, a) >= 0 : compare(b, a) < 0) ? b : a)),
    );
    return { type: chosen(type), evaluate: converted(best, type) };
  };
}

export const CONTROL_FUNCTIONS: Definitions = {
  IF: [3, 3, (_, when, result, otherwise) => compileBranches([{ when, result }], otherwise, 'if')],
  IFNULL: [2, 2, coalesce],
  COALESCE: [1, MANY, coalesce],
  NULLIF: [
    2,
    2,
    (_, first, second, nothing) =>
      evaluatedOnce([first], (held) =>
        compileBranches(
          [{ when: compileComparison('=', held, [second]), result: nothing }],
          held[0] ?? first,
          'nullif',
        ),
      ),
  ],
  ISNULL: [1, 1, (_, value) => compileIs(value, 'NULL', false)],
  GREATEST: [2, MANY, extreme(1)],
  LEAST: [2, MANY, extreme(-1)],
  ANY_VALUE: [1, 1, (_, value) => value],
};
