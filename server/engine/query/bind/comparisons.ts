import type { ComparisonOperator } from '../../../sql/ast/index.js';
import { compareWith, type Inputs, type Value } from '../../values/index.js';
import { resumable } from '../../values/progress.js';
import { type Condition, type Term, tablesOf } from '../plan/model.js';

export const ORDER_TESTS: Record<ComparisonOperator, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<=>': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** A comparison that the statement implies but does not spell out, as USING and IN (SELECT ...) do. */
export function comparison(left: Term, operator: ComparisonOperator, right: Term): Condition {
  const compare = compareWith(left.type, right.type);
  const test = ORDER_TESTS[operator];
  const pauses = left.pauses || right.pauses;
  const readLeft = right.pauses ? resumable(left.evaluate) : left.evaluate;
  const holds = (inputs: Inputs): boolean => {
    const [a, b]: Value[] = [readLeft(inputs), right.evaluate(inputs)];
    return a != null && b != null && test(compare(a, b));
  };
  const volatile = left.volatile || right.volatile;
  return {
    kind: 'compare',
    operator,
    left,
    right,
    holds,
    tables: tablesOf([left, right]),
    fields: [...left.fields, ...right.fields],
    pauses,
    volatile,
  };
}

export function isNull(operand: Term): Condition {
  const { tables, fields, pauses, volatile } = operand;
  return {
    kind: 'null',
    operand,
    negated: false,
    holds: (inputs) => operand.evaluate(inputs) === null,
    tables,
    fields,
    pauses,
    volatile,
  };
}

export function mayBeNull(term: Term): boolean {
  if (term.field) return term.field.column.nullable || term.field.source.outerJoined === true;
  return term.literal === undefined || term.type.kind === 'null';
}
