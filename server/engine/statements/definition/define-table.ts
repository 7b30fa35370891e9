import { ER } from '../../../base/server-errors.js';
import type {
  CheckSpecification,
  ColumnSpecification,
  CreateTableStatement,
  Expression,
  ForeignKeySpecification,
  TableOptions,
} from '../../../sql/ast/index.js';
import {
  byName,
  type Column,
  type ForeignKey,
  findColumn,
  type IndexDefinition,
  indexStartingWith,
  type TableDefinition,
} from '../../catalog/schema.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { compileOverRow } from '../../table-access/row-rules.js';
import { type Environment, resolveType } from '../../values/index.js';
import { defineIndexes, settleConstraints } from './define-indexes.js';
import { definePartitioning } from './define-partitioning.js';

const ENGINES = new Map<string, TableDefinition['engine']>([
  ['innodb', 'innodb'],
  ['myisam', 'myisam'],
  ['memory', 'memory'],
  ['heap', 'memory'],
]);

/** Checks a CREATE TABLE and builds its definition. `keptOrder` names indexes that already exist, in their write order. */
export function defineTable(
  written: CreateTableStatement,
  environment: Environment,
  keptOrder: string[] = [],
): TableDefinition {
  const engine = ENGINES.get(written.options.engine?.toLowerCase() ?? 'innodb');
  const isHeap = engine === 'myisam' || engine === 'memory';
  // The other engines read a foreign key, make its index, and forget it.
  const constraints = settleConstraints(written).filter(({ kind }) => !isHeap || kind !== 'foreign-key');
  const source = { ...written, constraints };
  const columns = defineColumns(source, environment);
  const indexes = defineIndexes(source, columns, environment, isHeap);
  const rank = (index: IndexDefinition): number =>
    index.clustered ? -1 : keptOrder.includes(index.name) ? keptOrder.indexOf(index.name) : keptOrder.length;
  const table: TableDefinition = {
    name: source.table.name,
    columns,
    engine: engine ?? 'innodb',
    clustered: indexes[0] as IndexDefinition,
    indexes,
    writeOrder: indexes.toSorted((a, b) => rank(a) - rank(b)),
    foreignKeys: source.constraints
      .filter((constraint) => constraint.kind === 'foreign-key')
      .map((constraint) => defineForeignKey(constraint, { columns, indexes }))
      .sort(byName),
    checks: source.constraints
      .filter(
        (constraint): constraint is CheckSpecification =>
          constraint.kind === 'check' && constraint.enforced && environment.dialect.definition.checkConstraints,
      )
      .map(({ name = '', condition }) => ({ name, condition })),
    source,
  };
  checkAutoIncrement(table);
  for (const { generated } of columns) if (generated) checkFormula(generated.expression, table, environment);
  const counter = columns.find(({ autoIncrement }) => autoIncrement);
  if (!engine) table.unmodelled = `the ${source.options.engine} engine of ${table.name}`;
  else if (isHeap && source.partitioning) table.unmodelled = `partitions outside InnoDB, as in ${table.name}`;
  else if (counter && !indexes.some(({ parts }) => parts[0]?.column === counter))
    table.unmodelled = `MyISAM's AUTO_INCREMENT within each group of a key, as in ${table.name}`;
  else if (source.partitioning) Object.assign(table, definePartitioning(source.partitioning, table, environment));
  return table;
}

function defineColumns({ columns, constraints, options }: CreateTableStatement, environment: Environment): Column[] {
  const primary = constraints.find((constraint) => constraint.kind === 'index' && constraint.type === 'primary');
  const keyNames = primary?.kind === 'index' ? primary.parts.map((part) => `${part.source}`.toLowerCase()) : [];
  const seen = new Set<string>();
  const firstTimestamp = columns.find((column) => column.type.name === 'timestamp');
  return columns.map((written, position) => {
    const lowerName = written.name.toLowerCase();
    if (seen.has(lowerName)) throw new SqlError(ER.DUP_FIELDNAME, `Duplicate column name '${written.name}'`);
    seen.add(lowerName);
    const oldTimestamp = written.type.name === 'timestamp' && !environment.dialect.defaults.explicitTimestampDefaults;
    const column = oldTimestamp ? withTimestampDefaults(written, written === firstTimestamp) : written;
    return defineColumn(column, position, keyNames.includes(lowerName), options, environment);
  });
}

function defineColumn(
  column: ColumnSpecification,
  position: number,
  inPrimaryKey: boolean,
  options: TableOptions,
  { dialect }: Environment,
): Column {
  const nullable = (column.nullable ?? !column.autoIncrement) && !inPrimaryKey;
  const nullDefault = column.default?.kind === 'literal' && column.default.type === 'null';
  if (nullDefault && column.nullable === false && !column.autoIncrement)
    throw new SqlError(ER.INVALID_DEFAULT, `Invalid default value for '${column.name}'`);
  return {
    name: column.name,
    position,
    type: resolveType(column.type, options, dialect, column.name),
    nullable,
    autoIncrement: column.autoIncrement,
    default: nullDefault ? undefined : column.default,
    onUpdate: column.onUpdate,
    generated: column.generated,
    hidden: column.invisible ? 'invisible' : undefined,
  };
}

/** Before 8.0 a TIMESTAMP is NOT NULL unless told, and a table's first one keeps the time of its row's last change. */
function withTimestampDefaults(column: ColumnSpecification, first: boolean): ColumnSpecification {
  if (column.nullable) return column;
  if (column.default) return { ...column, nullable: false };
  if (!first || column.onUpdate)
    return { ...column, nullable: false, default: { kind: 'literal', type: 'integer', text: '0' } };
  const now: Expression = {
    kind: 'call',
    name: 'NOW',
    args: [{ kind: 'literal', type: 'integer', text: `${column.type.length ?? 0}` }],
  };
  return { ...column, nullable: false, default: now, onUpdate: now };
}

function defineForeignKey(
  constraint: ForeignKeySpecification,
  table: Pick<TableDefinition, 'columns' | 'indexes'>,
): ForeignKey {
  const { name = '', parent, parentColumns, onDelete, onUpdate } = constraint;
  if (parentColumns.length !== constraint.columns.length) {
    throw new SqlError(
      ER.WRONG_FK_DEF,
      `Incorrect foreign key definition for '${name}': Key reference and table reference don't match`,
    );
  }
  const columns = constraint.columns.map((column) => findColumn(table, column) as Column);
  const required = columns.find((column) => !column.nullable);
  if (required && (onDelete === 'set-null' || onUpdate === 'set-null')) {
    throw new SqlError(
      ER.FK_COLUMN_NOT_NULL,
      `Column '${required.name}' cannot be NOT NULL: needed in a foreign key constraint '${name}' SET NULL`,
    );
  }
  const index = indexStartingWith(table, constraint.columns) as IndexDefinition;
  return { name, columns, index, parentTable: parent.name, parentColumns, onDelete, onUpdate };
}

function checkAutoIncrement({ columns, indexes, engine }: TableDefinition): void {
  const [column, another] = columns.filter((candidate) => candidate.autoIncrement);
  if (!column) return;
  if (column.type.kind !== 'integer' && column.type.kind !== 'float')
    throw new SqlError(ER.WRONG_FIELD_SPEC, `Incorrect column specifier for column '${column.name}'`);
  const isKeyed = ({ parts }: IndexDefinition): boolean =>
    (engine === 'myisam' ? parts : parts.slice(0, 1)).some((part) => part.column === column);
  if (another || !indexes.some(isKeyed)) {
    throw new SqlError(
      ER.WRONG_AUTO_KEY,
      'Incorrect table definition; there can be only one auto column and it must be defined as a key',
    );
  }
}

/** A mistake is refused now; what is only unmodelled is said on the statement that meets it. */
function checkFormula(expression: Expression, table: TableDefinition, environment: Environment): void {
  try {
    compileOverRow(expression, table, environment);
  } catch (error) {
    if (!(error instanceof Unmodelled)) throw error;
  }
}
