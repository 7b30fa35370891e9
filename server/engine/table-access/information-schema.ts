import type { ConstraintSpecification, Expression, KeyPartSpecification, Statement } from '../../sql/ast/index.js';
import { printExpression } from '../../sql/index.js';
import { FIRST_SCHEMA, placeOf } from '../catalog/names.js';
import {
  type Column,
  ENGINE_NAMES,
  type ForeignKey,
  findColumn,
  type Row,
  type TableDefinition,
} from '../catalog/schema.js';
import type { Database } from '../storage/database.js';
import type { Table } from '../storage/table.js';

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

function tableRows({ name, engine, columns }: TableDefinition, database: Database): Row[] {
  const { rowCount, nextAutoIncrement } = database.table(name) as Table;
  const counter = columns.some(({ autoIncrement }) => autoIncrement) ? Number(nextAutoIncrement) : null;
  return [['BASE TABLE', ENGINE_NAMES[engine], rowCount, counter]];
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
      columns: 'TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE #TABLE_ROWS #AUTO_INCREMENT',
      rows: (database) => [
        ...ofEachTable(tableRows)(database),
        ...[...database.views.values()].map(({ place }) => [place.database, place.written, 'VIEW', null, null, null]),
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
    'schemata',
    {
      columns: 'SCHEMA_NAME',
      rows: (database) => {
        const created = [...database.schemas].flatMap(([name, state]) => (state === 'dropped' ? [] : name));
        const used = database.definitions().map((table) => placeOf(table).database);
        return [...new Set([...created, ...used])].map((name) => [name]);
      },
    },
  ],
  [
    'views',
    {
      columns: 'TABLE_SCHEMA TABLE_NAME',
      rows: ({ views }) => [...views.values()].map(({ place }) => [place.database, place.written]),
    },
  ],
  [
    'routines',
    {
      columns: 'ROUTINE_SCHEMA ROUTINE_NAME ROUTINE_TYPE',
      rows: ({ programs }) =>
        programs.all.flatMap(({ type, schema, name }) =>
          type === 'trigger' ? [] : [[schema, name, type.toUpperCase()]],
        ),
    },
  ],
  [
    'triggers',
    {
      columns: 'TRIGGER_SCHEMA EVENT_OBJECT_TABLE TRIGGER_NAME EVENT_MANIPULATION ACTION_TIMING',
      rows: ofEachTable((table, { programs }) =>
        programs.all.flatMap(({ name, table: on, source: { trigger } }) =>
          trigger && on === table.name ? [[name, trigger.event.toUpperCase(), trigger.timing.toUpperCase()]] : [],
        ),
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

/** A transcript that never names its schema may still ask for `table_schema = 'shop'`, and then means that one. */
export function underAskedName(rows: Row[], columns: string, statement: Statement, database: Database): Row[] {
  const asked = schemaAskedFor(statement);
  const isKnown =
    asked === undefined ||
    database.schemas.has(asked) ||
    database.definitions().some((table) => placeOf(table).database === asked);
  if (isKnown) return rows;
  const holdsSchema = columns.split(/\s+/).map((column) => column.includes('SCHEMA'));
  return rows.map((row) => row.map((value, at) => (holdsSchema[at] && value === FIRST_SCHEMA ? asked : value)));
}

function schemaAskedFor(tree: object): string | undefined {
  const node = tree as Expression;
  if (
    node.kind === 'comparison' &&
    node.left.kind === 'column' &&
    /schema/i.test(node.left.name) &&
    node.right.kind === 'literal'
  )
    return node.right.text;
  const children = Object.values(tree).filter((child) => typeof child === 'object' && child !== null);
  return children.map(schemaAskedFor).find((name) => name !== undefined);
}
