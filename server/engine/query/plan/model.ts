import type { ComparisonOperator, NamedTable, OptimizerHint, WaitPolicy } from '../../../sql/ast/index.js';
import type { Column, IndexDefinition, TableDefinition } from '../../catalog/schema.js';
import type { ViewDefinition } from '../../catalog/view.js';
import type { RecordMode } from '../../trace/lock.js';
import type { WorkBudget } from '../../values/budget.js';
import type { Compiled, DataType, Inputs, Value, WindowFunction } from '../../values/index.js';

/** A set of a statement's sources, one bit each. */
export type TableSet = number;

/** An expression with its names resolved. */
export interface Term extends Compiled {
  tables: TableSet;
  /** The columns that it reads, those of enclosing queries included. */
  fields: readonly Field[];
  /** The column that it is, if it is nothing more. */
  field?: Field;
  /** The type and text of the literal that it is. */
  literal?: string;
  /** It holds a subquery or a stored function, so it must be evaluated through `settle`. */
  pauses: boolean;
  /** It can change while its columns do not, as RAND() and an aggregate do. */
  volatile: boolean;
}

/** A column of one source. There is one object for each, so identity tells them apart. */
export interface Field extends Term {
  source: Source;
  column: Column;
}

/** The indexes that hints leave for each purpose. */
export interface UsableIndexes {
  join: readonly IndexDefinition[];
  order: readonly IndexDefinition[];
  group: readonly IndexDefinition[];
  /** A table scan is the last resort. */
  forced: boolean;
  forcedOrder: boolean;
  hinted: boolean;
}

/** One appearance of a table, derived table or system view in a statement. */
export interface Source {
  /** Where its current row stands in the statement's inputs. */
  slot: number;
  bit: TableSet;
  alias: string;
  fields: Field[];
  origin:
    | { kind: 'table'; node: NamedTable; definition: TableDefinition }
    | { kind: 'view'; node: NamedTable }
    | { kind: 'derived'; query: BoundQuery }
    /** JSON_TABLE. */
    | { kind: 'function'; argument: Term; rowsOf(value: Value, type: DataType, budget: WorkBudget): Value[][] }
    /** A recursive CTE, as its own recursive part sees it. */
    | { kind: 'recursion' };
  /** Its rows depend on those of earlier sources, so it is filled again for each of them. */
  lateral?: boolean;
  /** The view that the statement names, if it reaches this source through one. */
  view?: ViewDefinition;
  /** The innermost nest that it stands in. */
  nest?: Nest;
  /** It was written on the inner side of an outer join, so any of its columns may be NULL. */
  outerJoined?: boolean;
  /** The sources that must be read before it. */
  after: TableSet;
  /** The columns that the statement reads. */
  used: Set<Column>;
  locking?: { mode: RecordMode; policy: WaitPolicy };
  /** The statement updates or deletes its rows. */
  changed: boolean;
  /** Its block's optimizer hints. */
  hints: readonly OptimizerHint[];
}

export type Predicate =
  | { kind: 'and' | 'or'; operands: Condition[] }
  | { kind: 'compare'; operator: ComparisonOperator; left: Term; right: Term }
  | { kind: 'null'; operand: Term; negated: boolean }
  | { kind: 'between'; operand: Term; low: Term; high: Term; negated: boolean }
  | { kind: 'in'; operand: Term; list: Term[]; negated: boolean }
  | { kind: 'row-in'; operands: Term[]; rows: Term[][] }
  | { kind: 'like'; operand: Term; pattern: Term; escape: Term | undefined }
  | { kind: 'constant' | 'other' };

/** A test that a row passes or fails; unknown fails. */
export interface Test {
  holds(inputs: Inputs): boolean;
  tables: TableSet;
  fields: readonly Field[];
  pauses: boolean;
  volatile: boolean;
  /** The columns that it names through a merged view or derived table. The server puts no equal column in their place. */
  viewFields?: readonly Field[];
  /** It names NEW or OLD, which the server does not push into a derived table. */
  readsTriggerRow?: boolean;
}

export type Condition = Predicate & Test;

/** Columns that a conjunction makes equal to each other, and perhaps to a constant. */
export interface EqualityClass {
  fields: Field[];
  constant?: Term;
}

/** Conditions joined by AND. */
export interface Conjunction {
  /** As they were given. */
  all: readonly Condition[];
  classes: EqualityClass[];
  /** Those that `classes` do not stand for. */
  rest: Condition[];
}

/** The inner side of an outer join or antijoin, with its ON condition. */
export interface Nest {
  kind: 'outer' | 'anti';
  tables: TableSet;
  on: Conjunction;
  parent?: Nest;
}

/** An IN or EXISTS subquery whose tables and conditions have joined its enclosing block's. */
export interface Semijoin {
  tables: TableSet;
  /** The other sources that its conditions name. */
  dependsOn: TableSet;
  /** What the subquery selects. Absent if it is correlated in other ways, so that it cannot be run on its own. */
  selected: Term[] | undefined;
}

export interface SortTerm {
  term: Term;
  descending: boolean;
}

export interface BoundAggregate {
  name: string;
  distinct: boolean;
  args: Term[];
  type: DataType;
  start(): { add(values: Value[]): void; result(): Value };
}

export interface BoundWindow extends WindowFunction {
  args: Term[];
  partition: Term[];
  order: SortTerm[];
  unit: 'ROWS' | 'RANGE';
  /** The frame's start and end: a number of rows or peer groups from the row's own, or the value of the order's key there. */
  bounds: [number | Term, number | Term];
  /** It only counts rows as they come, so it needs none but the present one. */
  streams: boolean;
}

export interface Windows {
  functions: BoundWindow[];
  /** Where their results stand in the inputs. */
  slot: number;
  /** The block's ORDER BY, when no index could give it because it comes after a window's own sort. */
  order: SortTerm[];
}

export interface ResultColumn {
  name: string;
  type: DataType;
  /** Taken to be true where it is absent. */
  nullable?: boolean;
}

interface QueryShape {
  columns: ResultColumn[];
  order: SortTerm[];
  /** Infinity with no LIMIT. */
  limit: number;
  offset: number;
  /** The columns of enclosing queries that it reads. */
  outerFields: Field[];
}

export interface Block extends QueryShape {
  kind: 'block';
  sources: Source[];
  where: Conjunction;
  semijoins: Semijoin[];
  items: Term[];
  distinct: boolean;
  group: Term[];
  /** WITH ROLLUP: the grouped columns, which the totals make NULL from the last on. */
  rollup?: Field[];
  aggregates: BoundAggregate[];
  /** In a block that is not grouped, the selected terms that are computed before HAVING and ORDER BY, which use them too. */
  held?: Term[];
  /** Where the aggregates' results, or the held values, stand in the inputs. */
  aggregateSlot: number;
  having: Test | undefined;
  windows?: Windows;
  /** The subqueries in its expressions. */
  subqueries: BoundQuery[];
  /** It stands in an expression or in FROM. */
  isSubquery: boolean;
}

export interface BoundUnion extends QueryShape {
  kind: 'union';
  all: boolean;
  /** Absent for UNION itself. */
  operator?: 'EXCEPT' | 'INTERSECT';
  left: BoundQuery;
  right: BoundQuery;
  /** Where ORDER BY finds a row of the result. */
  slot: number;
  /** In a recursive CTE, the sources through which `right` reads the rows made so far. */
  recursion: Source[];
}

export type BoundQuery = Block | BoundUnion;

export function tablesOf(parts: readonly { tables: TableSet }[]): TableSet {
  let tables = 0;
  for (const part of parts) tables |= part.tables;
  return tables;
}

export function setOf(sources: readonly Source[]): TableSet {
  let tables = 0;
  for (const source of sources) tables |= source.bit;
  return tables;
}

export function within(tables: TableSet, available: TableSet): boolean {
  return (tables & ~available) === 0;
}

/** The conditions that decide which rows of a source are wanted. */
export function filterOf(block: Block, source: Source): Conjunction {
  return source.nest?.on ?? block.where;
}

export function isGrouped(block: Block): boolean {
  return block.group.length > 0 || block.aggregates.length > 0;
}
