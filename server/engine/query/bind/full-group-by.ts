import { ER } from '../../../base/server-errors.js';
import type { Expression, QueryBlock } from '../../../sql/ast/index.js';
import { childrenOf } from '../../../sql/index.js';
import { SqlError } from '../../errors.js';
import { type Block, type Field, isGrouped, setOf, within } from '../plan/model.js';
import { findName, type Names } from './names.js';
import { shapeOf } from './terms.js';

/** Under ONLY_FULL_GROUP_BY, refuses a column that can differ between the rows that make one row of the result. */
export function checkGrouping(query: QueryBlock, block: Block, names: Names): void {
  // What a derived table's columns depend on is not followed, so such a query is let through.
  if (!block.sources.every(({ origin }) => origin.kind === 'table')) return;
  const error = isGrouped(block)
    ? ungroupedItem(query, block, names)
    : block.distinct
      ? unselectedOrder(query, block, names)
      : undefined;
  if (!error) return;
  const { binder } = names;
  binder.reusable = false;
  if (String(binder.environment.systemVariable('sql_mode', false).value).includes('ONLY_FULL_GROUP_BY')) throw error;
}

function fullName({ source, column }: Field, { binder }: Names): string {
  return `${binder.environment.database}.${source.alias}.${column.name}`;
}

/** The first column of the expression that is neither allowed, nor inside an aggregate or an allowed expression. */
function strayColumn(
  expression: Expression,
  names: Names,
  allows: (field: Field) => boolean,
  shapes: string[],
): Field | undefined {
  if (expression.kind === 'column') return findName(expression, names)?.fields.find((field) => !allows(field));
  if (expression.kind === 'aggregate' || (expression.kind === 'call' && expression.name === 'ANY_VALUE'))
    return undefined;
  if (shapes.includes(shapeOf(expression))) return undefined;
  return childrenOf(expression)
    .map((child) => strayColumn(child, names, allows, shapes))
    .find((field) => field);
}

function ungroupedItem(query: QueryBlock, block: Block, names: Names): SqlError | undefined {
  const determined = determinedFields(block);
  const allows = (field: Field): boolean => determined.has(field) || !within(field.tables, setOf(block.sources));
  const written = query.items.every((item) => item.kind === 'expression') ? query.items : [];
  const shapes = [
    ...query.groupBy,
    ...written.filter((_, i) => block.group.some((term) => term === block.items[i])).map((item) => item.expression),
  ].map(shapeOf);
  for (const [i, term] of block.items.entries()) {
    const expression = written[i]?.expression;
    const stray = expression
      ? strayColumn(expression, names, allows, shapes)
      : term.field?.fields.find((field) => !allows(field));
    if (!stray || block.group.includes(term)) continue;
    const column = `nonaggregated column '${fullName(stray, names)}'`;
    const ending = 'this is incompatible with sql_mode=only_full_group_by';
    return block.group.length === 0
      ? new SqlError(
          ER.MIX_OF_GROUP_FUNC_AND_FIELDS,
          `In aggregated query without GROUP BY, expression #${i + 1} of SELECT list contains ${column}; ${ending}`,
        )
      : new SqlError(
          ER.WRONG_FIELD_WITH_GROUP,
          `Expression #${i + 1} of SELECT list is not in GROUP BY clause and contains ${column} which is not functionally dependent on columns in GROUP BY clause; ${ending}`,
        );
  }
  return undefined;
}

/** The grouped columns, and all that follows from them through equalities and unique keys. */
function determinedFields({ group, sources, where }: Block): Set<Field> {
  const determined = new Set(group.flatMap((term) => term.field ?? []));
  const conditions = [where, ...sources.flatMap(({ nest }) => nest?.on ?? [])].flatMap(({ all }) => all);
  const own = setOf(sources);
  const isDetermined = (field: Field): boolean => determined.has(field) || !(field.tables & own);
  for (let size = -1; size < determined.size; ) {
    size = determined.size;
    for (const condition of conditions) {
      if (condition.kind !== 'compare' || condition.operator !== '=') continue;
      const { left, right } = condition;
      if (left.field && right.fields.every(isDetermined)) determined.add(left.field);
      if (right.field && left.fields.every(isDetermined)) determined.add(right.field);
    }
    for (const { origin, fields } of sources) {
      const keys = origin.kind === 'table' ? origin.definition.indexes.filter((index) => index.unique) : [];
      const isKeyed = keys.some(({ parts }) =>
        parts.every(({ column }) => determined.has(fields[column.position] as Field)),
      );
      for (const field of fields) if (isKeyed || field.column.generated) determined.add(field);
    }
  }
  return determined;
}

function unselectedOrder(query: QueryBlock, block: Block, names: Names): SqlError | undefined {
  const shapes = query.items.flatMap((item) => (item.kind === 'expression' ? [shapeOf(item.expression)] : []));
  for (const [i, { expression }] of query.orderBy.entries()) {
    if (block.items.some((item) => item === block.order[i]?.term)) continue;
    const stray = strayColumn(expression, names, (field) => block.items.includes(field), shapes);
    if (!stray) continue;
    return new SqlError(
      ER.FIELD_IN_ORDER_NOT_SELECT,
      `Expression #${i + 1} of ORDER BY clause is not in SELECT list, references column '${fullName(stray, names)}' which is not in SELECT list; this is incompatible with DISTINCT`,
    );
  }
  return undefined;
}
