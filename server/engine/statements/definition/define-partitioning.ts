import { ER } from '../../../base/server-errors.js';
import type { Expression, PartitioningSpecification } from '../../../sql/ast/index.js';
import { childrenOf } from '../../../sql/index.js';
import { type Column, findColumn, type Partitioning, type Row, type TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import { compileOverRow } from '../../table-access/row-rules.js';
import {
  type Compiled,
  comparatorOf,
  type Environment,
  evaluateConstant,
  storeValue,
  type Value,
} from '../../values/index.js';

const MAX_PARTITIONS = 8192;
/** Functions that never fall as their argument grows. */
const RISING = new Set(['YEAR', 'TO_DAYS', 'TO_SECONDS', 'UNIX_TIMESTAMP']);

type Locate = (values: Value[]) => number | undefined;

export function definePartitioning(
  specification: PartitioningSpecification,
  table: TableDefinition,
  environment: Environment,
): Pick<TableDefinition, 'partitioning' | 'unmodelled'> {
  const { method, partitions } = specification;
  const count = partitions.length || (specification.count ?? 1);
  if (count < 1 || count > MAX_PARTITIONS)
    throw new SqlError(ER.TOO_MANY_PARTITIONS_ERROR, 'Too many partitions (including subpartitions) were defined');
  const by =
    specification.by.length > 0
      ? specification.by
      : table.clustered.parts.map(({ column }): Expression => ({ kind: 'column', name: column.name }));
  const formulas = by.map((expression) => compileOverRow(expression, table, environment));
  const columns = [...new Set(by.flatMap((expression) => columnsIn(expression, table)))];
  checkKeys(table, columns);
  if (method === 'key' && formulas.some(({ type }) => type.kind !== 'integer'))
    return { unmodelled: 'PARTITION BY KEY on a column that is no integer' };

  const locate =
    method === 'hash' || method === 'key'
      ? hashLocator(specification, count, formulas)
      : boundLocator(specification, formulas, environment);
  const [first] = by;
  const partitioning: Partitioning = {
    method,
    names: Array.from({ length: count }, (_, number) => partitions[number]?.name ?? `p${number}`),
    columns,
    locate: (row: Row) => locate(formulas.map((formula) => formula.evaluate({ environment, rows: [row] }))),
    ordered:
      method === 'range' &&
      by.length === 1 &&
      (first?.kind === 'column' ||
        (first?.kind === 'call' && RISING.has(first.name) && first.args[0]?.kind === 'column')),
  };
  return { partitioning };
}

function columnsIn(expression: Expression, table: TableDefinition): Column[] {
  if (expression.kind === 'column') return [findColumn(table, expression.name) as Column];
  return childrenOf(expression).flatMap((child) => columnsIn(child, table));
}

function checkKeys({ indexes, foreignKeys }: TableDefinition, columns: Column[]): void {
  if (foreignKeys.length > 0)
    throw new SqlError(
      ER.FOREIGN_KEY_ON_PARTITIONED,
      'Foreign keys are not yet supported in conjunction with partitioning',
    );
  for (const { name, unique, parts } of indexes) {
    if (
      !unique ||
      parts[0]?.column.hidden === 'row-id' ||
      columns.every((column) => parts.some((part) => part.column === column))
    )
      continue;
    throw new SqlError(
      ER.UNIQUE_KEY_NEED_ALL_FIELDS_IN_PF,
      `A ${name === 'PRIMARY' ? 'PRIMARY KEY' : 'UNIQUE INDEX'} must include all columns in the table's partitioning function`,
    );
  }
}

function hashLocator({ method, linear }: PartitioningSpecification, count: number, formulas: Compiled[]): Locate {
  const mask = 2n ** BigInt(Math.ceil(Math.log2(count))) - 1n;
  return (values) => {
    const hash = method === 'key' ? keyHash(values, formulas) : BigInt(values[0] ?? -(2n ** 63n));
    if (!linear) return Math.abs(Number(hash % BigInt(count)));
    return Number((hash & mask) < count ? hash & mask : hash & (mask >> 1n));
  };
}

/** The server's hash over each integer's bytes, lowest first. */
function keyHash(values: Value[], formulas: Compiled[]): bigint {
  let [hash, salt] = [1n, 4n];
  for (const [at, value] of values.entries()) {
    if (value === null) hash = BigInt.asUintN(64, hash ^ ((hash << 1n) | 1n));
    for (let byte = 0; value !== null && byte < (formulas[at] as Compiled).type.length; byte++, salt += 3n) {
      const octet = (BigInt(value) >> BigInt(8 * byte)) & 0xffn;
      hash = BigInt.asUintN(64, hash ^ (((hash & 63n) + salt) * octet + (hash << 8n)));
    }
  }
  return BigInt.asUintN(32, hash);
}

function boundLocator(
  { method, partitions }: PartitioningSpecification,
  formulas: Compiled[],
  environment: Environment,
): Locate {
  const comparators = formulas.map(({ type }) => comparatorOf(type));
  const boundOf = (item: Expression | 'MAXVALUE', at: number): Value | undefined => {
    if (item === 'MAXVALUE') return undefined;
    const { value, type } = evaluateConstant(item, environment);
    const target = formulas[at]?.type;
    if (!target)
      throw new SqlError(ER.PARTITION_COLUMN_LIST_ERROR, 'Inconsistency in usage of column lists for partitioning');
    return type.kind === 'integer' && target.kind === 'integer'
      ? value
      : storeValue(value, type, { name: 'partition', type: target }, { strict: false, row: 1 });
  };
  const bounds = partitions.map(({ tuples }) => tuples.map((tuple) => tuple.map(boundOf)));
  const compare = (values: Value[], tuple: (Value | undefined)[]): number =>
    tuple.reduce<number>(
      (order, bound, at) => order || (bound === undefined ? -1 : (comparators[at]?.(values[at] as Value, bound) ?? 0)),
      0,
    );
  return (values) => {
    const found = bounds.findIndex((tuples) =>
      tuples.some((tuple) => (method === 'range' ? compare(values, tuple) < 0 : compare(values, tuple) === 0)),
    );
    return found < 0 ? undefined : found;
  };
}
