import type { Statement } from '../ast/index.js';
import { readDelete, readUpdate } from './change/changes.js';
import { readInsert } from './change/insert.js';
import { CONTROL_READERS } from './control/control.js';
import { DEFINITION_READERS } from './definition/definitions.js';
import { atQuery, readCommonTables, readQuery } from './query/queries.js';
import { Refusal, unmodelled } from './refusal.js';
import { Cursor } from './token-reader.js';

/** Statements that have no tree, by their first word: what they are, and whether they only report. */
const UNMODELLED: Record<string, [what: string, harmless?: true]> = {
  BINLOG: ['replication'],
  CACHE: ['key caches'],
  CALL: ['stored procedures'],
  CHANGE: ['replication'],
  CHECK: ['CHECK TABLE'],
  CHECKSUM: ['CHECKSUM TABLE'],
  CLONE: ['CLONE'],
  DESC: ['DESCRIBE', true],
  DESCRIBE: ['DESCRIBE', true],
  EXPLAIN: ['EXPLAIN', true],
  GET: ['GET DIAGNOSTICS'],
  GRANT: ['accounts and privileges'],
  HANDLER: ['HANDLER'],
  HELP: ['HELP', true],
  IMPORT: ['IMPORT TABLE'],
  INSTALL: ['plugins and components'],
  KILL: ['KILL'],
  LOAD: ['LOAD DATA'],
  PURGE: ['PURGE BINARY LOGS'],
  REPAIR: ['REPAIR TABLE'],
  RESET: ['RESET'],
  RESIGNAL: ['RESIGNAL'],
  RESTART: ['RESTART'],
  REVOKE: ['accounts and privileges'],
  SHUTDOWN: ['SHUTDOWN'],
  SIGNAL: ['SIGNAL'],
  STOP: ['replication'],
  UNINSTALL: ['plugins and components'],
  XA: ['XA transactions'],
};

/** Reads the whole text as one statement, or throws a Refusal. */
export function readStatement(cursor: Cursor): Statement {
  try {
    const statement = readByFirstWord(cursor);
    while (cursor.accept(';'));
    if (cursor.token.kind !== 'end') throw cursor.error();
    return statement;
  } catch (error) {
    if (error instanceof Refusal && error.statement.kind === 'unmodelled') checkClosed(cursor);
    throw error;
  }
}

/** What has no tree is not read to its end, but an open quote or bracket still shows that it is half typed. */
function checkClosed({ sql, version }: Cursor): void {
  const cursor = new Cursor(sql, version);
  let depth = 0;
  for (; cursor.token.kind !== 'end'; cursor.take()) {
    if (cursor.at('(')) depth++;
    if (cursor.token.kind === 'malformed' || (cursor.at(')') && --depth < 0)) throw cursor.error();
  }
  if (depth > 0) throw cursor.error();
}

function readByFirstWord(cursor: Cursor): Statement {
  if (cursor.atEnd()) return { kind: 'empty' };
  if (cursor.atAny('INSERT', 'REPLACE')) return readInsert(cursor);
  if (atQuery(cursor) || cursor.atAny('(', 'UPDATE', 'DELETE')) return readQueryOrChange(cursor);
  const { keyword } = cursor.token;
  const read = CONTROL_READERS[keyword] ?? DEFINITION_READERS[keyword];
  if (!read) throw refuse(cursor);
  return read(cursor);
}

function readQueryOrChange(cursor: Cursor): Statement {
  const commonTables = readCommonTables(cursor);
  if (cursor.at('UPDATE')) return readUpdate(cursor, commonTables);
  if (cursor.at('DELETE')) return readDelete(cursor, commonTables);
  const into: string[] = [];
  const query = readQuery(cursor, into, commonTables);
  return into.length > 0 ? { kind: 'select', query, into } : { kind: 'select', query };
}

function refuse(cursor: Cursor): Refusal {
  const known = UNMODELLED[cursor.token.keyword];
  if (!known) return cursor.error();
  const [what, harmless] = known;
  const standsAlone = cursor.atAny('RESIGNAL', 'RESTART', 'SHUTDOWN');
  cursor.take();
  if (cursor.atEnd() && !standsAlone) return cursor.error();
  // This one runs its statement, locks and all.
  if (harmless && cursor.at('ANALYZE')) return unmodelled('EXPLAIN ANALYZE');
  return unmodelled(what, harmless);
}
