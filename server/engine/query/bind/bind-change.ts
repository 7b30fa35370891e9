import { ER } from '../../../base/server-errors.js';
import type { DeleteStatement, Expression, UpdateStatement } from '../../../sql/ast/index.js';
import { childrenOf } from '../../../sql/index.js';
import { qualifiedName } from '../../catalog/names.js';
import { SqlError } from '../../errors.js';
import type { Block, Field, Source, Term } from '../plan/model.js';
import { withCommonTables } from './bind-from.js';
import { assembleBlock, bindLimit, bindOrder, enterFrom } from './bind-query.js';
import { severalBaseTables, writableTables } from './bind-view.js';
import { bindWhere } from './bind-where.js';
import type { Binder } from './binder.js';
import { inheritedOrder, sourcesIn } from './join-tree.js';
import { type Names, newNames, reachedBy, resolveName, type ViewRelation } from './names.js';
import { applyOrderHints } from './order-hints.js';
import { bindTerm, defaultOf } from './terms.js';

export interface BoundAssignment {
  field: Field;
  /** Absent where a generated column is set to DEFAULT. */
  value: Term | undefined;
}

/** A table whose rows the statement changes. */
export interface Target {
  source: Source;
  assignments: BoundAssignment[];
  /** The positions of the assigned columns. */
  assigned: Set<number>;
  /** The statement reads the same table under another name too. */
  readTwice: boolean;
  /** The view through which it is changed. */
  view: ViewRelation | undefined;
}

export interface BoundChange {
  block: Block;
  targets: Target[];
  /** It goes through the join optimizer: it names several tables, or has an IN or EXISTS subquery. */
  isJoin: boolean;
  /** It names several tables, itself or through a view. */
  namesSeveral: boolean;
}

export function bindChange(statement: UpdateStatement | DeleteStatement, binder: Binder): BoundChange {
  const { dialect } = binder;
  const merges = dialect.optimizer.derivedTableMerging;
  binder.changesOneTable =
    statement.from.kind !== 'join' &&
    !(statement.kind === 'delete' && statement.targets) &&
    !testsSubquery(statement.where);
  const { names, tree } = enterFrom(
    statement,
    newNames(binder, undefined, withCommonTables(statement.with, undefined)),
    merges,
  );
  const namesSeveral =
    statement.from.kind === 'join' ||
    names.relations.some((relation) => reachedBy(relation).length > 1) ||
    (statement.kind === 'delete' && statement.targets !== undefined);
  // An UPDATE opens a view's tables for writing, and takes that back only for those of a view that it merges.
  for (const { source, view } of statement.kind === 'update' ? names.relations : [])
    if (source) for (const table of view?.tables ?? []) table.locking = { mode: 'X', policy: 'wait' };
  const hasTail = statement.orderBy.length > 0 || statement.limit !== undefined;
  if (namesSeveral && hasTail)
    throw new SqlError(
      ER.WRONG_USAGE,
      `Incorrect usage of UPDATE and ${statement.orderBy.length > 0 ? 'ORDER BY' : 'LIMIT'}`,
    );
  const assignments = statement.kind === 'update' ? bindAssignments(statement, names) : [];
  const changed =
    statement.kind === 'update'
      ? [...new Set(assignments.map(({ field }) => field.source))]
      : deleteTargets(statement, names);
  const values = statement.kind === 'update' ? statement.assignments.map(({ value }) => value) : [];
  const isJoin =
    namesSeveral ||
    sourcesIn(tree).length > 1 ||
    (dialect.optimizer.semijoinInSingleTableChanges && !hasTail && [statement.where, ...values].some(testsSubquery));
  const where = bindWhere(statement.where, names, tree, { merges, joinsSubqueries: isJoin });

  const block = assembleBlock(names, where.tree, where.conditions, {
    items: assignments.flatMap(({ value }) => value ?? []),
    columns: [],
    distinct: false,
    group: [],
    having: undefined,
    order: statement.orderBy.length > 0 || isJoin ? bindOrder(statement.orderBy, [], names) : inheritedOrder(tree),
    isSubquery: false,
    ...bindLimit(statement.limit, binder),
  });
  applyOrderHints(block.sources, statement.hints, false);
  const targets = changed.map((source) => targetOf(source, assignments, names, statement.kind));
  const shared = targets.find(({ view }, i) => view && targets.findIndex((other) => other.view === view) < i)?.view;
  if (shared) throw severalBaseTables(shared.definition);
  return { block, targets, isJoin, namesSeveral };
}

function notUpdatable(alias: string, kind: string): SqlError {
  return new SqlError(
    ER.NON_UPDATABLE_TABLE,
    `The target table ${alias} of the ${kind.toUpperCase()} is not updatable`,
  );
}

function bindAssignments({ assignments }: UpdateStatement, names: Names): BoundAssignment[] {
  return assignments.map(({ column, value }) => {
    const term = resolveName(column, names);
    const { field } = term;
    const relation = names.relations.find(({ columns }) => columns.some((each) => each.term === term));
    const writable = relation ? writableTables(relation) : [];
    if (!field && writable.length > 0)
      throw new SqlError(ER.NONUPDATEABLE_COLUMN, `Column '${column.name}' is not updatable`);
    if (!field || !writable.includes(field.source)) throw notUpdatable(relation?.alias ?? column.name, 'update');
    const isDefault = value.kind === 'default' && !value.column;
    if (field.column.generated && !isDefault) {
      throw new SqlError(
        ER.NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN,
        `The value specified for generated column '${field.column.name}' in table '${field.source.alias}' is not allowed.`,
      );
    }
    if (field.column.generated) return { field, value: undefined };
    return { field, value: isDefault ? defaultOf(field.column, names) : bindTerm(value, names) };
  });
}

function deleteTargets({ targets }: DeleteStatement, { relations }: Names): Source[] {
  return (targets?.map(({ name }) => name) ?? relations.map(({ alias }) => alias)).map((name) => {
    const relation = relations.find(({ alias }) => alias === name);
    if (!relation) throw new SqlError(ER.UNKNOWN_TABLE, `Unknown table '${name}' in MULTI DELETE`);
    const [source] = writableTables(relation);
    if (!source) throw notUpdatable(name, 'delete');
    if (relation.view && relation.view.tables.length > 1)
      throw new SqlError(
        ER.VIEW_DELETE_MERGE_VIEW,
        `Can not delete from join view '${qualifiedName(relation.view.definition.place)}'`,
      );
    return source;
  });
}

function targetOf(source: Source, all: BoundAssignment[], { binder, relations }: Names, kind: string): Target {
  if (source.origin.kind !== 'table') throw notUpdatable(source.alias, kind);
  const { definition } = source.origin;
  source.changed = true;
  const twins = binder.sources.filter(
    (other) =>
      other !== source &&
      other.origin.kind === 'table' &&
      other.origin.definition === definition &&
      !binder.shielded.has(other),
  );
  const isJoined = (twin: Source): boolean =>
    relations.some(
      (relation) =>
        reachedBy(relation).includes(twin) ||
        (!relation.source && relation.columns.some(({ term }) => term.tables & twin.bit)),
    );
  const inSubquery = twins.find((twin) => !isJoined(twin));
  const view = inSubquery && (inSubquery.view ?? source.view);
  if (view) {
    const prevented = `prevents operation ${kind.toUpperCase()} on table '${source.alias}'`;
    throw new SqlError(ER.VIEW_PREVENT_UPDATE, `The definition of table '${view.place.written}' ${prevented}.`);
  }
  if (inSubquery) {
    throw new SqlError(
      ER.UPDATE_TABLE_USED,
      `You can't specify target table '${source.alias}' for update in FROM clause`,
    );
  }
  const assignments = all.filter(({ field }) => field.source === source);
  for (const { field } of assignments) source.used.add(field.column);
  return {
    source,
    assignments,
    assigned: new Set(assignments.map(({ field }) => field.column.position)),
    readTwice: twins.length > 0,
    view: relations.find((relation) => relation.view?.tables.includes(source))?.view,
  };
}

function testsSubquery(expression: Expression | undefined): boolean {
  if (!expression) return false;
  return expression.kind === 'quantified' || expression.kind === 'exists' || childrenOf(expression).some(testsSubquery);
}
