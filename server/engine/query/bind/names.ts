import { ER } from '../../../base/server-errors.js';
import type { ColumnReference, CommonTable, Expression } from '../../../sql/ast/index.js';
import { SqlError } from '../../errors.js';
import type { BoundAggregate, BoundQuery, Source, Term, Windows } from '../plan/model.js';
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
  gathered: Gathered;
  common: CommonTableScope | undefined;
  outer: Names | undefined;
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
  if (!term) throw unknownColumn(reference, names);
  return term;
}

function findColumnTerm(
  reference: ColumnReference,
  scope: Names,
  clause: string,
  tieBreaker: Term | undefined,
): Term | undefined {
  const columns =
    reference.table === undefined
      ? scope.columns
      : scope.relations.find(({ alias }) => alias === reference.table)?.columns;
  const matches = columns?.filter(({ name }) => sameName(name, reference.name)) ?? [];
  if (matches.length <= 1) return matches[0]?.term;
  if (tieBreaker) return tieBreaker;
  throw new SqlError(ER.NON_UNIQ_ERROR, `Column '${reference.name}' in ${clause} is ambiguous`);
}
