import { ER } from '../../../base/server-errors.js';
import {
  type Column,
  type ForeignKey,
  findColumn,
  type IndexDefinition,
  indexStartingWith,
  type Row,
  type TableDefinition,
} from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Key } from '../../storage/record.js';
import type { Table } from '../../storage/table.js';
import { convert, type Value } from '../../values/index.js';
import type { InnoDbContext } from '../context.js';
import type { RowWrite } from './row-writes.js';

const MAX_CASCADE_DEPTH = 15;

/** One foreign key with both of its ends found. */
export interface Relation {
  foreignKey: ForeignKey;
  child: Table;
  parent: Table;
  parentColumns: Column[];
  parentIndex: IndexDefinition;
}

/** Undefined if the parent is missing, as it can be after `foreign_key_checks = 0`. */
function relationOf(context: InnoDbContext, child: TableDefinition, foreignKey: ForeignKey): Relation | undefined {
  const { database } = context;
  const parent = database.table(foreignKey.parentTable);
  const parentIndex = parent && indexStartingWith(parent.definition, foreignKey.parentColumns);
  if (!parentIndex) return undefined;
  const parentColumns = foreignKey.parentColumns.map((name) => findColumn(parent.definition, name) as Column);
  return { foreignKey, child: database.table(child.name) as Table, parent, parentColumns, parentIndex };
}

/** The relations whose children lose their parent's key by this write, each with that key. */
export function affectedChildren({ context, table, before, after }: RowWrite): { relation: Relation; key: Key }[] {
  if (!before) return [];
  return context.database.childrenOf(table.definition).flatMap(({ child, foreignKey }) => {
    const relation = relationOf(context, child, foreignKey);
    if (!relation || (after && !differsIn(relation.parentColumns, before, after))) return [];
    const key = keyAcross(before, relation.parentColumns, foreignKey.columns);
    return key ? [{ relation, key }] : [];
  });
}

/** The parent that the new row needs, unless its key has a NULL or a cascade has just supplied it. */
export function neededParent(write: RowWrite, foreignKey: ForeignKey): { relation: Relation; key: Key } | undefined {
  const { context, table, after, cause } = write;
  if (
    !after ||
    cause?.foreignKey === foreignKey ||
    foreignKey.columns.some((column) => after[column.position] === null)
  )
    return undefined;
  const relation = relationOf(context, table.definition, foreignKey);
  if (!relation) throw missingParent(context, table.definition, foreignKey);
  return { relation, key: keyAcross(after, foreignKey.columns, relation.parentColumns) as Key };
}

export function differsIn(columns: Column[], before: Row, after: Row): boolean {
  return columns.some(({ position }) => before[position] !== after[position]);
}

/** Whether children of this write's row stop it, rather than follow it. */
export function restricts(write: RowWrite, { foreignKey, child }: Relation): boolean {
  if (!write.after) return foreignKey.onDelete === 'restrict';
  if (foreignKey.onUpdate === 'restrict') return true;
  // An update never cascades into a table that it has already changed, which could go on for ever.
  for (let link: RowWrite | undefined = write; link; link = link.cause?.write)
    if (link.table === child && link.after) return true;
  return false;
}

/** The write that carries a parent's change over to one child row. */
export function cascadeTo(write: RowWrite, { foreignKey, child, parentColumns }: Relation, before: Row): RowWrite {
  let depth = 1;
  for (let link = write.cause; link; link = link.write.cause) depth++;
  if (depth >= MAX_CASCADE_DEPTH)
    throw new SqlError(
      ER.FK_DEPTH_EXCEEDED,
      `Foreign key cascade delete/update exceeds max depth of ${MAX_CASCADE_DEPTH}.`,
    );
  const cascade = { context: write.context, checks: write.checks, table: child, before, cause: { write, foreignKey } };
  const action = write.after ? foreignKey.onUpdate : foreignKey.onDelete;
  if (action === 'cascade' && !write.after) return { ...cascade, after: undefined };
  const key =
    action === 'cascade' && write.after ? keyAcross(write.after, parentColumns, foreignKey.columns) : undefined;
  const after = [...before];
  for (const [part, { position }] of foreignKey.columns.entries()) after[position] = key?.[part] ?? null;
  return { ...cascade, after: write.context.completeRow(child.definition, after) };
}

export function missingParent(context: InnoDbContext, child: TableDefinition, foreignKey: ForeignKey): SqlError {
  return new SqlError(
    ER.NO_REFERENCED_ROW_2,
    `Cannot add or update a child row: ${failure(context, child, foreignKey)}`,
  );
}

export function parentInUse(context: InnoDbContext, { child, foreignKey }: Relation): SqlError {
  return new SqlError(
    ER.ROW_IS_REFERENCED_2,
    `Cannot delete or update a parent row: ${failure(context, child.definition, foreignKey)}`,
  );
}

export function foreignKeyClause({
  name,
  columns,
  parentTable,
  parentColumns,
  onDelete,
  onUpdate,
}: ForeignKey): string {
  const list = (names: string[]): string => names.map((each) => `\`${each}\``).join(', ');
  const action = (event: string, taken: string): string =>
    taken === 'restrict' ? '' : ` ON ${event} ${taken.replace('-', ' ').toUpperCase()}`;
  const references = `REFERENCES \`${parentTable}\` (${list(parentColumns)})${action('DELETE', onDelete)}${action('UPDATE', onUpdate)}`;
  return `CONSTRAINT \`${name}\` FOREIGN KEY (${list(columns.map((column) => column.name))}) ${references}`;
}

function failure(context: InnoDbContext, child: TableDefinition, foreignKey: ForeignKey): string {
  return `a foreign key constraint fails (\`${context.schemaName}\`.\`${child.name}\`, ${foreignKeyClause(foreignKey)})`;
}

/** A row's values in the types of the other end's columns; undefined if one is NULL. */
function keyAcross(row: Row, from: Column[], to: Column[]): Key | undefined {
  const values = from.map(({ position }) => row[position] as Value);
  if (values.includes(null)) return undefined;
  return from.map(({ type }, part) => {
    const target = (to[part] as Column).type;
    return type.kind === 'string' || type.sql === target.sql
      ? (values[part] as Value)
      : convert(values[part] as Value, type, target);
  });
}
