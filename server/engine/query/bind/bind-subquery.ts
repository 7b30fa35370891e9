import { ER } from '../../../base/server-errors.js';
import type { Expression, Query, Subquery } from '../../../sql/ast/index.js';
import type { Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import { aggregator, BIGINT, type Compiled, compareWith, type Inputs, type Value } from '../../values/index.js';
import { resumable } from '../../values/progress.js';
import { conjunctionOf, sameDomain } from '../plan/equalities.js';
import { type Block, type BoundQuery, isGrouped, setOf, type Term } from '../plan/model.js';

import { bindQuery } from './bind-query.js';
import type { Binder } from './binder.js';
import { comparison, isNull, mayBeNull, ORDER_TESTS } from './comparisons.js';
import { junction } from './conditions.js';
import type { Names } from './names.js';
import { bindTerm, combine } from './terms.js';

type Quantified = Subquery & { kind: 'quantified' };

/** What runs a statement's subqueries. Each method pauses the expression until it has its answer. */
export interface SubqueryRunner {
  /** The subquery's rows for the present outer row, up to `most`, or as far as the one that `isLast` accepts. */
  rows(inputs: Inputs, query: BoundQuery, most: number, isLast?: (row: Row) => boolean): Row[];
  /** The rows that decide an IN: all of the subquery's, read once, or those that `probe` finds for these values. */
  rowsForIn(inputs: Inputs, whole: BoundQuery, probe: Block, values: Value[]): Row[];
  /** Of a subquery's rows, one that equals `values` and those that NULLs make unknown, found without trying all. */
  possibleMatches(rows: Row[], values: Value[], columns: BoundQuery['columns']): Row[];
}

export interface QueryInputs extends Inputs {
  subqueries: SubqueryRunner;
}

function runnerOf(inputs: Inputs): SubqueryRunner {
  return (inputs as QueryInputs).subqueries;
}

/** A statement that writes keeps the derived tables of its subqueries apart, so that they may read what it changes. */
export function mergesInSubquery({ dialect, statement }: Binder): boolean {
  return dialect.optimizer.derivedTableMerging && statement === 'select';
}

export function bindOperands(operand: Expression, names: Names): Term[] {
  return (operand.kind === 'row' ? operand.items : [operand]).map((item) => bindTerm(item, names));
}

export function checkColumnCount(wanted: number, given: number): void {
  if (wanted !== given) throw new SqlError(ER.OPERAND_COLUMNS, `Operand should contain ${wanted} column(s)`);
}

/** EXISTS reads none of the columns that it selects, so they do not keep an index from covering it. */
function withoutColumns(query: Query): Query {
  if (query.kind !== 'block' || !query.items.every((item) => item.kind === 'all') || query.having || !query.from)
    return query;
  return {
    ...query,
    items: [{ kind: 'expression', expression: { kind: 'literal', type: 'integer', text: '1' }, label: '1' }],
  };
}

export function bindSubquery(node: Subquery, names: Names): Term {
  const { binder } = names;
  if (node.kind === 'quantified' && node.query.limit) {
    throw new SqlError(
      ER.NOT_SUPPORTED_YET,
      "This version of MySQL doesn't yet support 'LIMIT & IN/ALL/ANY/SOME subquery'",
    );
  }
  const operands = node.kind === 'quantified' ? bindOperands(node.operand, names) : [];
  const surroundings = { outer: names, common: names.common, merges: mergesInSubquery(binder), isSubquery: true };
  const bound = bindQuery(node.kind === 'exists' ? withoutColumns(node.query) : node.query, binder, surroundings);
  const unordered =
    node.kind === 'subquery'
      ? bound
      : { ...bound, order: [], limit: Math.min(bound.limit, node.kind === 'exists' ? 1 : Infinity) };
  const query = (node.kind === 'quantified' && asExtreme(node, operands, unordered, names)) || unordered;
  let compiled: Compiled;
  if (node.kind === 'quantified') compiled = quantified(node, operands, query);
  else
    compiled =
      node.kind === 'exists'
        ? { type: BIGINT, evaluate: (inputs) => runnerOf(inputs).rows(inputs, query, 1).length }
        : scalar(query);
  names.gathered.subqueries.push(query);
  return { ...combine(compiled, [...operands, ...query.outerFields]), pauses: true };
}

function scalar(query: BoundQuery): Compiled {
  checkColumnCount(1, query.columns.length);
  return {
    type: query.columns[0]?.type ?? BIGINT,
    evaluate(inputs: Inputs): Value {
      const rows = runnerOf(inputs).rows(inputs, query, 2);
      if (rows.length > 1) throw new SqlError(ER.SUBQUERY_NO_1_ROW, 'Subquery returns more than 1 row');
      return rows[0]?.[0] ?? null;
    },
  };
}

/** `x > ALL (SELECT y ...)` needs only MAX(y), which an index may give from one record. No row stands for an empty set. */
function asExtreme(node: Quantified, [operand]: Term[], query: BoundQuery, names: Names): Block | undefined {
  if (!/^[<>]=?$/.test(node.operator) || query.kind !== 'block' || query.outerFields.length > 0) return undefined;
  const [item, another] = query.items;
  if (!operand || !item || another || isGrouped(query) || query.having || query.windows || query.sources.length === 0)
    return undefined;
  const isAny = node.quantifier === 'ANY';
  if (!sameDomain(operand.type, item.type) || (mayBeNull(item) && !(isAny && names.tested === node))) return undefined;
  const name = node.operator.startsWith('<') === isAny ? 'MAX' : 'MIN';
  const { type, start } = aggregator({ kind: 'aggregate', name, args: [node.operand], distinct: false }, [item.type]);
  const extreme = combine({ type, evaluate: ({ rows }) => rows[query.aggregateSlot]?.[0] ?? null }, [item], true);
  const having = { ...isNull(extreme), holds: (inputs: Inputs) => extreme.evaluate(inputs) !== null };
  return {
    ...query,
    distinct: false,
    items: [extreme],
    aggregates: [{ name, distinct: false, args: [item], type, start }],
    having,
  };
}

function quantified(node: Quantified, operands: Term[], query: BoundQuery): Compiled {
  checkColumnCount(operands.length, query.columns.length);
  const isAll = node.quantifier === 'ALL';
  const isMembership = node.operator === (isAll ? '<>' : '=');
  const probe =
    isMembership &&
    query.kind === 'block' &&
    !isGrouped(query) &&
    !query.having &&
    !query.windows &&
    !operands.some(({ volatile }) => volatile)
      ? probeFor(query, operands)
      : undefined;
  const comparers = operands.map((operand, i) => compareWith(operand.type, query.columns[i]?.type ?? operand.type));
  const isHashable = isMembership && operands.every(({ type }, i) => sameDomain(type, query.columns[i]?.type ?? type));
  const test = ORDER_TESTS[node.operator];
  // A correlated subquery is read only as far as the row that decides, so its result depends on the operands too.
  const stopsEarly =
    !isMembership && query.outerFields.length > 0 && operands.every(({ field, constant }) => field || constant);
  const searched = stopsEarly
    ? { ...query, outerFields: [...query.outerFields, ...operands.flatMap(({ fields }) => fields)] }
    : query;
  const readers = operands.map((operand) => resumable(operand.evaluate));
  const compareRow = (values: Value[], row: Row): boolean | undefined => {
    const orders = values.map((value, i) =>
      value === null || row[i] == null ? undefined : comparers[i]?.(value, row[i]),
    );
    const difference = orders.find((order) => order !== undefined && order !== 0);
    return difference === undefined && orders.includes(undefined) ? undefined : test(difference ?? 0);
  };
  return {
    type: BIGINT,
    evaluate(inputs: Inputs): Value {
      const runner = runnerOf(inputs);
      const values = readers.map((read) => read(inputs));
      let unknown = false;
      const rows = probe
        ? runner.rowsForIn(inputs, query, probe, values)
        : runner.rows(inputs, searched, Infinity, stopsEarly ? (row) => compareRow(values, row) === !isAll : undefined);
      for (const row of isHashable ? runner.possibleMatches(rows, values, query.columns) : rows) {
        inputs.environment.budget?.spend(1);
        const result = compareRow(values, row);
        if (result === !isAll) return Number(result);
        unknown ||= result === undefined;
      }
      return unknown ? null : Number(isAll);
    },
  };
}

/** `x IN (SELECT y ...)` as a search for one value: the same block with `y = x` added to its WHERE. */
function probeFor(block: Block, operands: Term[]): Block {
  const equalities = block.items.map((item, i) => {
    const equal = comparison(item, '=', operands[i] ?? item);
    return mayBeNull(item) ? junction('or', [equal, isNull(item)]) : equal;
  });
  const where = conjunctionOf([...block.where.all, ...equalities], setOf(block.sources));
  return {
    ...block,
    where,
    distinct: false,
    outerFields: [...block.outerFields, ...operands.flatMap((operand) => operand.fields)],
  };
}
