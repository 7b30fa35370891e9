import type { ConstraintSpecification, KeyPartSpecification } from '../../sql/ast/index.js';
import { printExpression } from '../../sql/index.js';
import { placeOf } from '../catalog/names.js';
import {
  type Column,
  ENGINE_NAMES,
  type ForeignKey,
  findColumn,
  type Row,
  type TableDefinition,
} from '../catalog/schema.js';
import type { Database } from '../storage/database.js';

export interface SchemaTable {
  /** A leading # marks a number. The real tables have more. */
  columns: string;
  rows(database: Database): Row[];
}

type IndexOf = ConstraintSpecification & { kind: 'index' };

const ACTIONS = { restrict: 'NO ACTION', cascade: 'CASCADE', 'set-null': 'SET NULL' };

/** Rows that each start with the schema and name of one table. */
function ofEachTable(rows: (table: TableDefinition, database: Database) => Row[]): SchemaTable['rows'] {
  return (database) =>
    database.definitions().flatMap((table) => {
      const { database: schema, written } = placeOf(table);
      return table.source.temporary ? [] : rows(table, database).map((row) => [schema, written, ...row]);
    });
}

function indexesOf({ source }: TableDefinition): IndexOf[] {
  return source.constraints.filter((constraint) => constraint.kind === 'index');
}

function isUnique({ type }: IndexOf): boolean {
  return type === 'primary' || type === 'unique';
}

function columnName(table: TableDefinition, { source }: KeyPartSpecification): string | null {
  return typeof source === 'string' ? (findColumn(table, source)?.name ?? source) : null;
}

function parentName(database: Database, { parentTable }: ForeignKey): string {
  const parent = database.definition(parentTable);
  return parent ? placeOf(parent).written : parentTable;
}

function keyKind(table: TableDefinition, column: Column): string {
  if (table.indexes.some(({ name, parts }) => name === 'PRIMARY' && parts.some((part) => part.column === column)))
    return 'PRI';
  const led = table.indexes.filter(({ parts }) => parts[0]?.column === column);
  return led.some(({ unique, parts }) => unique && parts.length === 1) ? 'UNI' : led.length > 0 ? 'MUL' : '';
}

function columnRow(table: TableDefinition, column: Column): Row {
  const { name, position, type, nullable, default: given } = column;
  return [
    name,
    position + 1,
    given ? (given.kind === 'literal' ? given.text : printExpression(given).replace('()', '')) : null,
    nullable ? 'YES' : 'NO',
    type.name,
    type.kind === 'string' || type.kind === 'binary' ? type.length : null,
    type.collation?.charset ?? null,
    type.collation?.name ?? null,
    type.sql,
    keyKind(table, column),
    column.autoIncrement ? 'auto_increment' : '',
  ];
}

const CONSTRAINT_TYPES = { primary: 'PRIMARY KEY', unique: 'UNIQUE', 'foreign-key': 'FOREIGN KEY', check: 'CHECK' };

/** What migration tools ask before they act, by lower-case name. */
export const INFORMATION_SCHEMA = new Map<string, SchemaTable>([
  [
    'tables',
    {
      columns: 'TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE',
      rows: (database) => [
        ...ofEachTable(({ engine }) => [['BASE TABLE', ENGINE_NAMES[engine]]])(database),
        ...[...database.views.values()].map(({ place }) => [place.database, place.written, 'VIEW', null]),
      ],
    },
  ],
  [
    'columns',
    {
      columns: `TABLE_SCHEMA TABLE_NAME COLUMN_NAME #ORDINAL_POSITION COLUMN_DEFAULT IS_NULLABLE DATA_TYPE #CHARACTER_MAXIMUM_LENGTH
      CHARACTER_SET_NAME COLLATION_NAME COLUMN_TYPE COLUMN_KEY EXTRA`,
      rows: ofEachTable((table) =>
        table.columns
          .filter(({ hidden }) => !hidden || hidden === 'invisible')
          .map((column) => columnRow(table, column)),
      ),
    },
  ],
  [
    'statistics',
    {
      columns: 'TABLE_SCHEMA TABLE_NAME INDEX_NAME #NON_UNIQUE #SEQ_IN_INDEX COLUMN_NAME #SUB_PART',
      rows: ofEachTable((table) =>
        indexesOf(table).flatMap((index) =>
          index.parts.map((part, at) => [
            index.name ?? '',
            Number(!isUnique(index)),
            at + 1,
            columnName(table, part),
            part.prefixLength ?? null,
          ]),
        ),
      ),
    },
  ],
  [
    'table_constraints',
    {
      columns: 'TABLE_SCHEMA TABLE_NAME CONSTRAINT_SCHEMA CONSTRAINT_NAME CONSTRAINT_TYPE',
      rows: ofEachTable((table) =>
        table.source.constraints.flatMap((constraint) => {
          const kind = constraint.kind === 'index' ? constraint.type : constraint.kind;
          const type = CONSTRAINT_TYPES[kind as keyof typeof CONSTRAINT_TYPES];
          return type ? [[placeOf(table).database, constraint.name ?? '', type]] : [];
        }),
      ),
    },
  ],
  [
    'key_column_usage',
    {
      columns:
        'TABLE_SCHEMA TABLE_NAME CONSTRAINT_SCHEMA CONSTRAINT_NAME COLUMN_NAME #ORDINAL_POSITION REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME',
      rows: ofEachTable((table, database) =>
        [
          ...indexesOf(table)
            .filter(isUnique)
            .flatMap(({ name = '', parts }) =>
              parts.map((part, at) => [name, columnName(table, part), at + 1, null, null]),
            ),
          ...table.foreignKeys.flatMap((key) =>
            key.columns.map(({ name }, at) => [
              key.name,
              name,
              at + 1,
              parentName(database, key),
              key.parentColumns[at] ?? null,
            ]),
          ),
        ].map((row) => [placeOf(table).database, ...row]),
      ),
    },
  ],
  [
    'referential_constraints',
    {
      columns: 'CONSTRAINT_SCHEMA TABLE_NAME CONSTRAINT_NAME UPDATE_RULE DELETE_RULE REFERENCED_TABLE_NAME',
      rows: ofEachTable(({ foreignKeys }, database) =>
        foreignKeys.map((key) => [key.name, ACTIONS[key.onUpdate], ACTIONS[key.onDelete], parentName(database, key)]),
      ),
    },
  ],
]);
