import type { Dialect } from '../../dialect/index.js';
import { type Column, type Environment, evaluateConstant, storeValue, type Value } from '../../engine/index.js';
import { childrenOf, type Expression } from '../../sql/index.js';

const NEEDS_A_SESSION = new Set<Expression['kind']>([
  'column',
  'aggregate',
  'subquery',
  'exists',
  'quantified',
  'default',
  'inserted-value',
  'placeholder',
  'user-variable',
  'assign-variable',
  'system-variable',
]);

function isConstant(expression: Expression): boolean {
  return !NEEDS_A_SESSION.has(expression.kind) && childrenOf(expression).every(isConstant);
}

function noSession(): never {
  throw new Error('A constant needs no session.');
}

/** The expression as a value of the column; undefined if it is no constant, or none that the column can hold. */
export function constantFor(expression: Expression, column: Column, dialect: Dialect): Value | undefined {
  if (!isConstant(expression)) return undefined;
  const environment: Environment = {
    dialect,
    strict: false,
    userVariables: new Map(),
    systemVariable: noSession,
    parameter: noSession,
    lastInsertId: 0,
    rowCount: 0,
    foundRows: 0,
    connectionId: 0,
    database: '',
    draws: 0,
  };
  try {
    const { value, type } = evaluateConstant(expression, environment);
    return storeValue(value, type, column, { strict: true, row: 1 });
  } catch {
    return undefined;
  }
}
