import { ER } from '../../../base/server-errors.js';
import type {
  ColumnSpecification,
  ConstraintSpecification,
  CreateTableStatement,
  TableOptions,
} from '../../../sql/ast/index.js';
import { findColumn, indexStartingWith, type Row, type TableDefinition } from '../../catalog/schema.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { lockTable } from '../../innodb/rows/table-locks.js';
import { openQuery, type QuerySource } from '../../query/index.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { Table } from '../../storage/table.js';
import { findDefinition, lockDefinition } from '../../table-access/open-table.js';
import type { Outcome } from '../../trace/trace.js';
import type { DataType } from '../../values/index.js';
import { DONE } from '../outcomes.js';
import { commit } from '../transaction-control.js';
import { defineTable } from './define-table.js';
import { beginDefinitionChange, lockForChange, markAsNew, noteRedefinition, parentsOf } from './definition-locks.js';
import { fillTable } from './fill-table.js';

export function* createTable(statement: CreateTableStatement, frame: StatementFrame): Running<Outcome> {
  const { database } = frame.instance;
  const { table: name, temporary, like, query } = statement;
  if (!temporary) yield* beginDefinitionChange(frame);
  const existing = database.definition(name.name);
  if (existing?.name === name.name) {
    if (temporary || existing.source.temporary)
      throw new Unmodelled('a temporary table that shares its name with another table');
    if (existing.source.table.database !== name.database && name.database && existing.source.table.database)
      throw new Unmodelled('two tables of one name in different databases');
    if (statement.ifNotExists) return DONE;
    throw new SqlError(ER.TABLE_EXISTS_ERROR, `Table '${name.name}' already exists`);
  }
  if (!temporary) yield* lockForChange(frame, [name.name], 'EXCLUSIVE');
  if (like) yield* lockDefinition(frame, findDefinition(frame, like).name, 'SHARED_READ', 'table-use', 'statement');

  const selected = query && (yield* openQuery(query, frame, {}));
  const source = like
    ? copyOf(findDefinition(frame, like).source, statement)
    : { ...statement, options: withDefaults(statement.options, frame) };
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
  database.name = name.database ?? database.name;
  database.put(temporary ? table : markAsNew(table, frame));
  if (!temporary) yield* commit(frame);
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

/** REFERENCES with no columns means the parent's primary key. */
export function withParentKeys(
  { constraints }: CreateTableStatement,
  { instance }: StatementFrame,
): ConstraintSpecification[] {
  return constraints.map((constraint) => {
    if (constraint.kind !== 'foreign-key' || constraint.parentColumns.length > 0) return constraint;
    const parts = instance.database.definition(constraint.parent.name)?.clustered.parts ?? [];
    return { ...constraint, parentColumns: parts.map(({ column }) => column.name) };
  });
}

function withDefaults(options: TableOptions, { session }: StatementFrame): TableOptions {
  const engine = options.engine ?? session.variables.get('default_storage_engine');
  if (options.charset || options.collation) return { ...options, engine };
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
