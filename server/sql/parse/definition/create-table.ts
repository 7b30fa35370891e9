import { ER } from '../../../base/server-errors.js';
import type { CreateTableStatement } from '../../ast/index.js';
import { atQuery, atSubquery, readQuery } from '../query/queries.js';
import { invalid, type Refusal, unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readColumnDefinition } from './columns.js';
import { atConstraint, readTableConstraint } from './constraints.js';
import { readPartitioning } from './partitioning.js';
import { readOption } from './table-options.js';

/** Read from tokens, as all definitions are: the library lacks partitions and much that SHOW CREATE TABLE prints. */
export function readCreateTable(reader: TokenReader): CreateTableStatement {
  const temporary = reader.accept('TEMPORARY');
  reader.expect('TABLE');
  const ifNotExists = acceptIfNotExists(reader);
  const statement: CreateTableStatement = {
    kind: 'create-table',
    table: reader.tableName(),
    temporary,
    ifNotExists,
    columns: [],
    constraints: [],
    options: {},
  };
  if (reader.at('LIKE')) return { ...statement, like: readLike(reader) };
  if (reader.at('(', 'LIKE')) return { ...statement, like: reader.parenthesized(() => readLike(reader)) };
  if (reader.at('(') && !atSubquery(reader))
    reader.parenthesized(() => reader.list(() => readElement(reader, statement)));
  while (readOption(reader, statement.options)) reader.accept(',');
  if (reader.at('PARTITION')) statement.partitioning = readPartitioning(reader);
  if (reader.atAny('IGNORE', 'REPLACE')) throw unmodelled(`CREATE TABLE with ${reader.token.keyword} SELECT`);
  if (reader.accept('AS') || atQuery(reader) || atSubquery(reader)) statement.query = readQuery(reader);
  else if (statement.columns.length === 0 && reader.atEnd()) throw noColumns(reader);
  return statement;
}

function noColumns(reader: TokenReader): Refusal {
  const offset = reader.token.start;
  if (reader.has('invisibleColumns'))
    return invalid(ER.TABLE_MUST_HAVE_A_VISIBLE_COLUMN, 'A table must have at least one visible column.', offset);
  return invalid(ER.TABLE_MUST_HAVE_COLUMNS, 'A table must have at least 1 column', offset);
}

export function acceptIfNotExists(reader: TokenReader): boolean {
  if (!reader.accept('IF')) return false;
  reader.expect('NOT', 'EXISTS');
  return true;
}

function readLike(reader: TokenReader): CreateTableStatement['like'] {
  reader.take();
  return reader.tableName();
}

function readElement(reader: TokenReader, { columns, constraints }: CreateTableStatement): void {
  if (atConstraint(reader)) constraints.push(readTableConstraint(reader));
  else columns.push(readColumnDefinition(reader, constraints));
}
