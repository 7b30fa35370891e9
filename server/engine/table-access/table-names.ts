import { ER } from '../../base/server-errors.js';
import type { TableName } from '../../sql/ast/index.js';
import { qualifiedName, type ResolvedName } from '../catalog/names.js';
import type { ViewDefinition } from '../catalog/view.js';
import { SqlError } from '../errors.js';
import type { StatementFrame } from '../sessions/frame.js';

/** What a statement means by a table's name. */
export function resolveTable({ database, environment, session }: StatementFrame, name: TableName): ResolvedName {
  return database.names.resolve(name, { schema: environment.database, session: session.name });
}

/** The very name that a statement gives a table, with no allowance for a schema that was left out. */
export function placeTable(frame: StatementFrame, name: TableName, temporary = false): ResolvedName {
  if ('written' in name) return name as ResolvedName;
  const { database, environment, session, loading } = frame;
  return database.names.place(name, environment.database, temporary && !loading ? session.name : undefined);
}

export function findView(frame: StatementFrame, name: TableName): ViewDefinition | undefined {
  const { views } = frame.database;
  return views.size > 0 ? views.get(resolveTable(frame, name).name) : undefined;
}

export function noSuchTable(name: ResolvedName): SqlError {
  return new SqlError(ER.NO_SUCH_TABLE, `Table '${qualifiedName(name)}' doesn't exist`);
}

export function tableExists({ written }: ResolvedName): SqlError {
  return new SqlError(ER.TABLE_EXISTS_ERROR, `Table '${written}' already exists`);
}

export function wrongObject(name: ResolvedName, wanted: 'VIEW' | 'BASE TABLE'): SqlError {
  return new SqlError(ER.WRONG_OBJECT, `'${qualifiedName(name)}' is not ${wanted}`);
}

export function unknownSchema(name: string): SqlError {
  return new SqlError(ER.BAD_DB_ERROR, `Unknown database '${name}'`);
}
