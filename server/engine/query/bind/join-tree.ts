import { classOf, conjunctionOf, lookupsOf } from '../plan/equalities.js';
import {
  type Condition,
  type Conjunction,
  type Nest,
  type Semijoin,
  type SortTerm,
  type Source,
  setOf,
  type TableSet,
  type Term,
  tablesOf,
} from '../plan/model.js';
import { ALWAYS, junction, NEVER, rejectsNulls } from './conditions.js';
import { pushIntoDerived } from './derived-pushdown.js';

/** FROM as it was written, with the subqueries of WHERE that can join it. */
export type JoinTree =
  | { kind: 'source'; source: Source }
  /** A merged derived table, with its WHERE and ORDER BY. */
  | { kind: 'filter'; inner: JoinTree; on: Condition[]; order: SortTerm[] }
  | { kind: 'join'; type: 'inner' | 'straight' | 'left'; left: JoinTree; right: JoinTree; on: Condition[] }
  | {
      kind: 'join';
      type: 'semi' | 'anti';
      left: JoinTree;
      right: JoinTree;
      on: Condition[];
      selected: Term[] | undefined;
    };

export function sourcesIn(tree: JoinTree | undefined): Source[] {
  if (!tree) return [];
  if (tree.kind === 'source') return [tree.source];
  return tree.kind === 'filter' ? sourcesIn(tree.inner) : [...sourcesIn(tree.left), ...sourcesIn(tree.right)];
}

/** The ORDER BY of the one merged view or derived table that a statement reads, through others in turn. */
export function inheritedOrder(tree: JoinTree | undefined): SortTerm[] {
  if (tree?.kind !== 'filter') return [];
  return tree.order.length > 0 ? tree.order : inheritedOrder(tree.inner);
}

export interface FlatJoin {
  sources: Source[];
  where: Conjunction;
  semijoins: Semijoin[];
  /** Those of WHERE and of every ON. */
  conditions: Condition[];
}

/** Leaves only what limits the join order: outer joins that cannot be made inner, and STRAIGHT_JOIN. */
export function flatten(tree: JoinTree | undefined, where: Condition[], pushesDown: boolean): FlatJoin {
  const sources = sourcesIn(tree);
  const flattener = new Flattener(setOf(sources));
  const conjunction = flattener.nest(tree, where, undefined, pushesDown);
  for (const { nest } of sources) if (nest) inheritConstants(nest.on, conjunction);
  const semijoins = flattener.semijoins
    .map((semijoin) => pullOut(semijoin, sources, conjunction))
    .filter(({ tables }) => tables !== 0);
  return { sources, where: conjunction, semijoins, conditions: flattener.conditions };
}

class Flattener {
  readonly semijoins: Semijoin[] = [];
  readonly conditions: Condition[] = [];

  constructor(private readonly own: TableSet) {}

  nest(tree: JoinTree | undefined, given: Condition[], nest: Nest | undefined, pushesDown = false): Conjunction {
    const conditions = [...given];
    if (tree) this.visit(tree, conditions, nest);
    this.conditions.push(...conditions);
    const kept = pushesDown ? pushIntoDerived(conditions, sourcesIn(tree)) : conditions;
    const folded = junction('and', kept.map(withoutSettledNullTests));
    return conjunctionOf(folded === ALWAYS ? [] : [folded], this.own);
  }

  /** Returns the sources that the tree's own ON names, if it stays an outer join. */
  private visit(tree: JoinTree, conditions: Condition[], nest: Nest | undefined): TableSet {
    if (tree.kind === 'source') {
      tree.source.nest = nest;
      return 0;
    }
    if (tree.kind === 'filter') {
      conditions.push(...tree.on);
      this.visit(tree.inner, conditions, nest);
      return 0;
    }
    const inner = sourcesIn(tree.right);
    const [tables, outerTables] = [setOf(inner), setOf(sourcesIn(tree.left))];
    const staysOuter =
      tree.type === 'anti' ||
      (tree.type === 'left' && !conditions.some((condition) => rejectsNulls(condition) & tables));
    if (staysOuter) {
      const child: Nest = {
        kind: tree.type === 'anti' ? 'anti' : 'outer',
        tables,
        on: conjunctionOf([], 0),
        parent: nest,
      };
      child.on = this.nest(tree.right, tree.on, child);
      for (const source of inner) source.after |= tablesOf(child.on.all) & outerTables || outerTables;
    } else {
      conditions.push(...tree.on);
      this.visit(tree.right, conditions, nest);
      if (tree.type === 'straight') for (const source of inner) source.after |= outerTables;
    }
    if ('selected' in tree)
      this.semijoins.unshift({ tables, dependsOn: tablesOf(tree.on) & ~tables, selected: tree.selected });
    const namedBefore = this.visit(tree.left, conditions, nest);
    if (!staysOuter) return 0;
    // A chain of outer joins keeps its written order.
    if (tree.type === 'left') for (const source of inner) source.after |= namedBefore;
    return tablesOf(tree.on) & (tables | outerTables);
  }
}

/** A NOT NULL column is never NULL, unless an outer join makes it so. A zero date counts as NULL, though. */
function withoutSettledNullTests(condition: Condition): Condition {
  if (condition.kind === 'and' || condition.kind === 'or')
    return junction(condition.kind, condition.operands.map(withoutSettledNullTests));
  const field = condition.kind === 'null' ? condition.operand.field : undefined;
  if (
    condition.kind !== 'null' ||
    !field ||
    field.column.nullable ||
    field.source.nest ||
    field.type.kind.startsWith('date')
  )
    return condition;
  return condition.negated ? ALWAYS : NEVER;
}

/** A subquery's table that is found by a unique key cannot repeat an outer row, so it joins like any other. */
function pullOut(semijoin: Semijoin, sources: Source[], where: Conjunction): Semijoin {
  const isUnique = (source: Source): boolean => {
    if (!(source.bit & semijoin.tables) || source.origin.kind !== 'table' || source.nest) return false;
    const lookups = lookupsOf(where, source).filter(
      ({ value, findsNull, orNull }) => value && !findsNull && !orNull && !(value.tables & semijoin.tables),
    );
    return source.origin.definition.indexes.some(
      (index) =>
        index.unique && index.parts.every(({ column }) => lookups.some(({ field }) => field.column === column)),
    );
  };
  const pulled = sources.find(isUnique);
  if (!pulled) return semijoin;
  return pullOut(
    { tables: semijoin.tables & ~pulled.bit, dependsOn: semijoin.dependsOn | pulled.bit, selected: undefined },
    sources,
    where,
  );
}

/** `LEFT JOIN b ON b.id = a.id WHERE a.id = 5` can search b for 5 before it has read a. */
function inheritConstants(on: Conjunction, where: Conjunction): void {
  for (const members of on.classes) {
    for (const field of members.fields) members.constant ??= classOf(where, field)?.constant;
  }
}
