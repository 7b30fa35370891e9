import { ER } from '../../../base/server-errors.js';
import type { DefinitionStatement, TableName } from '../../../sql/ast/index.js';
import { qualifiedName } from '../../catalog/names.js';
import type { TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { ChildLink } from '../../storage/database.js';
import { Table } from '../../storage/table.js';
import { findDefinition, findTable, lockDefinition } from '../../table-access/open-table.js';
import { noSuchTable, placeTable, resolveTable, tableExists } from '../../table-access/table-names.js';
import type { Outcome } from '../../trace/trace.js';
import { DONE } from '../outcomes.js';
import { instantChange, optimizing } from './alter-algorithm.js';
import {
  beginDefinitionChange,
  checkWriteLocked,
  lockForChange,
  markAsNew,
  noteChange,
  noteRedefinition,
  relativesOf,
} from './definition-locks.js';
import { redefine, replaceTable } from './rebuild-table.js';

type Of<Kind> = DefinitionStatement & { kind: Kind };

export function* dropTables(
  { tables, ifExists, temporary }: Of<'drop-table'>,
  frame: StatementFrame,
): Running<Outcome> {
  const { database } = frame.instance;
  if (!temporary) yield* beginDefinitionChange(frame);
  const lookUp = (name: TableName): TableDefinition[] => {
    // IF EXISTS comes before a CREATE, and must not take another schema's table for the one that is yet to be made.
    const places = ifExists ? [placeTable(frame, name, true), placeTable(frame, name)] : [resolveTable(frame, name)];
    const found = places.flatMap((place) => database.definition(place.name) ?? []);
    return found.slice(0, 1).filter((table) => !temporary || table.source.temporary);
  };
  yield* takeOver(tables.flatMap(lookUp), frame);
  const dropped = tables.flatMap(lookUp);
  const missing = tables
    .filter((name) => lookUp(name).length === 0)
    .map((name) => qualifiedName(resolveTable(frame, name)));
  if (missing.length > 0 && !ifExists) throw new SqlError(ER.BAD_TABLE_ERROR, `Unknown table '${missing.join(',')}'`);
  for (const table of dropped) {
    const link = childOutside(table, dropped, frame);
    if (!link) continue;
    if (!frame.dialect.definition.specificForeignKeyErrors)
      throw new SqlError(ER.ROW_IS_REFERENCED, 'Cannot delete or update a parent row: a foreign key constraint fails');
    throw new SqlError(
      ER.FK_CANNOT_DROP_PARENT,
      `Cannot drop table '${table.name}' referenced by a foreign key constraint '${link.foreignKey.name}' on table '${link.child.name}'.`,
    );
  }
  for (const { name } of dropped) {
    database.drop(name);
    database.programs = database.programs.without((program) => program.table === name);
  }
  if (dropped[0] && !temporary) noteChange(frame, instantChange(dropped[0].name));
  noteRedefinition(frame);
  return DONE;
}

export function* truncateTable({ table: name }: Of<'truncate-table'>, frame: StatementFrame): Running<Outcome> {
  yield* beginDefinitionChange(frame);
  checkWriteLocked(frame, findDefinition(frame, name).name);
  yield* lockForChange(frame, [findDefinition(frame, name).name], 'EXCLUSIVE');
  const table = findDefinition(frame, name);
  const link = childOutside(table, [table], frame);
  if (link)
    throw new SqlError(
      ER.TRUNCATE_ILLEGAL_FK,
      `Cannot truncate a table referenced in a foreign key constraint (\`${link.child.name}\`, CONSTRAINT \`${link.foreignKey.name}\`)`,
    );
  frame.instance.database.put(
    frame.dialect.definition.truncateRecreates ? markAsNew(Table.empty(table), frame) : Table.empty(table),
  );
  noteChange(frame, instantChange(table.name));
  noteRedefinition(frame);
  return DONE;
}

export function* renameTables(statement: Of<'rename-table'>, frame: StatementFrame): Running<Outcome> {
  const { database } = frame.instance;
  yield* beginDefinitionChange(frame);
  const renames = statement.renames.map(({ from, to }) => ({
    from: resolveTable(frame, from),
    to: placeTable(frame, to),
  }));
  yield* lockForChange(
    frame,
    renames.flatMap(({ from, to }) => [from.name, to.name]),
    'EXCLUSIVE',
  );
  const renamed = renames.flatMap(({ from }) => database.definition(from.name) ?? []);
  yield* lockForChange(
    frame,
    renamed.flatMap((table) => relativesOf(frame, table)),
    'EXCLUSIVE',
  );
  const names = new Set([...database.definitions().map((table) => table.name), ...database.views.keys()]);
  for (const { from, to } of renames) {
    if (!names.delete(from.name)) throw noSuchTable(from);
    if (names.has(to.name)) throw tableExists(to);
    names.add(to.name);
  }
  for (const { from, to } of renames) {
    const view = database.views.get(from.name);
    if (view) {
      database.setView(from.name, undefined);
      database.setView(to.name, { ...view, place: to });
    } else replaceTable(from.name, redefine(findTable(frame, from), { table: to }, frame), frame);
  }
  if (renamed[0]) noteChange(frame, instantChange(renamed[0].name));
  noteRedefinition(frame);
  return DONE;
}

/** InnoDB answers OPTIMIZE TABLE by rebuilding the table, and then analyzing it. */
export function* analyzeTables(
  { kind, tables }: Of<'analyze-table' | 'optimize-table'>,
  frame: StatementFrame,
): Running<Outcome> {
  yield* beginDefinitionChange(frame);
  const operation = kind === 'analyze-table' ? 'analyze' : 'optimize';
  const rows: string[][] = [];
  for (const name of tables) {
    const shown = qualifiedName(resolveTable(frame, name));
    if (operation === 'optimize') {
      yield* lockForChange(frame, [findDefinition(frame, name).name], 'EXCLUSIVE');
      noteChange(frame, optimizing(findDefinition(frame, name), frame));
      frame.instance.database.put(redefine(findTable(frame, name), {}, frame));
      noteRedefinition(frame);
      rows.push([shown, operation, 'note', 'Table does not support optimize, doing recreate + analyze instead']);
    } else yield* lockDefinition(frame, findDefinition(frame, name).name, 'SHARED_READ', 'table-use', 'statement');
    findTable(frame, name).analyze();
    rows.push([shown, operation, 'status', 'OK']);
  }
  return { status: 'ok', columns: ['Table', 'Op', 'Msg_type', 'Msg_text'], rows };
}

function* takeOver(tables: TableDefinition[], frame: StatementFrame): Running<void> {
  const shared = tables.filter((table) => !table.source.temporary);
  for (const { name } of shared) checkWriteLocked(frame, name);
  yield* lockForChange(
    frame,
    shared.map((table) => table.name),
    'EXCLUSIVE',
  );
  yield* lockForChange(
    frame,
    shared.flatMap((table) => relativesOf(frame, table)),
    'EXCLUSIVE',
  );
}

function childOutside(
  table: TableDefinition,
  group: TableDefinition[],
  { session, instance }: StatementFrame,
): ChildLink | undefined {
  return session.isOn('foreign_key_checks')
    ? instance.database.childrenOf(table).find(({ child }) => !group.includes(child))
    : undefined;
}
