import type { Expression, OrderTerm, Query, QueryBlock, SelectItem } from '../../../sql/ast/index.js';
import { childrenOf } from '../../../sql/index.js';
import type { ViewDefinition } from '../../catalog/view.js';

function holds(expression: Expression, kinds: readonly Expression['kind'][]): boolean {
  return kinds.includes(expression.kind) || childrenOf(expression).some((child) => holds(child, kinds));
}

function anyHolds(parts: readonly (SelectItem | OrderTerm)[], kinds: readonly Expression['kind'][]): boolean {
  return parts.some((part) => 'expression' in part && holds(part.expression, kinds));
}

/** It only filters and joins tables, so its tables can join those of an enclosing block. */
export function isPlainBlock(query: Query): query is QueryBlock {
  if (query.kind !== 'block' || !query.from || query.groupBy.length > 0 || query.having || query.limit) return false;
  return !anyHolds([...query.items, ...query.orderBy], ['aggregate', 'window']);
}

/** Merging would run what it selects once for each use, so the server prefers not to. */
export function selectsCostlyItems({ items }: QueryBlock): boolean {
  return anyHolds(items, ['assign-variable', 'subquery', 'exists', 'quantified']);
}

export function isMergeable(query: Query): query is QueryBlock {
  return isPlainBlock(query) && !query.distinct;
}

export function isMergeableView({ query, algorithm }: ViewDefinition): boolean {
  return algorithm !== 'temptable' && query.kind === 'block' && isMergeable(query);
}
