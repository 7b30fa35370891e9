import { ER } from '../../base/server-errors.js';
import type { Expression } from '../../sql/ast/index.js';
import { type Column, findColumn, type Row, type TableDefinition } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import type { StatementFrame } from '../sessions/frame.js';
import {
  type Compiled,
  compile,
  type Environment,
  evaluateConstant,
  implicitDefault,
  isTrue,
  storeValue,
  type Value,
} from '../values/index.js';

const NOW: Expression = { kind: 'call', name: 'NOW', args: [] };
const compiled = new WeakMap<TableDefinition, Map<Expression, Compiled>>();

/** An expression of a table's definition, to be evaluated with the row as its first input. */
export function compileOverRow(
  expression: Expression,
  table: Pick<TableDefinition, 'columns'>,
  environment: Environment,
): Compiled {
  const resolve = (node: Expression): Compiled | undefined => {
    if (node.kind !== 'column') return undefined;
    const column = findColumn(table, node.name);
    if (!column) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${node.name}' in 'field list'`);
    return columnOf(column, 0);
  };
  return compile(expression, { environment, resolve });
}

/** Reads a column from one of the rows given. */
export function columnOf({ type, position }: Pick<Column, 'type' | 'position'>, row: number): Compiled {
  return { type, evaluate: (inputs) => inputs.rows[row]?.[position] ?? null };
}

/** The column's default; undefined if it has none. `row` is for defaults that name other columns. */
export function defaultOf(
  { environment }: StatementFrame,
  table: TableDefinition,
  column: Column,
  row: Row,
): Value | undefined {
  if (column.default) return computed(environment, table, column, column.default, row);
  if (column.nullable || column.autoIncrement || column.generated || column.hidden === 'row-id') return null;
  return column.type.kind === 'enum' ? implicitDefault(column.type) : undefined;
}

export function withGeneratedColumns({ environment }: StatementFrame, table: TableDefinition, row: Value[]): Row {
  for (const column of table.columns) {
    if (column.generated) row[column.position] = computed(environment, table, column, column.generated.expression, row);
  }
  return row;
}

export function applyOnUpdate(
  { environment }: StatementFrame,
  table: TableDefinition,
  row: Value[],
  assigned: ReadonlySet<number>,
): void {
  for (const column of table.columns) {
    if (column.onUpdate && !assigned.has(column.position))
      row[column.position] = computed(environment, table, column, column.onUpdate, row);
  }
}

/** Refuses NULL in a NOT NULL column, or when `lenient` puts the type's zero there. */
export function settleNulls(
  frame: StatementFrame,
  table: TableDefinition,
  row: Value[],
  lenient: boolean,
  inserting: boolean,
): void {
  for (const column of table.columns) {
    if (row[column.position] !== null || column.nullable || column.generated) continue;
    if (inserting && (column.autoIncrement || column.hidden === 'row-id')) continue;
    if (column.type.kind === 'timestamp' && !frame.dialect.defaults.explicitTimestampDefaults) {
      const now = evaluateConstant(NOW, frame.environment);
      row[column.position] = storeValue(now.value, now.type, column, { strict: false, row: 1 });
    } else if (lenient) row[column.position] = implicitDefault(column.type);
    else throw new SqlError(ER.BAD_NULL_ERROR, `Column '${column.name}' cannot be null`);
  }
}

export function enforceChecks({ environment }: StatementFrame, table: TableDefinition, row: Row): void {
  for (const { name, condition } of table.checks) {
    const check = compiledOnce(condition, table, environment);
    const value = check.evaluate({ environment, rows: [row] });
    if (value !== null && !isTrue(value, check.type))
      throw new SqlError(ER.CHECK_CONSTRAINT_VIOLATED, `Check constraint '${name}' is violated.`);
  }
}

function computed(
  environment: Environment,
  table: TableDefinition,
  column: Column,
  expression: Expression,
  row: Row,
): Value {
  const formula = compiledOnce(expression, table, environment);
  const strict = environment.strict && expression.kind !== 'literal';
  return storeValue(formula.evaluate({ environment, rows: [row] }), formula.type, column, { strict, row: 1 });
}

function compiledOnce(expression: Expression, table: TableDefinition, environment: Environment): Compiled {
  let formulas = compiled.get(table);
  if (!formulas) {
    formulas = new Map();
    compiled.set(table, formulas);
  }
  const formula = formulas.get(expression) ?? compileOverRow(expression, table, environment);
  formulas.set(expression, formula);
  return formula;
}
