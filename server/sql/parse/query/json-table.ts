import { ER } from '../../../base/server-errors.js';
import type { JsonTable, JsonTableColumn } from '../../ast/index.js';
import { readColumnType } from '../expression/data-types.js';
import { readExpression } from '../expression/expressions.js';
import { invalid } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { liftAlias } from './tables.js';

export function liftJsonTable(reader: TokenReader): JsonTable {
  reader.note('jsonTable');
  reader.take();
  const table = reader.parenthesized(() => {
    const document = readExpression(reader);
    reader.expect(',');
    return { document, path: reader.string(), columns: readColumns(reader) };
  });
  const alias = liftAlias(reader);
  if (alias === undefined)
    throw invalid(ER.TF_MUST_HAVE_ALIAS, 'Every table function must have an alias.', reader.token.start);
  return { kind: 'json-table', ...table, alias };
}

function readColumns(reader: TokenReader): JsonTableColumn[] {
  reader.expect('COLUMNS');
  return reader.parenthesized(() => reader.list(() => readJsonColumn(reader)));
}

function readJsonColumn(reader: TokenReader): JsonTableColumn {
  if (reader.accept('NESTED', 'PATH')) return { kind: 'nested', path: reader.string(), columns: readColumns(reader) };
  const name = reader.name();
  if (reader.accept('FOR', 'ORDINALITY')) return { kind: 'ordinality', name };
  const type = readColumnType(reader);
  if (reader.accept('COLLATE')) type.collation = reader.text().toLowerCase();
  const kind = reader.accept('EXISTS') ? 'exists' : 'value';
  reader.expect('PATH');
  const column: JsonTableColumn = { kind, name, type, path: reader.string() };
  while (reader.atAny('NULL', 'ERROR', 'DEFAULT')) {
    const { keyword } = reader.take();
    const fallback = keyword === 'DEFAULT' ? { default: reader.string() } : keyword === 'ERROR' ? 'error' : undefined;
    reader.expect('ON');
    column[reader.expectAny('EMPTY', 'ERROR') === 'EMPTY' ? 'onEmpty' : 'onError'] = fallback;
  }
  return column;
}
