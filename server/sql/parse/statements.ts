import type { Statement, VariableTarget } from '../ast/index.js';
import { readDelete, readUpdate } from './change/changes.js';
import { readInsert } from './change/insert.js';
import { CONTROL_READERS } from './control/control.js';
import { DEFINITION_READERS } from './definition/definitions.js';
import { PROGRAM_READERS } from './program/programs.js';
import { atQuery, readCommonTables, readQuery } from './query/queries.js';
import { Refusal, unmodelled } from './refusal.js';
import { TokenReader } from './token-reader.js';

/** Statements that have no tree, by their first word: what they are, and whether they only report. */
const UNMODELLED: Record<string, [what: string, harmless?: true]> = {
  BINLOG: ['replication'],
  CACHE: ['key caches'],
  CHANGE: ['replication'],
  CHECK: ['CHECK TABLE'],
  CHECKSUM: ['CHECKSUM TABLE'],
  CLONE: ['CLONE'],
  DESC: ['DESCRIBE', true],
  DESCRIBE: ['DESCRIBE', true],
  EXPLAIN: ['EXPLAIN', true],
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
  RESTART: ['RESTART'],
  REVOKE: ['accounts and privileges'],
  SHUTDOWN: ['SHUTDOWN'],
  STOP: ['replication'],
  UNINSTALL: ['plugins and components'],
};

/** MariaDB's own syntax that has no tree. */
const FURTHER_SYNTAX: [RegExp, what: string][] = [
  [/\bSEQUENCE\b|\b(?:NEXT|PREVIOUS)\s+VALUE\s+FOR\b/i, 'sequences'],
  [/\bSYSTEM(?:\s+VERSIONING|_TIME)\b|\bPERIOD\s+FOR\b|\bFOR\s+PORTION\b/i, 'temporal tables'],
  [/^SET\s+STATEMENT\b/i, 'SET STATEMENT'],
  [/^BEGIN\s+NOT\s+ATOMIC\b|^EXECUTE\s+IMMEDIATE\b/i, 'anonymous blocks and EXECUTE IMMEDIATE'],
  [/\bFETCH\s+(?:FIRST|NEXT)\b|\bROWS\s+EXAMINED\b/i, 'FETCH FIRST and ROWS EXAMINED'],
  [/\bNOCOPY\b|\bIGNORED\b|\bPERSISTENT\b|\bPAGE_(?:COMPRESSED|CHECKSUM)\b/i, "some of MariaDB's table options"],
  [
    /\b(?:NOWAIT|WAIT\s+\d)|^CREATE\s+OR\s+REPLACE\b|\bIF\s+(?:NOT\s+)?EXISTS\b/i,
    'WAIT, OR REPLACE or IF EXISTS in this place',
  ],
];

/** Reads the whole text as one statement, or throws a Refusal. */
export function readStatement(reader: TokenReader): Statement {
  try {
    const statement = readByFirstWord(reader);
    while (reader.accept(';'));
    if (reader.token.kind !== 'end') throw reader.error();
    return statement;
  } catch (error) {
    const isError = error instanceof Refusal && error.statement.kind === 'invalid';
    const further = isError && reader.has('furtherSyntax') && FURTHER_SYNTAX.find(([sign]) => sign.test(reader.sql));
    if (further || (error instanceof Refusal && error.statement.kind === 'unmodelled')) checkClosed(reader);
    throw further ? unmodelled(further[1]) : error;
  }
}

/** What has no tree is not read to its end, but an open quote or bracket still shows that it is half typed. */
function checkClosed({ sql, grammar }: TokenReader): void {
  const reader = new TokenReader(sql, grammar);
  let depth = 0;
  for (; reader.token.kind !== 'end'; reader.take()) {
    if (reader.at('(')) depth++;
    if (reader.token.kind === 'malformed' || (reader.at(')') && --depth < 0)) throw reader.error();
  }
  if (depth > 0) throw reader.error();
}

/** Reads one statement, and leaves what follows it. */
export function readByFirstWord(reader: TokenReader): Statement {
  if (reader.atEnd()) return { kind: 'empty' };
  if (reader.atAny('INSERT', 'REPLACE')) return readInsert(reader);
  if (atQuery(reader) || reader.atAny('(', 'UPDATE', 'DELETE')) return readQueryOrChange(reader);
  const { keyword } = reader.token;
  const read = CONTROL_READERS[keyword] ?? DEFINITION_READERS[keyword] ?? PROGRAM_READERS[keyword];
  if (!read) throw refuse(reader);
  return read(reader);
}

function readQueryOrChange(reader: TokenReader): Statement {
  const commonTables = readCommonTables(reader);
  if (reader.at('UPDATE')) return readUpdate(reader, commonTables);
  if (reader.at('DELETE')) return readDelete(reader, commonTables);
  const into: VariableTarget[] = [];
  const query = readQuery(reader, into, commonTables);
  return into.length > 0 ? { kind: 'select', query, into } : { kind: 'select', query };
}

function refuse(reader: TokenReader): Refusal {
  const known = UNMODELLED[reader.token.keyword];
  if (!known) return reader.error();
  const [what, harmless] = known;
  const standsAlone = reader.atAny('RESTART', 'SHUTDOWN');
  reader.take();
  if (reader.atEnd() && !standsAlone) return reader.error();
  // This one runs its statement, locks and all.
  if (harmless && reader.at('ANALYZE')) return unmodelled('EXPLAIN ANALYZE');
  return unmodelled(what, harmless);
}
