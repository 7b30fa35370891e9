import { ER } from '../../../base/server-errors.js';
import type {
  ColumnSpecification,
  ConstraintSpecification,
  CreateTableStatement,
  TableOptions,
} from '../../../sql/ast/index.js';
import type { ResolvedName } from '../../catalog/names.js';
import { findColumn, indexStartingWith, type Row, type TableDefinition } from '../../catalog/schema.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { lockTable } from '../../innodb/rows/table-locks.js';
import { openQuery, type QuerySource, tablesOfQuery } from '../../query/index.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { Table } from '../../storage/table.js';
import { findDefinition, lockDefinition } from '../../table-access/open-table.js';
import { placeTable, tableExists, unknownSchema } from '../../table-access/table-names.js';
import type { Outcome } from '../../trace/trace.js';
import type { DataType } from '../../values/index.js';
import { DONE } from '../outcomes.js';
import { instantChange } from './alter-algorithm.js';
import { defineTable } from './define-table.js';
import {
  asDefinitionChange,
  lockForChange,
  markAsNew,
  noteChange,
  noteRedefinition,
  parentsOf,
} from './definition-locks.js';
import { fillTable } from './fill-table.js';

export function createTable(statement: CreateTableStatement, frame: StatementFrame): Running<Outcome> {
  return statement.temporary ? makeTable(statement, frame) : asDefinitionChange(frame, makeTable(statement, frame));
}

function* makeTable(written: CreateTableStatement, frame: StatementFrame): Running<Outcome> {
  const { database } = frame.instance;
  const { temporary, like, query, ifNotExists } = written;
  const name = placeTable(frame, written.table, temporary);
  const isTaken = (): boolean => database.definition(name.name)?.name === name.name || database.views.has(name.name);
  if (database.schemas.get(name.database) === 'dropped') throw unknownSchema(name.database);
  if (!temporary && !isTaken()) yield* lockForChange(frame, [name.name], 'EXCLUSIVE');
  if (isTaken()) {
    if (Boolean(database.definition(name.name)?.source.temporary) !== temporary)
      throw new Unmodelled('a temporary table of the set-up that shares its name with another table');
    if (ifNotExists) return DONE;
    throw tableExists(name);
  }
  const changed = query && !temporary ? tablesOfQuery(query).find(({ use }) => use === 'write') : undefined;
  if (changed) {
    const message = `Can't update table '${changed.node.table.name}' while '${name.written}' is being created.`;
    throw new SqlError(ER.CANT_UPDATE_TABLE_IN_CREATE_TABLE_SELECT, message);
  }
  const statement = { ...written, table: name };
  if (like) yield* lockDefinition(frame, findDefinition(frame, like).name, 'SHARED_READ', 'table-use', 'statement');

  const selected = query && (yield* openQuery(query, frame, {}));
  const source = like
    ? copyOf(findDefinition(frame, like).source, statement)
    : { ...statement, options: withDefaults(statement, frame) };
  const added =
    selected?.columns.filter(
      (column) => !source.columns.some((own) => own.name.toLowerCase() === column.name.toLowerCase()),
    ) ?? [];
  const definition = defineTable(
    {
      ...source,
      query: undefined,
      constraints: withParentKeys(source, frame),
      columns: [...source.columns, ...added.map(columnFor)],
    },
    frame.environment,
  );
  checkParents(definition, frame);
  yield* lockForChange(frame, parentsOf(frame, definition), 'EXCLUSIVE');

  const table = Table.empty(definition);
  table.nextAutoIncrement = BigInt(definition.source.options.autoIncrement ?? 1) || 1n;
  const columns =
    selected?.columns.map(({ name: column, type }) => ({ column: findColumn(definition, column), type })) ?? [];
  const rows = selected ? yield* readFor(table, selected, frame) : [];
  fillTable(frame, table, columns, rows);

  database.put(temporary ? table : markAsNew(table, frame));

  if (!query && !temporary) noteChange(frame, instantChange(definition.name));
  noteRedefinition(frame);
  return { status: 'ok', affected: rows.length };
}

/** Refuses a foreign key whose parent could never be looked up. */
export function checkParents(table: TableDefinition, { session, instance, dialect }: StatementFrame): void {
  const existing = instance.database.definition(table.name)?.foreignKeys.map(({ name }) => name) ?? [];
  for (const { name, parentTable, parentColumns } of table.foreignKeys) {
    const parent = parentTable === table.name ? table : instance.database.definition(parentTable);
    // The set-up describes tables that exist, and an upgrade keeps such a key.
    const needsUnique = dialect.definition.foreignKeysNeedUniqueParents && !instance.loading;
    if (parent && needsUnique && !existing.includes(name) && !hasUniqueKey(parent, parentColumns))
      throw new SqlError(
        ER.FK_NO_UNIQUE_INDEX_PARENT,
        `Failed to add the foreign key constraint. Missing unique key for constraint '${name}' in the referenced table '${parentTable}'`,
      );
    if (parent ? indexStartingWith(parent, parentColumns) : !session.isOn('foreign_key_checks')) continue;
    if (!dialect.definition.specificForeignKeyErrors)
      throw new SqlError(ER.CANNOT_ADD_FOREIGN, 'Cannot add foreign key constraint');
    if (!parent) throw new SqlError(ER.FK_CANNOT_OPEN_PARENT, `Failed to open the referenced table '${parentTable}'`);
    throw new SqlError(
      ER.FK_NO_INDEX_PARENT,
      `Failed to add the foreign key constraint. Missing index for constraint '${name}' in the referenced table '${parentTable}'`,
    );
  }
}

function hasUniqueKey({ indexes }: TableDefinition, columns: string[]): boolean {
  const candidates = indexes.filter(({ unique, parts }) => unique && parts.length === columns.length);
  return indexStartingWith({ indexes: candidates }, columns) !== undefined;
}

/** The server writes each row as it reads it, so it has the new table's intention lock from the first. */
function* readFor(table: Table, source: QuerySource, frame: StatementFrame): Running<Row[]> {
  const rows: Row[] = [];
  for (let row = yield* source.next(); row; row = yield* source.next()) {
    if (rows.push(row) === 1) yield* lockTable(frame, table, 0, 'IX', 'intention');
  }
  return rows;
}

/** Resolves each parent, in the child's schema unless told. REFERENCES with no columns means the parent's primary key. */
export function withParentKeys(
  { table, constraints }: CreateTableStatement,
  { database }: StatementFrame,
): ConstraintSpecification[] {
  const child = table as ResolvedName;
  return constraints.map((constraint) => {
    if (constraint.kind !== 'foreign-key') return constraint;
    const { name, database: schema = child.database } = constraint.parent;
    const isSelf = name === child.written && schema === child.database && !('written' in constraint.parent);
    const parent = isSelf ? child : database.names.resolveParent(constraint.parent, child.database);
    const parts = database.definition(parent.name)?.clustered.parts ?? [];
    const given = constraint.parentColumns;
    return { ...constraint, parent, parentColumns: given.length > 0 ? given : parts.map(({ column }) => column.name) };
  });
}

function withDefaults({ table, options }: CreateTableStatement, { session, database }: StatementFrame): TableOptions {
  const engine = options.engine ?? session.variables.get('default_storage_engine');
  if (options.charset || options.collation) return { ...options, engine };
  const schema = database.schemas.get(table.database ?? '');
  if (typeof schema === 'object' && (schema.charset || schema.collation))
    return { ...options, engine, charset: schema.charset, collation: schema.collation };
  const charset = session.variables.get('character_set_server');
  const collation = session.variables.get('collation_server');
  return { ...options, engine, charset, collation: collation?.startsWith(`${charset}_`) ? collation : undefined };
}

function copyOf(source: CreateTableStatement, { table, temporary }: CreateTableStatement): CreateTableStatement {
  const constraints = source.constraints.filter((constraint) => constraint.kind !== 'foreign-key');
  return { ...source, table, temporary, constraints, options: { ...source.options, autoIncrement: undefined } };
}

function columnFor({ name, type }: { name: string; type: DataType }): ColumnSpecification {
  const sized = ['char', 'varchar', 'binary', 'varbinary', 'decimal', 'bit'].includes(type.name);
  const fractional = type.kind === 'datetime' || type.kind === 'timestamp' || type.kind === 'time';
  const specification = {
    name: type.kind === 'null' ? 'binary' : type.name,
    length: sized ? type.length : fractional ? type.scale : undefined,
    scale: type.kind === 'decimal' ? type.shownScale : undefined,
    unsigned: type.unsigned,
    collation: type.collation?.name,
    members: [...type.members],
  };
  return { name, type: specification, autoIncrement: false };
}
