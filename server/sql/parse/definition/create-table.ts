import { ER } from '../../../base/server-errors.js';
import type { CreateTableStatement } from '../../ast/index.js';
import { atQuery, atSubquery, readQuery } from '../query/queries.js';
import { invalid, type Refusal, unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readColumnDefinition } from './columns.js';
import { atConstraint, readTableConstraint } from './constraints.js';
import { readPartitioning } from './partitioning.js';
import { readOption } from './table-options.js';

/** Read from tokens, as all definitions are: the library lacks partitions and much that SHOW CREATE TABLE prints. */
export function readCreateTable(cursor: Cursor): CreateTableStatement {
  const temporary = cursor.accept('TEMPORARY');
  cursor.expect('TABLE');
  const ifNotExists = acceptIfNotExists(cursor);
  const statement: CreateTableStatement = {
    kind: 'create-table',
    table: cursor.tableName(),
    temporary,
    ifNotExists,
    columns: [],
    constraints: [],
    options: {},
  };
  if (cursor.at('LIKE')) return { ...statement, like: readLike(cursor) };
  if (cursor.at('(', 'LIKE')) return { ...statement, like: cursor.parenthesized(() => readLike(cursor)) };
  if (cursor.at('(') && !atSubquery(cursor))
    cursor.parenthesized(() => cursor.list(() => readElement(cursor, statement)));
  while (readOption(cursor, statement.options)) cursor.accept(',');
  if (cursor.at('PARTITION')) statement.partitioning = readPartitioning(cursor);
  if (cursor.atAny('IGNORE', 'REPLACE')) throw unmodelled(`CREATE TABLE with ${cursor.token.keyword} SELECT`);
  if (cursor.accept('AS') || atQuery(cursor) || atSubquery(cursor)) statement.query = readQuery(cursor);
  else if (statement.columns.length === 0 && cursor.atEnd()) throw noColumns(cursor);
  return statement;
}

function noColumns(cursor: Cursor): Refusal {
  const offset = cursor.token.start;
  if (cursor.has('invisibleColumns')) return invalid(ER.TABLE_MUST_HAVE_A_VISIBLE_COLUMN, 'A table must have at least one visible column.', offset);
  return invalid(ER.TABLE_MUST_HAVE_COLUMNS, 'A table must have at least 1 column', offset);
}

export function acceptIfNotExists(cursor: Cursor): boolean {
  if (!cursor.accept('IF')) return false;
  cursor.expect('NOT', 'EXISTS');
  return true;
}

function readLike(cursor: Cursor): CreateTableStatement['like'] {
  cursor.take();
  return cursor.tableName();
}

function readElement(cursor: Cursor, { columns, constraints }: CreateTableStatement): void {
  if (atConstraint(cursor)) constraints.push(readTableConstraint(cursor));
  else columns.push(readColumnDefinition(cursor, constraints));
}
