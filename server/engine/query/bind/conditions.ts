import type { ComparisonOperator, Expression } from '../../../sql/ast/index.js';
import { type Inputs, isTrue, keyValue } from '../../values/index.js';
import { resumable } from '../../values/progress.js';
import { type Condition, type Predicate, type TableSet, type Term, type Test, tablesOf } from '../plan/model.js';
import { arrayPredicate, withOneArrayTest } from './array-conditions.js';
import type { Names } from './names.js';
import { bindOperand, bindTerm, shapeOf } from './terms.js';

const OPPOSITE: Partial<Record<ComparisonOperator, ComparisonOperator>> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

export const ALWAYS = constant(true);
export const NEVER = constant(false);

function constant(value: boolean): Condition {
  return { kind: 'constant', holds: () => value, tables: 0, fields: [], pauses: false, volatile: false };
}

/** The parts of an AND, with NOT moved inward and row equalities taken apart. */
export function conjunctsOf(expression: Expression | undefined): Expression[] {
  if (!expression) return [];
  const plain = simplified(expression);
  return plain.kind === 'and' ? plain.operands.flatMap(conjunctsOf) : [plain];
}

function simplified(node: Expression): Expression {
  if (node.kind === 'not') {
    const opposite = negation(node.operand);
    return opposite ? simplified(opposite) : node;
  }
  if (node.kind === 'is' && node.test === 'TRUE' && !node.negated && 'query' in node.operand)
    return simplified(node.operand);
  if (node.kind === 'in' && node.list.length === 1) {
    return simplified({
      kind: 'comparison',
      operator: node.negated ? '<>' : '=',
      left: node.operand,
      right: node.list[0] as Expression,
    });
  }
  if (
    node.kind === 'between' &&
    !node.negated &&
    node.low.kind === 'literal' &&
    shapeOf(node.low) === shapeOf(node.high)
  ) {
    return { kind: 'comparison', operator: '=', left: node.operand, right: node.low };
  }
  if (node.kind !== 'comparison' || node.operator !== '=') return node;
  const { left, right } = node;
  if (left.kind === 'row' && right.kind === 'subquery')
    return { kind: 'quantified', operand: left, operator: '=', quantifier: 'ANY', query: right.query };
  if (left.kind !== 'row' || right.kind !== 'row' || left.items.length !== right.items.length) return node;
  return {
    kind: 'and',
    operands: left.items.map((item, i) => ({ ...node, left: item, right: right.items[i] as Expression })),
  };
}

function negation(node: Expression): Expression | undefined {
  switch (node.kind) {
    case 'not':
      return node.operand;
    case 'and':
    case 'or':
      return {
        kind: node.kind === 'and' ? 'or' : 'and',
        operands: node.operands.map((operand) => ({ kind: 'not', operand })),
      };
    case 'comparison': {
      const operator = OPPOSITE[node.operator];
      return operator && { ...node, operator };
    }
    case 'is':
    case 'between':
    case 'in':
      return { ...node, negated: !node.negated };
    default:
      return undefined;
  }
}

export function bindCondition(expression: Expression, names: Names): Condition {
  const node = simplified(expression);
  if (node.kind === 'and' || node.kind === 'or')
    return junction(
      node.kind,
      node.operands.map((operand) => bindCondition(operand, names)),
    );
  const test = testOf(bindTerm(node, node.kind === 'quantified' ? { ...names, tested: node } : names));
  if (test.tables === 0 && !test.volatile && !test.pauses && !names.binder.resolve) {
    return test.holds({ environment: names.binder.environment, rows: [] }) ? ALWAYS : NEVER;
  }
  const predicate = predicateOf(node, names);
  const merged = names.relations.flatMap(({ source, columns }) => (source ? [] : columns));
  if (merged.length > 0) test.viewFields = test.fields.filter((field) => merged.some(({ term }) => term === field));
  if (names.binder.environment.program) test.readsTriggerRow = /"place":"(NEW|OLD)"/.test(JSON.stringify(node));
  return names.binder.dialect.optimizer.constantFolding && cannotEqual(predicate, names)
    ? NEVER
    : { ...predicate, ...test };
}

export function testOf(term: Term): Test {
  const { type, tables, fields, pauses, volatile } = term;
  return {
    holds: (inputs) => isTrue(term.evaluate(inputs), type, inputs.environment.strict),
    tables,
    fields,
    pauses,
    volatile,
  };
}

export function junction(kind: 'and' | 'or', given: Condition[]): Condition {
  const [decisive, neutral] = kind === 'and' ? [NEVER, ALWAYS] : [ALWAYS, NEVER];
  if (given.includes(decisive)) return decisive;
  const flat = given.flatMap((operand) =>
    operand === neutral ? [] : operand.kind === kind ? operand.operands : [operand],
  );
  const operands = kind === 'and' ? withOneArrayTest(flat) : flat;
  if (operands.length <= 1) return operands[0] ?? neutral;
  const pauses = operands.some((operand) => operand.pauses);
  const tests = operands.map(({ holds }) => (pauses ? resumable(holds) : holds));
  return {
    kind,
    operands,
    holds:
      kind === 'and'
        ? (inputs: Inputs) => tests.every((holds) => holds(inputs))
        : (inputs: Inputs) => tests.some((holds) => holds(inputs)),
    tables: tablesOf(operands),
    fields: [...new Set(operands.flatMap((operand) => operand.fields))],
    pauses,
    volatile: operands.some((operand) => operand.volatile),
    viewFields: operands.flatMap((operand) => operand.viewFields ?? []),
    readsTriggerRow: operands.some((operand) => operand.readsTriggerRow),
  };
}

function predicateOf(node: Expression, names: Names): Predicate {
  const bind = (operand: Expression): Term => bindOperand(operand, names);
  const other: Predicate = { kind: 'other' };
  switch (node.kind) {
    case 'comparison':
      if (node.left.kind === 'row' || node.right.kind === 'row') return other;
      return { kind: 'compare', operator: node.operator, left: bind(node.left), right: bind(node.right) };
    case 'is':
      return node.test === 'NULL' ? { kind: 'null', operand: bind(node.operand), negated: node.negated } : other;
    case 'between':
      return {
        kind: 'between',
        operand: bind(node.operand),
        low: bind(node.low),
        high: bind(node.high),
        negated: node.negated,
      };
    case 'in': {
      if (node.operand.kind !== 'row')
        return { kind: 'in', operand: bind(node.operand), list: node.list.map(bind), negated: node.negated };
      const rows = node.list.flatMap((row) => (row.kind === 'row' ? [row.items.map(bind)] : []));
      return node.negated || rows.length < node.list.length
        ? other
        : { kind: 'row-in', operands: node.operand.items.map(bind), rows };
    }
    case 'like':
      return node.negated
        ? other
        : {
            kind: 'like',
            operand: bind(node.operand),
            pattern: bind(node.pattern),
            escape: node.escape && bind(node.escape),
          };
    case 'call':
      return arrayPredicate(node, names) ?? other;
    case 'column': {
      // A bare number is true unless it is zero.
      const left = bind(node);
      if (left.type.kind !== 'integer' || !names.binder.dialect.optimizer.bareColumnsCompared) return other;
      return { kind: 'compare', operator: '<>', left, right: bind({ kind: 'literal', type: 'integer', text: '0' }) };
    }
    default:
      return other;
  }
}

/** The sources whose row of NULLs, made up by an outer join, would fail the condition. */
export function rejectsNulls(condition: Condition): TableSet {
  const direct = (term: Term): TableSet => term.field?.tables ?? 0;
  switch (condition.kind) {
    case 'and':
      return condition.operands.reduce((tables, operand) => tables | rejectsNulls(operand), 0);
    case 'or':
      return condition.operands.reduce((tables, operand) => tables & rejectsNulls(operand), ~0);
    case 'compare':
      return condition.operator === '<=>' ? 0 : direct(condition.left) | direct(condition.right);
    case 'null':
      return condition.negated ? direct(condition.operand) : 0;
    case 'between':
    case 'in':
    case 'like':
      return direct(condition.operand);
    default:
      return 0;
  }
}

/** A number column against a literal that its type cannot hold. */
function cannotEqual(predicate: Predicate, { binder }: Names): boolean {
  if (predicate.kind !== 'compare' || predicate.operator !== '=') return false;
  const { left, right } = predicate;
  if (
    !left.field ||
    right.literal === undefined ||
    ![left, right].every(({ type }) => type.kind === 'integer' || type.kind === 'decimal')
  )
    return false;
  return keyValue(right.evaluate({ environment: binder.environment, rows: [] }), right.type, left.type).fit !== 'exact';
}
