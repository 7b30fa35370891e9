import type { Expression, QueryBlock, Subquery } from '../../../sql/ast/index.js';
import { type Condition, setOf, type TableSet, type Term, tablesOf, within } from '../plan/model.js';
import { bindInline } from './bind-query.js';
import { bindOperands, checkColumnCount, mergesInSubquery } from './bind-subquery.js';
import { comparison, mayBeNull } from './comparisons.js';
import { bindCondition, conjunctsOf } from './conditions.js';
import { type JoinTree, sourcesIn } from './join-tree.js';
import { isPlainBlock } from './merging.js';
import type { Names } from './names.js';

export interface BoundWhere {
  tree: JoinTree | undefined;
  conditions: Condition[];
}

/** Binds WHERE. Its IN and EXISTS subqueries become semijoins and antijoins where the server makes them so. */
export function bindWhere(
  where: Expression | undefined,
  outer: Names,
  from: JoinTree | undefined,
  options: { merges: boolean; joinsSubqueries: boolean },
): BoundWhere {
  const names = { ...outer, clause: 'where clause' };
  const conditions: Condition[] = [];
  let tree = from;
  for (const part of conjunctsOf(where)) {
    const joined = tree && options.joinsSubqueries ? joinSubquery(part, names, tree, options.merges) : undefined;
    if (joined) tree = joined;
    else conditions.push(bindCondition(part, names));
  }
  return { tree, conditions };
}

function joinable(
  part: Expression,
  { binder }: Names,
): { subquery: Subquery; query: QueryBlock; negated: boolean } | undefined {
  const negated = part.kind === 'not';
  const subquery = negated ? part.operand : part;
  if (negated && !binder.dialect.optimizer.antijoin) return undefined;
  const isIn = subquery.kind === 'quantified' && subquery.operator === '=' && subquery.quantifier === 'ANY';
  if (!isIn && !(subquery.kind === 'exists' && binder.dialect.optimizer.existsAsSemijoin)) return undefined;
  if (subquery.kind !== 'quantified' && subquery.kind !== 'exists') return undefined;
  // A LIMIT makes no difference to EXISTS.
  const limit = subquery.query.limit;
  const unlimited =
    subquery.kind === 'exists' && limit && !limit.offset && limit.count.kind === 'literal' && limit.count.text !== '0';
  const query = unlimited ? { ...subquery.query, limit: undefined } : subquery.query;
  if (!isPlainBlock(query) || query.straightJoin) return undefined;
  return query.hints.some((hint) => hint.name === 'SUBQUERY' || (hint.name === 'NO_SEMIJOIN' && hint.args.length === 0))
    ? undefined
    : { subquery, query, negated };
}

function joinSubquery(part: Expression, names: Names, left: JoinTree, merges: boolean): JoinTree | undefined {
  const found = joinable(part, names);
  if (!found) return undefined;
  const { subquery, query, negated } = found;
  const operands = subquery.kind === 'quantified' ? bindOperands(subquery.operand, names) : [];
  if (operands.some((operand) => (negated && mayBeNull(operand)) || (operand.pauses && operand.volatile)))
    return undefined;
  const [sourcesBefore, subqueriesBefore] = [names.binder.sources.length, names.gathered.subqueries.length];
  const inline = bindInline(query, names, names, merges && mergesInSubquery(names.binder));
  const items = subquery.kind === 'quantified' ? inline.items.map(({ term }) => term) : [];
  checkColumnCount(operands.length, items.length);
  const own = setOf(sourcesIn(inline.tree));
  const correlations = inline.conditions.filter((condition) => !within(condition.tables, own));
  // A NOT EXISTS that names no outer column is a constant.
  const isConstant = items.length + correlations.length === 0;
  const readsOuterRow = sourcesIn(inline.tree).some(({ after }) => !within(after, own));
  if (readsOuterRow || (negated && (items.some(mayBeNull) || isConstant))) {
    names.binder.sources.length = sourcesBefore;
    names.gathered.subqueries.length = subqueriesBefore;
    return undefined;
  }
  const on = [...inline.conditions, ...items.map((item, i) => comparison(operands[i] ?? item, '=', item))];

  const lifted = correlations.flatMap((condition) =>
    names.binder.dialect.optimizer.decorrelatedSubqueries ? innerSide(condition, own) : [],
  );
  const selected = [...items, ...lifted];
  const standsAlone = lifted.length === correlations.length && within(tablesOf(items), own) && selected.length > 0;
  return {
    kind: 'join',
    type: negated ? 'anti' : 'semi',
    left,
    right: inline.tree,
    on,
    selected: standsAlone ? selected : undefined,
  };
}

/** An equality between an inner and an outer expression is as good as an IN. */
function innerSide(condition: Condition, own: TableSet): Term[] {
  if (condition.kind !== 'compare' || condition.operator !== '=') return [];
  const { left, right } = condition;
  if (within(left.tables, own) && !(right.tables & own)) return [left];
  return within(right.tables, own) && !(left.tables & own) ? [right] : [];
}
