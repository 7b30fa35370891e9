import type { Dialect } from '../../../dialect/index.js';
import type { Column, IndexDefinition } from '../../catalog/schema.js';
import type { Statistics } from '../../statistics/index.js';
import type { KeyRange } from '../../storage/record.js';
import type { Table } from '../../storage/table.js';
import type { Inputs } from '../../values/index.js';
import type { Costs } from './costs.js';
import type { Block, Conjunction, Field, Semijoin, SortTerm, Source, TableSet, Term, UsableIndexes } from './model.js';

/** What holds while one block is planned. */
export interface Planning {
  dialect: Dialect;
  costs: Costs;
  inputs: Inputs;
  /** The const tables, whose rows are in the inputs already. */
  known: TableSet;
  /** From `-- @index`, or a pasted EXPLAIN. */
  forcedIndex: string | undefined;
  readView?: number;
  statement: 'select' | 'insert' | 'update' | 'delete' | 'multi-table-update' | 'multi-table-delete';
}

/** A value that a column must have, and that an index could therefore be searched for. */
export interface Lookup {
  field: Field;
  /** Absent for IS NULL. */
  value: Term | undefined;
  /** `<=>` and IS NULL find NULLs; `=` does not. */
  findsNull: boolean;
  /** `column = value OR column IS NULL`. */
  orNull: boolean;
}

export interface LookupAccess {
  kind: 'lookup';
  index: IndexDefinition;
  /** One for each of the index's first fields. */
  parts: Lookup[];
  /** At most one row can match. */
  unique: boolean;
}

export interface RangeAccess {
  kind: 'range';
  index: IndexDefinition;
  ranges: KeyRange[];
  /** How many of the index's fields the ranges use, up to the first that is not fixed. */
  partCount: number;
  rows: number;
  cost: number;
  /** Its records come in the order of the clustered index. */
  inRowOrder: boolean;
}

export interface MergeAccess {
  kind: 'intersection' | 'union' | 'sort-union';
  scans: (RangeAccess | MergeAccess)[];
  /** Ranges of the clustered index, which an intersection tests without reading them. */
  clustered?: RangeAccess;
  /** The scans hold every column needed. */
  covering: boolean;
  rows: number;
  cost: number;
}

/** Jumps from each distinct value of an index's first fields to the next. */
export interface LooseAccess {
  kind: 'group-skip' | 'skip-scan';
  index: IndexDefinition;
  /** How many fields make a group. */
  prefix: number;
  /** The ranges of the group's fields. */
  ranges: KeyRange[];
  /** The ranges to read in each group, over the fields after the group's. */
  inner: KeyRange[];
  /** Which ends of a group are read, and the column that MIN is taken of. */
  reads: { first: boolean; last: boolean; least?: Column };
  rows: number;
  cost: number;
}

export type RangePlan = RangeAccess | MergeAccess | LooseAccess;

export type Access =
  | LookupAccess
  | RangePlan
  | { kind: 'scan'; index: IndexDefinition }
  /** A derived table or system view. */
  | { kind: 'rows' };

/** What the optimizer has worked out about one source, before any join order. */
export interface Candidate {
  source: Source;
  /** Its ON condition on the inner side of an outer join, and otherwise the block's WHERE. */
  filter: Conjunction;
  where: Conjunction;
  /** Absent for a derived table or system view. */
  stored: StoredTable | undefined;
  rows: number;
  scanCost: number;
  lookups: Lookup[];
  /** Every index's ranges, chosen or not. */
  ranges: RangeAccess[];
  /** The ranges that beat a scan. */
  best: RangePlan | undefined;
  /** The fewest rows that any ranges hold. */
  matchingRows: number;
  /** Its conditions can never hold. */
  impossible: boolean;
}

export interface StoredTable {
  /** For the runner. The planner reads its definition, and asks `statistics` about its rows. */
  table: Table;
  statistics: Statistics;
  usable: UsableIndexes;
  /** The indexes of `usable` are to be merged, whatever that costs. */
  merges: boolean;
  /** The indexes that hold every column that the statement reads. */
  covering: readonly IndexDefinition[];
  /** Those left after pruning; absent for all. */
  partitions: number[] | undefined;
}

export type SemijoinStrategy = 'first-match' | 'loose-scan' | 'materialize' | 'weed-out';

/** One source's place in a join. */
export interface Step {
  candidate: Candidate;
  access: Access;
  /** For each combination of earlier rows. */
  rows: number;
  /** The share of `rows` expected to pass the other conditions. */
  filtered: number;
  /** For all combinations of earlier rows. */
  readCost: number;
  /** It is read once, and joined through a buffer or hash table. */
  buffered: boolean;
  /** The sources that come before it, const tables included. */
  after?: TableSet;
  /** Its ranges depend on earlier tables, so they are chosen anew for each of their rows. */
  replanned?: boolean;
  /** Set when the order of its index is relied on. */
  order?: { backward: boolean; byRowKey: boolean };
  /** It was chosen for that order, over a cheaper way to the rows. */
  chosenForOrder?: boolean;
  /** On the first step: what was chosen, so that the choice can be made again for other statistics. */
  choice?: Choice;
  /** On the first of the `length` steps that a semijoin's strategy spans. */
  semijoin?: { of: Semijoin; strategy: SemijoinStrategy; length: number };
}

/** A block's plan. */
export interface Choice {
  block: Block;
  steps: Step[];
  /** It is of a single-table UPDATE or DELETE, which has a planner of its own. */
  isChange: boolean;
  /** Every row that matches is read before the first is given out. */
  sorts: boolean;
}

export interface JoinPlan {
  steps: Step[];
  rows: number;
  cost: number;
  /** Rows of one group come together, so that no temporary table is needed. */
  streamsGroups: boolean;
  /** ORDER BY without what is constant. */
  order: SortTerm[];
  /** What must be sorted for it. */
  sort: 'nothing' | 'first-table' | 'result';
}
