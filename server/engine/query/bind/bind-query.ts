import { ER } from '../../../base/server-errors.js';
import type {
  ColumnReference,
  Expression,
  Limit,
  OrderTerm,
  Query,
  QueryBlock,
  SelectItem,
  Union,
} from '../../../sql/ast/index.js';
import { childrenOf } from '../../../sql/index.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { displayText, evaluateConstant, type Inputs, unifyTypes, type Value } from '../../values/index.js';
import {
  type Block,
  type BoundQuery,
  type BoundUnion,
  type Condition,
  type Field,
  type SortTerm,
  type Source,
  setOf,
  type Term,
  type Test,
} from '../plan/model.js';
import { bindFrom, renamed, withCommonTables } from './bind-from.js';
import { bindWhere } from './bind-where.js';
import { orderBeforeWindows } from './bind-window.js';
import type { Binder } from './binder.js';
import { mayBeNull } from './comparisons.js';
import { testOf } from './conditions.js';
import { checkGrouping } from './full-group-by.js';
import { flatten, inheritedOrder, type JoinTree } from './join-tree.js';
import {
  type CommonTableScope,
  incompleteView,
  type NamedTerm,
  type Names,
  newNames,
  type Relation,
  reachedBy,
  resolveName,
  sameName,
  unknownColumn,
} from './names.js';
import { lockingClauseFor } from './open-tables.js';
import { applyOrderHints } from './order-hints.js';
import { bindOperand, bindTerm, combine } from './terms.js';

/** Where a query stands. */
export interface Surroundings {
  outer: Names | undefined;
  common: CommonTableScope | undefined;
  /** Its derived tables may be merged. */
  merges: boolean;
  isSubquery?: boolean;
}

export function topLevel({ dialect }: Binder): Surroundings {
  return { outer: undefined, common: undefined, merges: dialect.optimizer.derivedTableMerging };
}

export function bindQuery(query: Query, binder: Binder, surroundings: Surroundings): BoundQuery {
  const common = withCommonTables(query.with, surroundings.common);
  if (query.kind === 'block') return bindBlock(query, newNames(binder, surroundings.outer, common), surroundings);
  const inside = { ...surroundings, common };
  const left = bindQuery(query.left, binder, inside);
  return bindUnion(query, left, bindQuery(query.right, binder, inside), newNames(binder, surroundings.outer, common));
}

export function bindRecursive(query: Union, common: CommonTableScope, { binder, outer }: Names): BoundUnion {
  const surroundings = { ...topLevel(binder), outer };
  const left = bindQuery(query.left, binder, { ...surroundings, common: common.before });
  const columns = left.columns.map(({ name, type }) => ({ name, type }));
  const recursion = { columns: renamed(columns, common.table.columns), readers: [] };
  const right = bindQuery(query.right, binder, { ...surroundings, common: { ...common, recursion } });
  const union = bindUnion(query, left, right, newNames(binder, outer, common));
  return recursion.readers.length === 0 ? union : { ...union, columns, recursion: recursion.readers };
}

function bindUnion(query: Union, left: BoundQuery, right: BoundQuery, names: Names): BoundUnion {
  if (left.columns.length !== right.columns.length)
    throw new SqlError(
      ER.WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
      'The used SELECT statements have a different number of columns',
    );
  const columns = left.columns.map(({ name, type }, i) => ({
    name,
    type: unifyTypes([type, right.columns[i]?.type ?? type]),
  }));
  const slot = names.gathered.aggregateSlot;
  const items = columns.map(({ name, type }, i) => ({
    name,
    term: combine({ type, evaluate: (inputs) => inputs.rows[slot]?.[i] ?? null }, []),
  }));
  const order = bindOrder(query.orderBy, items, names);
  const outerFields = [...left.outerFields, ...right.outerFields];
  return {
    kind: 'union',
    all: query.all,
    operator: query.operator,
    left,
    right,
    slot,
    recursion: [],
    columns,
    order,
    outerFields,
    ...bindLimit(query.limit, names.binder),
  };
}

export interface Inline {
  relations: Relation[];
  tree: JoinTree;
  conditions: Condition[];
  items: NamedTerm[];
  order: SortTerm[];
}

/** Binds a plain block as a part of `host`, which gathers its subqueries. */
export function bindInline(
  query: QueryBlock,
  host: Names,
  outer: Names | undefined,
  merges: boolean,
  joinsSubqueries = true,
): Inline {
  const base = {
    ...host,
    selected: undefined,
    clause: 'field list',
    outer,
    common: withCommonTables(query.with, host.common),
  };
  const { names, tree } = enterFrom(query, { ...base, gathered: { ...host.gathered, bound: new Map() } }, merges);
  const items = bindItems(query.items, names);
  const where = bindWhere(query.where, names, tree, { merges, joinsSubqueries });
  return {
    relations: names.relations,
    tree: where.tree as JoinTree,
    conditions: where.conditions,
    items,
    order: bindOrder(query.orderBy, items, names),
  };
}

/** Binds FROM, and gives the names that the other clauses see. */
export function enterFrom(
  query: Pick<QueryBlock, 'from' | 'hints'> | QueryBlock,
  base: Names,
  merges: boolean,
): { names: Names; tree: JoinTree | undefined } {
  const empty = { ...base, relations: [], columns: [] };
  if (!query.from) return { names: empty, tree: undefined };
  const { tree, relations, columns } = bindFrom(query.from, empty, { hints: query.hints, merges });
  if ('locking' in query) {
    const unknown = query.locking
      .flatMap((clause) => clause.tables ?? [])
      .find((name) => !relations.some(({ alias }) => alias === name));
    if (unknown)
      throw new SqlError(ER.UNRESOLVED_TABLE_LOCK, `Unresolved table name \`${unknown}\` in locking clause.`);
    for (const relation of relations) {
      const { alias, source } = relation;
      const locking = lockingClauseFor(query, alias);
      // The server counts a table function as locked already.
      if (locking && source?.origin.kind === 'function')
        throw new SqlError(ER.DUPLICATE_TABLE_LOCK, `Table \`${alias}\` appears in multiple locking clauses.`);
      for (const reached of reachedBy(relation)) reached.locking = locking;
    }
  }
  return { names: { ...base, relations, columns }, tree };
}

function bindBlock(query: QueryBlock, base: Names, { merges, isSubquery = false }: Surroundings): Block {
  const { names, tree } = enterFrom(query, base, merges);
  const aggregating = { ...names, allowsAggregates: true, allowsWindows: true };
  const { items, held } = holdSortedItems(query, bindItems(query.items, aggregating), names);
  const where = bindWhere(query.where, names, tree, { merges, joinsSubqueries: !query.straightJoin });
  const grouping = { ...names, clause: 'group statement', selected: { items, first: false } };
  const group = query.groupBy.map((expression) => bindPositional(expression, items, grouping));

  const having = query.having && bindHaving(query.having, items, group, aggregating);
  let order = bindOrder(query.orderBy, items, aggregating);
  const isGrouped = group.length > 0 || names.gathered.aggregates.length > 0;
  if (order.length === 0 && !isGrouped && !query.distinct && names.binder.statement !== 'insert')
    order = inheritedOrder(tree);
  const block = assembleBlock(names, where.tree, where.conditions, {
    held,
    items: items.map(({ term }) => term),
    columns: items.map(({ name, term }) => ({
      name,
      type: term.type,
      nullable: mayBeNull(term) || (isGrouped && group.length === 0) || query.rollup === true,
    })),
    distinct: query.distinct,
    rollup: query.rollup ? rolledUp(group) : undefined,
    group,
    having,
    order: orderBeforeWindows(order, names.gathered.windows),
    isSubquery,
    ...bindLimit(query.limit, names.binder),
  });
  applyOrderHints(block.sources, query.hints, query.straightJoin);
  checkGrouping(query, block, names);
  return block;
}

type Clauses = Pick<
  Block,
  | 'items'
  | 'columns'
  | 'distinct'
  | 'group'
  | 'having'
  | 'order'
  | 'limit'
  | 'offset'
  | 'isSubquery'
  | 'held'
  | 'rollup'
>;

export function assembleBlock(
  { gathered, binder }: Names,
  tree: JoinTree | undefined,
  given: Condition[],
  clauses: Clauses,
): Block {
  const pushesDown = binder.dialect.optimizer.derivedConditionPushdown && binder.context.pushesIntoDerived;
  const { sources, where, semijoins, conditions } = flatten(tree, given, pushesDown);
  const { aggregates, aggregateSlot, windows, subqueries } = gathered;
  const parts = [
    ...conditions,
    ...clauses.items,
    ...clauses.group,
    ...[...clauses.order, ...(windows?.order ?? [])].map(({ term }) => term),
    ...(clauses.having ? [clauses.having] : []),
  ];
  const fields = new Set([...parts.flatMap((part) => part.fields), ...sources.flatMap(outerFieldsOf)]);
  for (const { source, column } of fields) source.used.add(column);
  const own = setOf(sources);
  const outerFields = [...fields].filter((field) => !(field.tables & own));
  return {
    kind: 'block',
    sources,
    where,
    semijoins,
    aggregates,
    aggregateSlot,
    windows,
    subqueries,
    outerFields,
    ...clauses,
  };
}

function outerFieldsOf({ origin }: Source): readonly Field[] {
  if (origin.kind === 'function') return origin.argument.fields;
  return origin.kind === 'derived' ? origin.query.outerFields : [];
}

/** Outside its aggregates, HAVING can name only what is selected or grouped by. */
function bindHaving(having: Expression, items: NamedTerm[], group: Term[], base: Names): Test {
  const names = { ...base, clause: 'having clause', allowsWindows: false, selected: { items, first: true } };
  const known = [...group, ...items.map(({ term }) => term)];
  const check = (expression: Expression): void => {
    if (expression.kind !== 'aggregate') childrenOf(expression).forEach(check);
    if (expression.kind !== 'column') return;
    const term = resolveName(expression, names);
    if (!known.includes(term) && names.columns.some((column) => column.term === term))
      throw unknownColumn(expression, names);
  };
  check(having);
  return testOf(bindTerm(having, names));
}

function bindItems(items: SelectItem[], names: Names): NamedTerm[] {
  return items.flatMap((item): NamedTerm[] => {
    if (item.kind === 'expression') return [{ name: item.label, term: bindTerm(item.expression, names) }];
    if (item.table === undefined && names.relations.length === 0)
      throw new SqlError(ER.NO_TABLES_USED, 'No tables used');
    const columns =
      item.table === undefined ? names.columns : names.relations.find(({ alias }) => alias === item.table)?.columns;
    if (!columns) throw new SqlError(ER.BAD_TABLE_ERROR, `Unknown table '${item.table}'`);
    const shown = columns.filter((column) => !column.invisible);
    const incomplete = incompleteView(
      shown.flatMap(({ term }) => term.field?.source ?? []),
      names,
    );
    if (incomplete) throw incomplete;
    names.binder.onStar?.(
      item,
      shown.map((column) => referenceTo(column, names)),
    );
    return shown;
  });
}

function rolledUp(group: Term[]): Field[] {
  return group.map(({ field }) => {
    if (!field) throw new Unmodelled('WITH ROLLUP over an expression');
    return field;
  });
}

function referenceTo(column: NamedTerm, { relations }: Names): ColumnReference {
  const relation = relations.find(({ columns }) => columns.includes(column));
  return { kind: 'column', database: relation?.schema, table: relation?.alias, name: column.name };
}

/** `SELECT next_id() AS n ... ORDER BY n` calls once for each row, so the value is held from before the sort. */
function holdSortedItems(
  query: QueryBlock,
  items: NamedTerm[],
  { gathered }: Names,
): { items: NamedTerm[]; held: Term[] } {
  const held: Term[] = [];
  if (query.groupBy.length > 0 || gathered.aggregates.length > 0 || gathered.windows) return { items, held };
  const mentions = (node: Expression, name: string): boolean =>
    node.kind === 'column'
      ? !node.table && sameName(node.name, name)
      : childrenOf(node).some((child) => mentions(child, name));
  const isUsed = (name: string, place: string): boolean =>
    (query.having !== undefined && mentions(query.having, name)) ||
    query.orderBy.some(({ expression }) =>
      expression.kind === 'literal' ? expression.text === place : mentions(expression, name),
    );
  const { aggregateSlot } = gathered;
  const replaced = items.map(({ name, term }, i) => {
    if (!term.volatile || !isUsed(name, `${i + 1}`)) return { name, term };
    const position = held.push(term) - 1;
    const evaluate = (inputs: Inputs): Value => inputs.rows[aggregateSlot]?.[position] ?? null;
    return { name, term: { ...term, evaluate, pauses: false } };
  });
  return { items: replaced, held };
}

export function bindOrder(terms: OrderTerm[], items: NamedTerm[], names: Names): SortTerm[] {
  return terms.map(({ expression, descending }) => {
    const scope = { ...names, clause: 'order clause', selected: { items, first: expression.kind === 'column' } };
    return { term: bindPositional(expression, items, scope), descending };
  });
}

/** In ORDER BY and GROUP BY, a bare integer is a place in the select list. */
function bindPositional(expression: Expression, items: NamedTerm[], names: Names): Term {
  if (expression.kind !== 'literal' || expression.type !== 'integer') return bindOperand(expression, names);
  const item = items[Number(expression.text) - 1];
  if (!item) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${expression.text}' in '${names.clause}'`);
  return item.term;
}

export function bindLimit(limit: Limit | undefined, binder: Binder): { limit: number; offset: number } {
  const count = (expression: Expression): number => {
    if (expression.kind !== 'literal') binder.reusable = false;
    const { value, type } = evaluateConstant(expression, binder.environment);
    const number = Number(displayText(value, type) ?? Number.NaN);
    if (!(number >= 0)) throw new SqlError(ER.WRONG_ARGUMENTS, 'Incorrect arguments to EXECUTE');
    return number;
  };
  return { limit: limit ? count(limit.count) : Infinity, offset: limit?.offset ? count(limit.offset) : 0 };
}
