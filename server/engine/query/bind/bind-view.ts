import { ER } from '../../../base/server-errors.js';
import type { OptimizerHint, QueryBlock } from '../../../sql/ast/index.js';
import { qualifiedName } from '../../catalog/names.js';
import type { ViewDefinition } from '../../catalog/view.js';
import { SqlError } from '../../errors.js';
import type { Source } from '../plan/model.js';
import { type BoundFrom, merged, refusesMerge, renamed, single } from './bind-from.js';
import { bindInline, bindQuery, topLevel } from './bind-query.js';
import type { Binder } from './binder.js';
import { isMergeableView, selectsCostlyItems } from './merging.js';
import { type NamedTerm, newNames, type Relation, reachedBy, type ViewRelation } from './names.js';
import { blamedOnView, queryOf } from './open-tables.js';

/** A view is merged into the block that names it, or else materialized like a derived table. It sees none of that block's names. */
export function bindView(
  view: ViewDefinition,
  alias: string,
  binder: Binder,
  hints: readonly OptimizerHint[],
): BoundFrom {
  const first = binder.sources.length;
  try {
    let bound = mayMerge(view, alias, binder, hints) ? mergedView(view, alias, binder) : undefined;
    const isCostly =
      bound &&
      view.algorithm !== 'merge' &&
      binder.dialect.optimizer.derivedTableMerging &&
      selectsDependentSubquery(view, bound.columns);
    if (!bound || isCostly) {
      binder.sources.length = first;
      bound = materializedView(view, alias, binder, hints);
    }
    for (const source of binder.sources.slice(first)) source.view = view;
    return bound;
  } catch (error) {
    throw blamedOnView(error, view);
  }
}

function mayMerge(
  view: ViewDefinition,
  alias: string,
  { statement }: Binder,
  hints: readonly OptimizerHint[],
): boolean {
  return isMergeableView(view) && (view.algorithm === 'merge' || statement !== 'select' || !refusesMerge(hints, alias));
}

function selectsDependentSubquery({ query }: ViewDefinition, columns: NamedTerm[]): boolean {
  return selectsCostlyItems(query as QueryBlock) && columns.some(({ term }) => term.pauses && term.fields.length > 0);
}

function mergedView(view: ViewDefinition, alias: string, binder: Binder): BoundFrom {
  const host = newNames(binder);
  const query = view.query as QueryBlock;
  // A subquery that has become a join could not test a single written row.
  const joinsSubqueries = view.check === undefined && !(binder.changesOneTable && query.from?.kind !== 'join');
  const inline = bindInline(query, host, undefined, topLevel(binder).merges, joinsSubqueries);
  const under = inline.relations.flatMap((relation) => relation.view ?? []);
  const conditions = [...inline.conditions, ...under.flatMap((each) => each.conditions)];
  const inherited = [...(view.check ? inline.conditions : []), ...under.flatMap((each) => each.checks)];
  const checks = view.check === 'cascaded' ? conditions : inherited;
  const bound = merged(inline, alias, view.columns);
  return describing(bound, { definition: view, tables: inline.relations.flatMap(reachedBy), conditions, checks });
}

function materializedView(
  view: ViewDefinition,
  alias: string,
  binder: Binder,
  hints: readonly OptimizerHint[],
): BoundFrom {
  const query = binder.materializing(() => bindQuery(queryOf(view), binder, { ...topLevel(binder), isSubquery: true }));
  const bound = single(
    binder.newSource(alias, { kind: 'derived', query }, renamed(query.columns, view.columns), hints),
  );
  // A locking clause reaches the tables of any view that could have been merged.
  const tables = isMergeableView(view) && query.kind === 'block' ? query.sources : [];
  return describing(bound, { definition: view, tables, conditions: [], checks: [] });
}

function describing(bound: BoundFrom, view: ViewRelation): BoundFrom {
  return { ...bound, relations: bound.relations.map((relation) => ({ ...relation, view })) };
}

/** The relation's tables, if rows can be written through it. */
export function writableTables(relation: Relation): Source[] {
  const tables = reachedBy(relation);
  if (!relation.view) return tables;
  const isUpdatable =
    !relation.source &&
    !selectsDependentSubquery(relation.view.definition, relation.columns) &&
    tables.every(({ outerJoined }) => !outerJoined || tables.length === 1);
  return isUpdatable ? tables.filter(({ origin }) => origin.kind === 'table') : [];
}

export function severalBaseTables({ place }: ViewDefinition): SqlError {
  return new SqlError(
    ER.VIEW_MULTIUPDATE,
    `Can not modify more than one base table through a join view '${qualifiedName(place)}'`,
  );
}
