import { ER } from '../../../base/server-errors.js';
import type { Statement } from '../../../sql/ast/index.js';
import { placeOf, type ResolvedName } from '../../catalog/names.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { unknownSchema } from '../../table-access/table-names.js';
import type { Outcome } from '../../trace/trace.js';
import { DONE } from '../outcomes.js';
import { beginDefinitionChange, lockForChange } from './definition-locks.js';
import { dropTables } from './maintain-tables.js';

type Of<Kind> = Statement & { kind: Kind };

export function useSchema({ database: name }: Of<'use'>, { database, environment, loading }: StatementFrame): Outcome {
  if (database.schemas.get(name) === 'dropped') throw unknownSchema(name);
  environment.database = name;
  if (loading) database.name = name;
  return DONE;
}

export function* createSchema(
  { name, ifNotExists, options }: Of<'create-database'>,
  frame: StatementFrame,
): Running<Outcome> {
  const { database } = frame;
  yield* beginDefinitionChange(frame);
  if (typeof database.schemas.get(name) !== 'object') database.setSchema(name, options);
  else if (!ifNotExists) throw new SqlError(ER.DB_CREATE_EXISTS, `Can't create database '${name}'; database exists`);
  return { status: 'ok', affected: 1 };
}

export function* dropSchema({ name, ifExists }: Of<'drop-database'>, frame: StatementFrame): Running<Outcome> {
  const { database } = frame;
  yield* beginDefinitionChange(frame);
  if (database.schemas.get(name) === 'dropped' && !ifExists)
    throw new SqlError(ER.DB_DROP_EXISTS, `Can't drop database '${name}'; database doesn't exist`);
  const isInside = ({ database: schema, owner }: ResolvedName): boolean => schema === name && owner === undefined;
  const tables = database.definitions().map(placeOf).filter(isInside);
  const views = [...database.views.values()].map(({ place }) => place).filter(isInside);
  yield* lockForChange(
    frame,
    [...tables, ...views].map((place) => place.name),
    'EXCLUSIVE',
  );
  yield* dropTables({ kind: 'drop-table', tables, ifExists: true, temporary: false }, frame);
  for (const view of views) database.setView(view.name, undefined);
  database.programs = database.programs.without(({ schema }) => schema === name);
  database.setSchema(name, 'dropped');
  return { status: 'ok', affected: tables.length + views.length };
}
