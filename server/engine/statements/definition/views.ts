import { ER } from '../../../base/server-errors.js';
import type { CreateViewStatement, Query, SelectItem, Statement } from '../../../sql/ast/index.js';
import { qualifiedName, type ResolvedName } from '../../catalog/names.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { renamed } from '../../query/bind/bind-from.js';
import { bindQuery, topLevel } from '../../query/bind/bind-query.js';
import { Binder } from '../../query/bind/binder.js';
import { isMergeableView } from '../../query/bind/merging.js';
import { openTables, TableFinder } from '../../query/bind/open-tables.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { noSuchTable, placeTable, resolveTable, tableExists, wrongObject } from '../../table-access/table-names.js';
import type { Outcome } from '../../trace/trace.js';
import { DONE } from '../outcomes.js';
import { asDefinitionChange, beginDefinitionChange, lockForChange, noteRedefinition } from './definition-locks.js';

export function createView(statement: CreateViewStatement, frame: StatementFrame): Running<Outcome> {
  return asDefinitionChange(frame, defineView(statement, frame));
}

function* defineView(statement: CreateViewStatement, frame: StatementFrame): Running<Outcome> {
  const { database, environment } = frame;
  const { action, algorithm, columns, check, text } = statement;
  const place = action === 'alter' ? resolveTable(frame, statement.name) : placeTable(frame, statement.name);
  yield* lockForChange(frame, [place.name], 'EXCLUSIVE');
  const isTable = database.definition(place.name)?.name === place.name;
  if (action === 'create' && (isTable || database.views.has(place.name))) throw tableExists(place);
  if (isTable) throw wrongObject(place, 'VIEW');
  if (action === 'alter' && !database.views.has(place.name)) throw noSuchTable(place);
  const written = statement.query;
  const query =
    written.kind === 'unmodelled'
      ? written
      : yield* checkedQuery(inSchema(written, environment.database), place, columns, frame);
  const view = { place, algorithm, columns, check, query, text };
  if (check && query.kind !== 'unmodelled' && !isMergeableView(view))
    throw new SqlError(ER.VIEW_NONUPD_CHECK, `CHECK OPTION on non-updatable view '${qualifiedName(place)}'`);
  database.setView(place.name, view);
  noteRedefinition(frame);
  return DONE;
}

/** A copy in which every table has its schema. The server also drops a view's locking clauses. */
function inSchema(query: Query, schema: string): Query {
  const copy: Query = JSON.parse(JSON.stringify(query), (key, value) => {
    if (['user-variable', 'assign-variable', 'system-variable', 'placeholder'].includes(value?.kind))
      throw new SqlError(ER.VIEW_SELECT_VARIABLE, "View's SELECT contains a variable or parameter");
    return key === 'locking' ? [] : value;
  });
  for (const { node } of new TableFinder().query(copy).uses) node.table.database ??= schema;
  return copy;
}

/** Binds the query to find its mistakes, and writes out each `*`, so that columns added later stay out of the view. */
function* checkedQuery(
  query: Query,
  place: ResolvedName,
  columns: string[] | undefined,
  frame: StatementFrame,
): Running<Query> {
  const stars = new Map<SelectItem, SelectItem[]>();
  try {
    const tables = yield* openTables(new TableFinder().query(query).uses, frame);
    if ([...tables.values()].some((opened) => opened === frame.database.views.get(place.name)))
      throw noSuchTable(place);
    const binder = new Binder(frame, tables, 'select');
    binder.onStar = (item, references) =>
      stars.set(
        item,
        references.map((expression) => ({ kind: 'expression', expression, label: expression.name })),
      );
    renamed(bindQuery(query, binder, topLevel(binder)).columns, columns);
  } catch (error) {
    // What is only unmodelled is said on the statement that uses the view.
    if (!(error instanceof Unmodelled)) throw error;
  }
  const expand = (key: string, value: SelectItem[]): unknown =>
    key === 'items' ? value.flatMap((item) => stars.get(item) ?? item) : value;
  return JSON.parse(JSON.stringify(query, expand));
}

export function* dropViews(
  { names, ifExists }: Statement & { kind: 'drop-view' },
  frame: StatementFrame,
): Running<Outcome> {
  const { database } = frame;
  yield* beginDefinitionChange(frame);
  const places = names.map((name) => (ifExists ? placeTable(frame, name) : resolveTable(frame, name)));
  yield* lockForChange(
    frame,
    places.map(({ name }) => name),
    'EXCLUSIVE',
  );
  const missing = ifExists ? [] : places.filter(({ name }) => !database.views.has(name));
  const table = missing.find(({ name }) => database.definition(name));
  if (table) throw wrongObject(table, 'VIEW');
  if (missing.length > 0)
    throw new SqlError(ER.BAD_TABLE_ERROR, `Unknown table '${missing.map(qualifiedName).join(',')}'`);
  for (const { name } of places) database.setView(name, undefined);
  noteRedefinition(frame);
  return DONE;
}
