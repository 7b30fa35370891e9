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
import { newNames, type Relation, reachedBy, type ViewRelation } from './names.js';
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
    const bound = mergesView(view, alias, binder, hints)
      ? mergedView(view, alias, binder)
      : materializedView(view, alias, binder, hints);
    for (const source of binder.sources.slice(first)) source.view = view;
    return bound;
  } catch (error) {
    throw blamedOnView(error, view);
  }
}

function mergesView(
  view: ViewDefinition,
  alias: string,
  { statement, dialect }: Binder,
  hints: readonly OptimizerHint[],
): boolean {
  if (!isMergeableView(view)) return false;
  if (view.algorithm === 'merge' || statement !== 'select' || !dialect.optimizer.derivedTableMerging) return true;
  return !refusesMerge(hints, alias) && !selectsCostlyItems(view.query as QueryBlock);
}

function mergedView(view: ViewDefinition, alias: string, binder: Binder): BoundFrom {
  const host = newNames(binder);
  // A subquery that has become a join could not test a single written row.
  const inline = bindInline(
    view.query as QueryBlock,
    host,
    undefined,
    topLevel(binder).merges,
    view.check === undefined,
  );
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
  const hasDependentSubquery =
    !relation.source &&
    selectsCostlyItems(relation.view.definition.query as QueryBlock) &&
    relation.columns.some(({ term }) => term.pauses && term.fields.length > 0);
  const isUpdatable =
    !relation.source && !hasDependentSubquery && tables.every(({ outerJoined }) => !outerJoined || tables.length === 1);
  return isUpdatable ? tables.filter(({ origin }) => origin.kind === 'table') : [];
}

export function severalBaseTables({ place }: ViewDefinition): SqlError {
  return new SqlError(
    ER.VIEW_MULTIUPDATE,
    `Can not modify more than one base table through a join view '${qualifiedName(place)}'`,
  );
}
