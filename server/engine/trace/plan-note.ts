import type { IndexDefinition, TableDefinition } from '../catalog/schema.js';

/** How a statement read one table, and why. */
export interface PlanNote {
  table: TableDefinition;
  index: IndexDefinition;
  access: 'const' | 'ref' | 'range' | 'index-merge' | 'index-scan' | 'table-scan';
  /** A sentence for the user. */
  why: string;
  /** No index could have served the condition, on a table of any size. */
  lacksIndex: boolean;
  /** The columns that an index should have, when one is lacking. */
  wantedColumns: string[];
  /** The index that a large table would probably be read through instead. */
  onLargeTable?: IndexDefinition;
  /** Set when the table's rows are a sample. */
  size?: SampledRead;
  /** Set when the table is read alone, and the statement has a LIMIT. */
  limit?: { rows: number; sortsFirst: boolean };
  /** On a block's first table: the plans that other statistics would bring. Finding them takes many plannings. */
  otherPlans?: () => OtherPlan[];
  /** The columns of an index that would read only the rows wanted, and in their order, if there is none such yet. */
  idealColumns?: () => string[];
}

export interface SampledRead {
  tableRows: number;
  sampleRows: number;
  /** The sample is large enough for a share of its rows to be a share of the table's. */
  measured: boolean;
  /** How many of the table's rows the search would meet, were it read to its end. Absent in a join. */
  searchedRows: number | undefined;
}

export interface OtherPlan {
  /** The argument of the `-- @index` that asks for it, and of the one that keeps the plan taken. */
  pin: string;
  pinInstead: string;
  /** `order` walks an index for ORDER BY, and `join-order` starts a join from another table. */
  kind: 'scan' | 'index' | 'merge' | 'order' | 'join-order';
  /** The first table that it reads in another way. */
  table: TableDefinition;
  /** None for a scan. */
  indexes: IndexDefinition[];
  /** The share of the table's rows that must match for it to be taken. Absent if that depends on other conditions. */
  shares?: { above: number | undefined; below: number | undefined };
  /** The table's size is known, and an estimate that is twice or half as large brings this plan. */
  likely: boolean;
}
