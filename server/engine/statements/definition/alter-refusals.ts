import { ER } from '../../../base/server-errors.js';
import type { Alteration } from '../../../sql/ast/index.js';
import { type Column, findColumn, type TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { ChildLink } from '../../storage/database.js';
import type { DefinitionChange } from '../../trace/definition-change.js';
import { type Change, hasIndexOfType, keptColumns, typeNeed } from './column-needs.js';

/** Throws for a change that no algorithm can make. `children` are the foreign keys that refer to the table. */
export function checkPossible(change: Change, children: readonly ChildLink[]): void {
  const { old, altered } = change;
  if (altered.source.partitioning) checkPartitionable(altered, children);
  const becomes = new Map(keptColumns(change));
  for (const { name, columns } of old.foreignKeys) {
    const changed = columns.find((column) => changesValues(column, becomes.get(column), change));
    if (changed && altered.foreignKeys.some((kept) => kept.name === name))
      throw cannotChange(changed, becomes.get(changed), name, ER.FK_COLUMN_CANNOT_CHANGE, change);
  }
  for (const { foreignKey, child } of children) {
    const columns = foreignKey.parentColumns.flatMap((name) => findColumn(old, name) ?? []);
    if (child === old && !altered.foreignKeys.some(({ name }) => name === foreignKey.name)) continue;
    const changed = columns.find((column) => changesValues(column, becomes.get(column), change));
    if (changed)
      throw cannotChange(changed, becomes.get(changed), foreignKey.name, ER.FK_COLUMN_CANNOT_CHANGE_CHILD, change);
    const needsUnique =
      change.rules.foreignKeysNeedUniqueParents && old.indexes.some((index) => serves(index, columns, true));
    if (
      !altered.indexes.some((index) =>
        serves(
          index,
          columns.map((column) => becomes.get(column)),
          needsUnique,
        ),
      )
    ) {
      const lost = old.indexes.find((index) => serves(index, columns, false));
      if (lost)
        throw new SqlError(ER.DROP_INDEX_FK, `Cannot drop index '${lost.name}': needed in a foreign key constraint`);
    }
  }
}

function serves(
  { parts, unique }: TableDefinition['clustered'],
  columns: (Column | undefined)[],
  asUniqueKey: boolean,
): boolean {
  const leads = columns.every((column, at) => column !== undefined && parts[at]?.column === column);
  return leads && (!asUniqueKey || (unique && parts.length === columns.length));
}

function changesValues(before: Column, after: Column | undefined, change: Change): boolean {
  if (!after) return false;
  const isRetyped = typeNeed(before, after, change).work === 'copy';
  if (change.rules.specificForeignKeyErrors && isRetyped && !areCompatible(before, after)) return true;
  return change.checksForeignKeys && (isRetyped || (after.autoIncrement && !before.autoIncrement));
}

/** Strings of different lengths can still refer to each other. */
function areCompatible({ type: a }: Column, { type: b }: Column): boolean {
  return a.kind === 'string' ? a.collation === b.collation : a.name === b.name && a.unsigned === b.unsigned;
}

function cannotChange(
  before: Column,
  after: Column | undefined,
  key: string,
  code: number,
  { rules }: Change,
): SqlError {
  return rules.specificForeignKeyErrors && after && !areCompatible(before, after)
    ? new SqlError(
        ER.FK_INCOMPATIBLE_COLUMNS,
        `Column '${before.name}' and its counterpart in foreign key constraint '${key}' are incompatible.`,
      )
    : new SqlError(code, `Cannot change column '${before.name}': used in a foreign key constraint '${key}'`);
}

function checkPartitionable(table: TableDefinition, children: readonly ChildLink[]): void {
  if (hasIndexOfType(table, 'fulltext'))
    throw new SqlError(ER.TABLE_CANT_HANDLE_FT, "The used table type doesn't support FULLTEXT indexes");
  if (table.columns.some(({ type }) => type.kind === 'geometry'))
    throw new SqlError(ER.CHECK_NOT_IMPLEMENTED, "The storage engine for the table doesn't support GEOMETRY");
  if (table.foreignKeys.length > 0 || children.length > 0)
    throw new SqlError(
      ER.FOREIGN_KEY_ON_PARTITIONED,
      'Foreign keys are not yet supported in conjunction with partitioning',
    );
}

/** Throws for what InnoDB finds out only once it has the table to itself. */
export function checkPrepared(alterations: Alteration[], { algorithm }: DefinitionChange): void {
  const fulltext = alterations.filter(
    (each) => each.kind === 'add-constraint' && each.constraint.kind === 'index' && each.constraint.type === 'fulltext',
  );
  if (algorithm === 'inplace' && fulltext.length > 1)
    throw new SqlError(ER.INNODB_FT_LIMIT, 'InnoDB presently supports one FULLTEXT index creation at a time');
}
