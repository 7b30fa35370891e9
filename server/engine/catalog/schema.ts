import type { CreateTableStatement, Expression, ReferentialAction } from '../../sql/ast/index.js';
import type { DataType, Value } from '../values/index.js';

/** One value for each of the table's columns, hidden ones included. */
export type Row = readonly Value[];

export interface Column {
  name: string;
  /** Its place in a row. */
  position: number;
  type: DataType;
  nullable: boolean;
  autoIncrement: boolean;
  default?: Expression;
  onUpdate?: Expression;
  generated?: { expression: Expression; stored: boolean };
  /** `invisible` is left out of `*`; the others cannot be named at all. */
  hidden?: 'invisible' | 'row-id' | 'functional' | 'member';
}

export interface KeyPart {
  column: Column;
  /** In characters, or bytes for a binary column. */
  prefixLength?: number;
  descending: boolean;
}

export interface IndexDefinition {
  name: string;
  /** Its place among the table's indexes. The clustered index is 0. */
  position: number;
  clustered: boolean;
  unique: boolean;
  /** False for an INVISIBLE index, and for the hidden clustered index of a table with no primary key. */
  visible: boolean;
  /** The parts as declared. */
  parts: KeyPart[];
  /** What a record's key holds: the parts, then the clustered index's parts that they lack. */
  fields: KeyPart[];
  /** Of a multi-valued index: the part that holds one member. It is no column of the table, whose rows hold the array in its place. */
  members?: Column;
}

export interface ForeignKey {
  name: string;
  columns: Column[];
  /** The child's index that serves it. */
  index: IndexDefinition;
  parentTable: string;
  parentColumns: string[];
  onDelete: ReferentialAction;
  onUpdate: ReferentialAction;
}

export interface Partitioning {
  method: 'hash' | 'key' | 'range' | 'list';
  names: string[];
  /** The columns that decide a row's partition. */
  columns: Column[];
  /** The partition that holds this row, if any does. Only `columns` need be filled. */
  locate(row: Row): number | undefined;
  /** Whether a greater value of the one deciding column never lies in an earlier partition. */
  ordered: boolean;
}

/** Never changed: DDL makes a new one. */
export interface TableDefinition {
  name: string;
  columns: Column[];
  /** One that is not modelled counts as InnoDB, and sets `unmodelled`. */
  engine: 'innodb' | 'myisam' | 'memory';
  clustered: IndexDefinition;
  /** The clustered index, unique ones, then the rest. */
  indexes: IndexDefinition[];
  /** The order in which a row is written: the same, but indexes added in place come last. */
  writeOrder: IndexDefinition[];
  foreignKeys: ForeignKey[];
  checks: { name: string; condition: Expression }[];
  partitioning?: Partitioning;
  /** Why no statement on this table can be simulated, such as its engine. */
  unmodelled?: string;
  /** What it was built from, with every name settled; ALTER TABLE edits a copy. */
  source: CreateTableStatement;
}

/** Which tree a record lives in. One object stands for the tree in every copy of the database. */
export interface IndexAddress {
  table: TableDefinition;
  index: IndexDefinition;
  partition?: string;
}

export const ENGINE_NAMES = { innodb: 'InnoDB', myisam: 'MyISAM', memory: 'MEMORY' } as const;

/** A dump names each column of a wide table again for each row. */
const columnsByName = new WeakMap<Column[], { count: number; byName: Map<string, Column> }>();

/** Column names ignore case. */
export function findColumn(table: Pick<TableDefinition, 'columns'>, name: string): Column | undefined {
  const { columns } = table;
  let known = columnsByName.get(columns);
  // A table that is being defined still gains hidden columns.
  if (known?.count !== columns.length) {
    const named = columns.filter(({ hidden }) => hidden !== 'row-id').reverse();
    known = { count: columns.length, byName: new Map(named.map((column) => [column.name.toLowerCase(), column])) };
    columnsByName.set(columns, known);
  }
  return known.byName.get(name.toLowerCase());
}

export function findIndex(table: TableDefinition, name: string): IndexDefinition | undefined {
  const wanted = name.toLowerCase();
  return table.indexes.find((index) => index.name.toLowerCase() === wanted);
}

/** The first index that can serve a foreign key over these columns. */
export function indexStartingWith(
  table: Pick<TableDefinition, 'indexes'>,
  columns: string[],
): IndexDefinition | undefined {
  const leads = (parts: KeyPart[]): boolean =>
    columns.every(
      (name, at) => parts[at]?.column.name.toLowerCase() === name.toLowerCase() && parts[at].prefixLength === undefined,
    );
  return table.indexes.find((index) => leads(index.parts));
}

/** The order in which foreign keys are checked. */
export function byName(a: ForeignKey, b: ForeignKey): number {
  return a.name < b.name ? -1 : 1;
}
