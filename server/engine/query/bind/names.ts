import { ER } from '../../../base/server-errors.js';
import type { ColumnReference, CommonTable, Expression } from '../../../sql/ast/index.js';
import type { ViewDefinition } from '../../catalog/view.js';
import { SqlError, type Unmodelled } from '../../errors.js';
import type { SystemView } from '../context.js';
import type { BoundAggregate, BoundQuery, Source, Term, Test, Windows } from '../plan/model.js';
import type { Binder } from './binder.js';

export interface NamedTerm {
  name: string;
  term: Term;
  /** Left out of `*`. */
  invisible?: boolean;
}

/** Something in FROM that has a name. A merged derived table has no source of its own. */
export interface Relation {
  alias: string;
  columns: NamedTerm[];
  source?: Source;
  /** As written, which tells two tables of one name apart. */
  schema?: string;
  view?: ViewRelation;
}

/** What a locking clause or a change reaches through a view. */
export interface ViewRelation {
  definition: ViewDefinition;
  /** The sources in its FROM, through views in turn. None if it can only be materialized. */
  tables: Source[];
  /** Its WHERE and those of the views under it. */
  conditions: Test[];
  /** Those that WITH CHECK OPTION makes a written row pass. */
  checks: Test[];
}

/** The sources whose rows a locking clause on the relation locks, or a change to it writes. */
export function reachedBy({ source, view }: Relation): Source[] {
  return view?.tables ?? (source ? [source] : []);
}

export interface CommonTableScope {
  table: CommonTable;
  /** The common tables that it can see itself. */
  before: CommonTableScope | undefined;
  /** While its recursive part is being bound: its columns, and the sources that read it. */
  recursion?: { columns: BoundQuery['columns']; readers: Source[] };
}

/** What a block gathers from its expressions. */
export interface Gathered {
  aggregates: BoundAggregate[];
  aggregateSlot: number;
  windows?: Windows;
  subqueries: BoundQuery[];
  /** Aggregates, subqueries and stored calls already bound, since an expression may be compiled more than once. */
  bound: Map<Expression, Term>;
}

/** What the names in one clause can refer to. */
export interface Names {
  binder: Binder;
  /** As error messages call it: `where clause`. */
  clause: string;
  relations: Relation[];
  /** What a name with no table can mean; a USING column stands once. */
  columns: NamedTerm[];
  /** The select list, where it can be named, and whether it hides columns of the same name. */
  selected?: { items: NamedTerm[]; first: boolean };
  allowsAggregates: boolean;
  allowsWindows?: boolean;
  /** A condition for which unknown is as good as false. */
  tested?: Expression;
  gathered: Gathered;
  common: CommonTableScope | undefined;
  outer: Names | undefined;
}

/** The names of a new block, before its FROM is bound. */
export function newNames(binder: Binder, outer?: Names, common?: CommonTableScope): Names {
  const gathered = { aggregates: [], aggregateSlot: binder.newSlot(), subqueries: [], bound: new Map() };
  return { binder, clause: 'field list', relations: [], columns: [], allowsAggregates: false, gathered, common, outer };
}

export function sameName(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}

export function unknownColumn({ database, table, name }: ColumnReference, { clause }: Names): SqlError {
  const written = [database, table, name].filter((part) => part !== undefined).join('.');
  return new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${written}' in '${clause}'`);
}

export function findName(reference: ColumnReference, names: Names): Term | undefined {
  for (let scope: Names | undefined = names; scope; scope = scope.outer) {
    const selected = reference.table === undefined ? scope.selected : undefined;
    const item = selected?.items.find(({ name }) => sameName(name, reference.name))?.term;
    const term = (selected?.first ? item : undefined) ?? findColumnTerm(reference, scope, names.clause, item) ?? item;
    if (term) return term;
  }
  return undefined;
}

export function resolveName(reference: ColumnReference, names: Names): Term {
  const term = findName(reference, names);
  if (!term) throw incompleteView(names.binder.sources, names) ?? unknownColumn(reference, names);
  return term;
}

/** Why it cannot be told which columns these sources have, if one is a system view that is modelled in part. */
export function incompleteView(sources: readonly Source[], { binder }: Names): Unmodelled | undefined {
  const views = sources.flatMap(({ origin }) =>
    origin.kind === 'view' ? (binder.tables.get(origin.node) as SystemView) : [],
  );
  return views.find(({ incomplete }) => incomplete)?.incomplete;
}

function relationNamed({ table, database }: ColumnReference, { relations }: Names): Relation | undefined {
  const named = relations.filter(({ alias }) => alias === table);
  return named.find(({ schema }) => schema === database) ?? named.find(({ schema }) => !schema) ?? named[0];
}

function findColumnTerm(
  reference: ColumnReference,
  scope: Names,
  clause: string,
  tieBreaker: Term | undefined,
): Term | undefined {
  const columns = reference.table === undefined ? scope.columns : relationNamed(reference, scope)?.columns;
  const matches = columns?.filter(({ name }) => sameName(name, reference.name)) ?? [];
  if (matches.length <= 1) return matches[0]?.term;
  if (tieBreaker) return tieBreaker;
  throw new SqlError(ER.NON_UNIQ_ERROR, `Column '${reference.name}' in ${clause} is ambiguous`);
}
