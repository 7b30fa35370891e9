import { ER } from '../../../base/server-errors.js';
import type { CommonTable, JsonTable, NamedTable, OptimizerHint, Query, TableSource } from '../../../sql/ast/index.js';
import type { ViewDefinition } from '../../catalog/view.js';
import { SqlError } from '../../errors.js';
import type { Table } from '../../storage/table.js';
import { compileJsonTable } from '../../values/index.js';
import type { SystemView } from '../context.js';
import type { Condition, Source, Term } from '../plan/model.js';
import { type TableSet, tablesOf } from '../plan/model.js';
import { bindInline, bindQuery, bindRecursive, type Inline, topLevel } from './bind-query.js';
import { bindView } from './bind-view.js';
import type { Binder } from './binder.js';
import { comparison } from './comparisons.js';
import { bindCondition, conjunctsOf } from './conditions.js';
import { type JoinTree, sourcesIn } from './join-tree.js';
import { isMergeable, selectsCostlyItems } from './merging.js';
import { type CommonTableScope, type NamedTerm, type Names, type Relation, sameName } from './names.js';
import { aliasOf } from './open-tables.js';
import { bindTerm } from './terms.js';

export interface BoundFrom {
  tree: JoinTree;
  relations: Relation[];
  columns: NamedTerm[];
}

export interface FromOptions {
  hints: readonly OptimizerHint[];
  /** Derived tables may be merged into the block. */
  merges: boolean;
  /** What stands to the left, which LATERAL and JSON_TABLE can name. */
  earlier?: Pick<Names, 'relations' | 'columns'>;
}

export function withCommonTables(
  tables: CommonTable[] | undefined,
  outer: CommonTableScope | undefined,
): CommonTableScope | undefined {
  return (tables ?? []).reduce<CommonTableScope | undefined>((before, table) => ({ table, before }), outer);
}

export function bindFrom(from: TableSource, names: Names, options: FromOptions): BoundFrom {
  if (from.kind === 'join') return bindJoin(from, names, options);
  if (from.kind === 'json-table') return bindJsonTable(from, names, options);
  if (from.kind === 'derived') return bindDerived(from, names, options);
  let common = from.table.database === undefined ? names.common : undefined;
  while (common && common.table.name !== from.table.name) common = common.before;
  return common ? bindCommon(common, aliasOf(from), names, options) : bindTable(from, names, options);
}

export function single(source: Source): BoundFrom {
  const named = source.fields.filter(({ column }) => column.hidden === undefined || column.hidden === 'invisible');
  const columns = named.map((term) => ({ name: term.column.name, term, invisible: term.column.hidden !== undefined }));
  return { tree: { kind: 'source', source }, relations: [{ alias: source.alias, columns, source }], columns };
}

function bindTable(node: NamedTable, { binder }: Names, { hints }: FromOptions): BoundFrom {
  const bound = bindOpened(node, binder, hints);
  for (const relation of bound.relations) relation.schema = node.alias ? undefined : node.table.database;
  return bound;
}

function bindOpened(node: NamedTable, binder: Binder, hints: readonly OptimizerHint[]): BoundFrom {
  const opened = binder.tables.get(node) as Table | SystemView | ViewDefinition;
  if ('query' in opened) return bindView(opened, aliasOf(node), binder, hints);
  if ('rows' in opened) return single(binder.newSource(aliasOf(node), { kind: 'view', node }, opened.columns, hints));
  const { definition } = opened;
  return single(binder.newSource(aliasOf(node), { kind: 'table', node, definition }, definition.columns, hints));
}

function bindCommon(common: CommonTableScope, alias: string, names: Names, options: FromOptions): BoundFrom {
  const { binder } = names;
  const { query, columns, recursive } = common.table;
  if (common.recursion) {
    const source = binder.newSource(alias, { kind: 'recursion' }, common.recursion.columns, options.hints);
    common.recursion.readers.push(source);
    return single(source);
  }
  if (!recursive || query.kind !== 'union')
    return bindDerived({ query, alias, columns }, { ...names, common: common.before }, options);
  const bound = binder.materializing(() => bindRecursive(query, common, names));
  return single(
    binder.newSource(alias, { kind: 'derived', query: bound }, renamed(bound.columns, columns), options.hints),
  );
}

export function renamed<Column extends { name: string }>(columns: Column[], given: string[] | undefined): Column[] {
  if (given && given.length !== columns.length) {
    throw new SqlError(
      ER.VIEW_WRONG_LIST,
      'In definition of view, derived table or common table expression, SELECT list and column names list have different column counts',
    );
  }
  const result = columns.map((column, i) => ({ ...column, name: given?.[i] ?? column.name }));
  const repeated = result.find((column, i) => result.findIndex((other) => sameName(other.name, column.name)) < i);
  if (repeated) throw new SqlError(ER.DUP_FIELDNAME, `Duplicate column name '${repeated.name}'`);
  return result;
}

interface Derived {
  query: Query;
  alias: string;
  columns?: string[];
  lateral?: boolean;
}

function bindDerived(derived: Derived, names: Names, options: FromOptions): BoundFrom {
  const { query, alias, columns, lateral } = derived;
  const { binder } = names;
  const outer = lateral ? { ...names, ...options.earlier } : names.outer;
  if (options.merges && !refusesMerge(options.hints, alias) && isMergeable(query) && !selectsCostlyItems(query))
    return merged(bindInline(query, names, outer, options.merges), alias, columns);
  const surroundings = { ...topLevel(binder), outer, common: names.common, isSubquery: true };
  const bound = binder.materializing(() => bindQuery(query, binder, surroundings));
  const source = binder.newSource(
    alias,
    { kind: 'derived', query: bound },
    renamed(bound.columns, columns),
    options.hints,
  );
  return single(following(source, tablesOf(bound.outerFields)));
}

function bindJsonTable(table: JsonTable, names: Names, { hints, earlier }: FromOptions): BoundFrom {
  const { binder } = names;
  const argument = bindTerm(table.document, { ...names, ...earlier, clause: 'a table function argument' });
  const { columns, rowsOf } = compileJsonTable(table, binder.environment);
  const source = binder.newSource(
    table.alias,
    { kind: 'function', argument, rowsOf },
    renamed(columns, undefined),
    hints,
  );
  return single(following(source, argument.tables));
}

function following(source: Source, tables: TableSet): Source {
  source.after |= tables;
  source.lateral = tables !== 0;
  return source;
}

export function refusesMerge(hints: readonly OptimizerHint[], alias: string): boolean {
  return hints.some(({ name, args }) => name === 'NO_MERGE' && (args.length === 0 || args.includes(alias)));
}

export function merged(inline: Inline, alias: string, given: string[] | undefined): BoundFrom {
  const slots = sourcesIn(inline.tree).map((source) => source.slot);
  // On the inner side of an outer join, even a constant must be NULL where no row matched.
  const guarded = (term: Term): Term => ({
    ...term,
    constant: false,
    literal: undefined,
    tables: term.tables | (sourcesIn(inline.tree)[0]?.bit ?? 0),
    evaluate: (inputs) => (slots.some((slot) => inputs.rows[slot]) ? term.evaluate(inputs) : null),
  });
  const columns = renamed(inline.items, given).map(({ name, term }) => ({ name, term: term.field ?? guarded(term) }));
  return {
    tree: { kind: 'filter', inner: inline.tree, on: inline.conditions, order: inline.order },
    relations: [{ alias, columns }],
    columns,
  };
}

function bindJoin(join: TableSource & { kind: 'join' }, names: Names, options: FromOptions): BoundFrom {
  const first = bindFrom(join.left, names, options);
  const earlier = {
    relations: [...(options.earlier?.relations ?? []), ...first.relations],
    columns: [...(options.earlier?.columns ?? []), ...first.columns],
  };
  const second = bindFrom(join.right, names, join.type === 'right' ? options : { ...options, earlier });
  const repeated = second.relations.find(({ alias, schema }) =>
    first.relations.some((other) => other.alias === alias && other.schema === schema),
  );
  if (repeated) throw new SqlError(ER.NONUNIQ_TABLE, `Not unique table/alias: '${repeated.alias}'`);
  const relations = [...first.relations, ...second.relations];
  const [left, right] = join.type === 'right' ? [second, first] : [first, second];
  let columns = [...first.columns, ...second.columns];
  const on: Condition[] = conjunctsOf(join.on).map((part) =>
    bindCondition(part, { ...names, clause: 'on clause', relations, columns }),
  );
  const shared = join.natural
    ? left.columns
        .filter(({ name }) => right.columns.some((other) => sameName(other.name, name)))
        .map(({ name }) => name)
    : join.using;
  if (shared) {
    const pairs = shared.map((name) => [sharedColumn(left, name), sharedColumn(right, name)] as const);
    on.push(...pairs.map(([a, b]) => comparison(a.term, '=', b.term)));
    columns = [
      ...pairs.map(([kept]) => kept),
      ...[...left.columns, ...right.columns].filter((column) => !pairs.flat().includes(column)),
    ];
  }
  const type = join.type === 'right' ? 'left' : join.type;
  if (type === 'left') for (const source of sourcesIn(right.tree)) source.outerJoined = true;
  return { tree: { kind: 'join', type, left: left.tree, right: right.tree, on }, relations, columns };
}

function sharedColumn({ columns }: BoundFrom, name: string): NamedTerm {
  const [found, another] = columns.filter((column) => sameName(column.name, name));
  if (!found) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${name}' in 'from clause'`);
  if (another) throw new SqlError(ER.NON_UNIQ_ERROR, `Column '${name}' in from clause is ambiguous`);
  return found;
}
