/** Expressions worked out with no session, for those who reason about a statement without running it. */
import type { Dialect } from '../../dialect/index.js';
import { childrenOf, type Expression } from '../../sql/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import { fromUnixSeconds } from './calendar.js';
import { compile } from './compile.js';
import type { Compiled, DataType, Environment, TypedValue, Value } from './model.js';

const NEEDS_A_SESSION = new Set<Expression['kind']>([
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

export interface Surroundings {
  /** The table whose columns it may name, and their values. */
  table?: { columns: { name: string; position: number; type: DataType }[] };
  row?: readonly Value[];
  /** What NOW() gives, in Unix seconds. */
  now?: number;
}

/** Undefined if it needs more than it is given, or fails. */
export function evaluateDetached(
  expression: Expression,
  dialect: Dialect,
  { table, row, now }: Surroundings = {},
): TypedValue | undefined {
  const resolve = (node: Expression): Compiled | undefined => {
    const name = node.kind === 'column' && node.name.toLowerCase();
    const column = name ? table?.columns.find((own) => own.name.toLowerCase() === name) : undefined;
    return column && { type: column.type, evaluate: () => row?.[column.position] ?? null };
  };
  const isAtHand = (node: Expression): boolean =>
    node.kind === 'column'
      ? resolve(node) !== undefined
      : !NEEDS_A_SESSION.has(node.kind) && childrenOf(node).every(isAtHand);
  if (!isAtHand(expression)) return undefined;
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
    clock: now === undefined ? undefined : fromUnixSeconds(now),
  };
  try {
    const { type, evaluate } = compile(expression, { environment, resolve });
    return { type, value: evaluate({ environment, rows: [] }) };
  } catch (error) {
    if (error instanceof SqlError || error instanceof Unmodelled) return undefined;
    throw error;
  }
}

function noSession(): never {
  throw new Error('A detached expression has no session.');
}
