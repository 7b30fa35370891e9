import type { CreateViewStatement } from '../../ast/index.js';
import { readQuery } from '../query/queries.js';
import type { TokenReader } from '../token-reader.js';

/** What follows the word VIEW. A query that is not modelled is said where the view is used. */
export function readView(
  reader: TokenReader,
  start: Pick<CreateViewStatement, 'action' | 'algorithm'>,
): CreateViewStatement {
  const name = reader.tableName();
  const columns = reader.at('(') ? reader.names() : undefined;
  reader.expect('AS');
  const { start: from } = reader.token;
  // Inside a program, what follows an unread part is the program's.
  const query = reader.program ? readQuery(reader) : reader.orUnmodelled(() => readQuery(reader));
  if (query.kind === 'unmodelled') reader.skipRest();
  const text = { sql: reader.sql, start: from, end: reader.previousEnd };
  return { kind: 'create-view', ...start, name, columns, query, text, check: readCheckOption(reader) };
}

function readCheckOption(reader: TokenReader): CreateViewStatement['check'] {
  if (!reader.accept('WITH')) return undefined;
  const isLocal = reader.acceptAny('CASCADED', 'LOCAL') === 'LOCAL';
  reader.expect('CHECK', 'OPTION');
  return isLocal ? 'local' : 'cascaded';
}
