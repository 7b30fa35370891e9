import { ER } from '../../base/server-errors.js';
import type { ComparisonOperator } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import { comparatorOf, type Ground, groundFor, NATIVE } from './compare.js';
import { isTrue } from './convert.js';
import type { Compiled, Environment, Inputs, Present, Value } from './model.js';
import { converted, operand, peek } from './operands.js';
import { BOOLEAN, COERCIBILITY, textType } from './types.js';
import { comparisonText } from './unify.js';

/** The operands on one side of a comparison: several for `(a, b)`, else one. */
export type Tuple = Compiled[];

/** The sign of a comparison, or null if a NULL decides it. */
type Ordering = (inputs: Inputs) => number | null;

const TESTS: Record<ComparisonOperator, (sign: number) => boolean> = {
  '=': (sign) => sign === 0,
  '<=>': (sign) => sign === 0,
  '<>': (sign) => sign !== 0,
  '<': (sign) => sign < 0,
  '<=': (sign) => sign <= 0,
  '>': (sign) => sign > 0,
  '>=': (sign) => sign >= 0,
};

/** A shorter list is as quickly compared item by item. */
const MIN_HASHED_LIST = 4;

export function predicate(evaluate: (inputs: Inputs) => Value): Compiled {
  return { type: BOOLEAN, evaluate };
}

export function negate(source: Compiled): Compiled {
  return predicate((inputs) => {
    const value = source.evaluate(inputs);
    return value === null ? null : isTrue(value, source.type, inputs.environment.strict) ? 0 : 1;
  });
}

export function compileLogic(kind: 'and' | 'or' | 'xor', operands: Compiled[]): Compiled {
  const decisive = kind === 'or';
  return predicate((inputs) => {
    let unknown = false;
    let odd = false;
    for (const source of operands) {
      const value = source.evaluate(inputs);
      if (value === null) unknown = true;
      else if (kind === 'xor') odd = odd !== isTrue(value, source.type, inputs.environment.strict);
      else if (isTrue(value, source.type, inputs.environment.strict) === decisive) return decisive ? 1 : 0;
    }
    return unknown ? null : Number(kind === 'xor' ? odd : !decisive);
  });
}

export function compileIs(source: Compiled, test: 'NULL' | 'TRUE' | 'FALSE', negated: boolean): Compiled {
  return predicate((inputs) => {
    const value = source.evaluate(inputs);
    const holds =
      test === 'NULL'
        ? value === null
        : value !== null && isTrue(value, source.type, inputs.environment.strict) === (test === 'TRUE');
    return holds === negated ? 0 : 1;
  });
}

export function columnCountError(expected: number): SqlError {
  return new SqlError(ER.OPERAND_COLUMNS, `Operand should contain ${expected} column(s)`);
}

function pairUp(left: Tuple, right: Tuple): [Compiled, Compiled][] {
  return left.map((item, at) => {
    const other = right[at];
    if (!other || left.length !== right.length) throw columnCountError(left.length);
    return [item, other];
  });
}

/** A constant is read only once. */
function onGround(source: Compiled, ground: Ground): (inputs: Inputs) => unknown {
  // JSON's null is a value, so SQL's NULL is told apart as undefined.
  const read = (inputs: Inputs): unknown => {
    const value = source.evaluate(inputs);
    return value === null ? undefined : ground.read(value, source.type, inputs.environment.strict);
  };
  if (!source.constant) return read;
  let known: unknown;
  return (inputs) => {
    if (known === undefined) known = read(inputs);
    return known;
  };
}

function ordering(left: Compiled, right: Compiled, operator: string): Ordering {
  const ground = groundFor(left.type, right.type, operator);
  const nullSafe = operator === '<=>';
  if (ground === NATIVE) {
    const compare = comparatorOf(BOOLEAN);
    return (inputs) => {
      const a = left.evaluate(inputs);
      const b = right.evaluate(inputs);
      return (a === null || b === null) && !nullSafe ? null : compare(a, b);
    };
  }
  const [readLeft, readRight] = [onGround(left, ground), onGround(right, ground)];
  return (inputs) => {
    const a = readLeft(inputs);
    if (a === undefined && !nullSafe) return null;
    const b = readRight(inputs);
    if (a !== undefined && b !== undefined) return ground.compare(a, b);
    return nullSafe ? Number(a !== b) : null;
  };
}

export function compileComparison(operator: ComparisonOperator, left: Tuple, right: Tuple): Compiled {
  const orderings = pairUp(left, right).map(([a, b]) => ordering(a, b, operator));
  const test = TESTS[operator];
  const [only] = orderings;
  if (only && orderings.length === 1) {
    return predicate((inputs) => {
      const sign = only(inputs);
      return sign === null ? null : test(sign) ? 1 : 0;
    });
  }
  // Rows can be told unequal past a NULL, but cannot be put in order.
  const seesPastNull = operator === '=' || operator === '<>';
  return predicate((inputs) => {
    let unknown = false;
    for (const compare of orderings) {
      const sign = compare(inputs);
      if (sign === null && !seesPastNull) return null;
      if (sign === null) unknown = true;
      else if (sign !== 0) return Number(test(sign));
    }
    return unknown ? null : Number(test(0));
  });
}

/** Lets several comparisons share one evaluation of a tuple, which may draw a random number or set a variable. */
export function evaluatedOnce(tuple: Tuple, build: (held: Tuple) => Compiled): Compiled {
  const values: Value[] = [];
  const body = build(tuple.map(({ type }, at) => ({ type, evaluate: () => values[at] ?? null })));
  return {
    type: body.type,
    evaluate(inputs) {
      let at = 0;
      for (const source of tuple) values[at++] = source.evaluate(inputs);
      return body.evaluate(inputs);
    },
  };
}

/** Strings that are compared with several others all meet in one collation. */
function inCommonCollation(source: Compiled, others: Compiled[], operation: string): Compiled {
  if (!source.type.collation || others.some((item) => !item.type.collation)) return source;
  const types = [source, ...others].map((item) => item.type);
  const type = textType(comparisonText(types, operation).collation, COERCIBILITY.explicit);
  return { type, evaluate: converted(source, type) };
}

export function compileBetween(source: Compiled, low: Compiled, high: Compiled): Compiled {
  return evaluatedOnce([inCommonCollation(source, [low, high], 'between')], (held) =>
    compileLogic('and', [compileComparison('>=', held, [low]), compileComparison('<=', held, [high])]),
  );
}

export function compileIn(tuple: Tuple, list: Tuple[], environment: Environment): Compiled {
  const subject = tuple.length > 1 ? tuple : tuple.map((source) => inCommonCollation(source, list.flat(), ' IN '));
  return evaluatedOnce(subject, (held) => {
    const alike = new Map<string, Tuple[]>();
    const tests: Compiled[] = [];
    let run: Tuple[] = [];
    for (const item of list) {
      if (item.length !== held.length || item.some((part) => !part.constant || peek(part, environment) === null)) {
        tests.push(compileComparison('=', held, item));
        continue;
      }
      if (!run[0]?.every((part, at) => part.type === item[at]?.type)) {
        const signature = item
          .map(({ type }) => `${type.sql} ${type.scale} ${type.collation?.name} ${type.origin}`)
          .join();
        run = alike.get(signature) ?? [];
        alike.set(signature, run);
      }
      run.push(item);
    }
    return compileLogic('or', [...[...alike.values()].map((items) => constantList(held, items)), ...tests]);
  });
}

/** Looks a tuple up among constants that are all of the same types and not NULL. */
function constantList(held: Tuple, items: Tuple[]): Compiled {
  const compareEach = (): Compiled =>
    compileLogic(
      'or',
      items.map((item) => compileComparison('=', held, item)),
    );
  const grounds = pairUp(held, items[0] ?? []).map(([a, b]) => groundFor(a.type, b.type));
  if (items.length < MIN_HASHED_LIST || grounds.some((ground) => !ground.key)) return compareEach();
  const keyOf = (tuple: Tuple): ((inputs: Inputs) => Present | null) => {
    const parts = tuple.map((source, at) =>
      operand(source, (value, type, strict) => grounds[at]?.key?.(grounds[at].read(value, type, strict)) ?? null),
    );
    if (parts.length === 1 && parts[0]) return parts[0];
    return (inputs) => {
      const keys = parts.map((part) => part(inputs));
      return keys.includes(null) ? null : JSON.stringify(keys.map(String));
    };
  };
  const wanted = keyOf(held);
  let keys: Set<Value> | undefined;
  let withNulls: Compiled | undefined;
  return predicate((inputs) => {
    keys ??= new Set(items.map((item) => keyOf(item)(inputs)));
    const key = wanted(inputs);
    if (key !== null) return keys.has(key) ? 1 : 0;
    if (held.length === 1) return null;
    withNulls ??= compareEach();
    return withNulls.evaluate(inputs);
  });
}
