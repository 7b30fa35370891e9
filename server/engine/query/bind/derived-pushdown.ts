import type { Expression } from '../../../sql/ast/index.js';
import { conjunctionOf } from '../plan/equalities.js';
import { type BoundQuery, isGrouped, type Source, setOf } from '../plan/model.js';
import { bindCondition, conjunctsOf } from './conditions.js';
import type { Names } from './names.js';

/** Copies each condition on a materialised derived table alone into its query, where an index can serve it. */
export function pushIntoDerived(where: Expression | undefined, names: Names): void {
  if (!names.binder.context.pushesIntoDerived) return;
  for (const { source } of names.relations) {
    if (source?.origin.kind !== 'derived') continue;
    for (const part of conjunctsOf(where)) {
      if (/"kind":"(subquery|exists|quantified)"|"place":"(NEW|OLD)"/.test(JSON.stringify(part))) continue;
      const condition = bindCondition(part, names);
      // A test for NULL would change which rows an outer join makes up.
      if (condition.tables !== source.bit || condition.volatile || condition.kind === 'null') continue;
      push(
        part,
        condition.fields.map((field) => field.column.position),
        source.origin.query,
        source,
        names,
      );
    }
  }
}

function push(part: Expression, positions: number[], query: BoundQuery, source: Source, names: Names): void {
  if (query.limit !== Infinity || (query.kind === 'union' ? query.operator : query.rollup)) return;
  if (query.kind === 'union') {
    if (query.recursion.length === 0)
      for (const side of [query.left, query.right]) push(part, positions, side, source, names);
    return;
  }
  const survivesGrouping = positions.every((position) => {
    const item = query.items[position];
    if (query.windows?.functions.some(({ partition }) => !item || !partition.includes(item))) return false;
    return item && !item.volatile && !item.pauses && (!isGrouped(query) || query.group.includes(item));
  });
  if (!survivesGrouping) return;
  const columns = query.items.map((term, i) => ({ name: source.fields[i]?.column.name ?? '', term }));
  const condition = bindCondition(part, { ...names, relations: [{ alias: source.alias, columns }], columns });
  query.where = conjunctionOf([...query.where.all, condition], setOf(query.sources));
}
