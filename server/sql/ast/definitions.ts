import type { Expression, Query, TableName, TypeSpecification } from './queries.js';

export interface ColumnSpecification {
  name: string;
  type: TypeSpecification;
  /** Absent when neither NULL nor NOT NULL is written. */
  nullable?: boolean;
  default?: Expression;
  onUpdate?: Expression;
  autoIncrement: boolean;
  generated?: { expression: Expression; stored: boolean };
  invisible?: boolean;
}

export interface KeyPartSpecification {
  /** A column's name, or the expression of a functional index. */
  source: string | Expression;
  prefixLength?: number;
  descending: boolean;
}

export interface IndexSpecification {
  kind: 'index';
  type: 'primary' | 'unique' | 'plain' | 'fulltext' | 'spatial';
  name?: string;
  parts: KeyPartSpecification[];
  invisible: boolean;
}

export type ReferentialAction = 'restrict' | 'cascade' | 'set-null';

export interface ForeignKeySpecification {
  kind: 'foreign-key';
  name?: string;
  indexName?: string;
  columns: string[];
  parent: TableName;
  /** Empty when none are written, which means the parent's primary key. */
  parentColumns: string[];
  onDelete: ReferentialAction;
  onUpdate: ReferentialAction;
}

export interface CheckSpecification {
  kind: 'check';
  name?: string;
  condition: Expression;
  enforced: boolean;
}

/** In the order written. Keys and checks written on a column (`id int PRIMARY KEY`, SERIAL) are listed here too. */
export type ConstraintSpecification = IndexSpecification | ForeignKeySpecification | CheckSpecification;

export interface TableOptions {
  engine?: string;
  charset?: string;
  collation?: string;
  autoIncrement?: string;
  /** In lower case. A KEY_BLOCK_SIZE makes it `compressed`. */
  rowFormat?: string;
}

export interface PartitioningSpecification {
  method: 'hash' | 'key' | 'range' | 'list';
  linear: boolean;
  /** One expression, or the columns of KEY and COLUMNS. Empty for `KEY ()`, which means the primary key. */
  by: Expression[];
  count?: number;
  /** RANGE has one tuple, its upper bound; LIST has a tuple for each member. */
  partitions: { name: string; tuples: (Expression | 'MAXVALUE')[][] }[];
}

export interface CreateTableStatement {
  kind: 'create-table';
  table: TableName;
  temporary: boolean;
  ifNotExists: boolean;
  orReplace?: boolean;
  columns: ColumnSpecification[];
  constraints: ConstraintSpecification[];
  options: TableOptions;
  partitioning?: PartitioningSpecification;
  like?: TableName;
  query?: Query;
}

export type ColumnPosition = 'first' | { after: string };

/** With IF EXISTS or IF NOT EXISTS, a change is passed over unless this holds. */
export interface Precondition {
  object: 'column' | 'constraint';
  name: string;
  exists: boolean;
}

export type Alteration = { onlyIf?: Precondition } & (
  | { kind: 'add-column'; column: ColumnSpecification; position?: ColumnPosition }
  /** MODIFY and CHANGE; `name` is the old name. */
  | { kind: 'change-column'; name: string; column: ColumnSpecification; position?: ColumnPosition }
  | { kind: 'set-default'; name: string; default?: Expression }
  | { kind: 'add-constraint'; constraint: ConstraintSpecification }
  /** DROP PRIMARY KEY drops the index named PRIMARY. */
  | { kind: 'drop-column' | 'drop-index' | 'drop-foreign-key' | 'drop-constraint'; name: string }
  | { kind: 'rename-column' | 'rename-index'; name: string; to: string }
  | { kind: 'index-visibility'; name: string; invisible: boolean }
  | { kind: 'rename-table'; to: TableName }
  | { kind: 'options'; options: TableOptions; convert: boolean }
  | { kind: 'column-visibility'; name: string; invisible: boolean }
  | { kind: 'enforce-check'; name: string; enforced: boolean }
  | { kind: 'order-by' }
  /** Without `partitioning`, REMOVE PARTITIONING. */
  | { kind: 'partition-by'; partitioning?: PartitioningSpecification }
);

/** CREATE INDEX and DROP INDEX are read as this too. DISABLE KEYS and ENABLE KEYS leave no alteration. */
export interface AlterTableStatement {
  kind: 'alter-table';
  table: TableName;
  alterations: Alteration[];
  algorithm?: 'instant' | 'inplace' | 'copy';
  lock?: 'none' | 'shared' | 'exclusive';
}

/** CREATE VIEW, with or without OR REPLACE, and ALTER VIEW. */
export interface CreateViewStatement {
  kind: 'create-view';
  action: 'create' | 'replace' | 'alter';
  name: TableName;
  algorithm?: 'merge' | 'temptable';
  columns?: string[];
  query: Query | { kind: 'unmodelled'; what: string };
  check?: 'local' | 'cascaded';
  /** The whole statement, and where the query stands in it. */
  text: { sql: string; start: number; end: number };
}

export type DefinitionStatement =
  | CreateViewStatement
  | { kind: 'drop-view'; names: TableName[]; ifExists: boolean }
  | CreateTableStatement
  | AlterTableStatement
  | { kind: 'drop-table'; tables: TableName[]; ifExists: boolean; temporary: boolean }
  | { kind: 'truncate-table'; table: TableName }
  | { kind: 'rename-table'; renames: { from: TableName; to: TableName }[] }
  | { kind: 'analyze-table' | 'optimize-table'; tables: TableName[] }
  | { kind: 'create-database'; name: string; ifNotExists: boolean; options: TableOptions }
  | { kind: 'drop-database'; name: string; ifExists: boolean }
  | { kind: 'create-object'; type: 'event'; name: TableName }
  | { kind: 'drop-object'; type: 'event'; names: TableName[] };
