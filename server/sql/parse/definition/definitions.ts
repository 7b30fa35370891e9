import type {
  Alteration,
  AlterTableStatement,
  CreateViewStatement,
  DefinitionStatement,
  Statement,
  TableName,
  TableOptions,
} from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { acceptProgramType, readProgram } from '../program/programs.js';
import { type Refusal, unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { conditional, readAlterTable, readMethod } from './alter-table.js';
import { acceptCondition, readIndexBody, readIndexType, skipIndexAlgorithm } from './constraints.js';
import { acceptIfNotExists, readCreateTable } from './create-table.js';
import { readOption } from './table-options.js';
import { readView } from './views.js';

/** Statements that define or maintain things, by their first word. */
export const DEFINITION_READERS: Record<string, (reader: TokenReader) => Statement> = {
  CREATE: readCreate,
  ALTER: readAlter,
  DROP: readDrop,
  TRUNCATE: readTruncate,
  RENAME: readRename,
  ANALYZE: readMaintenance,
  OPTIMIZE: readMaintenance,
};

const VIEW_ALGORITHMS = { MERGE: 'merge', TEMPTABLE: 'temptable', UNDEFINED: undefined } as const;
const OTHER_OBJECTS = wordSet(`
  AGGREGATE DATABASE EVENT FUNCTION INSTANCE JSON LIBRARY LOGFILE PROCEDURE RESOURCE SCHEMA SERVER SPATIAL TABLESPACE
  UNDO VIEW
`);

function refuseObject(reader: TokenReader, verb: string): Refusal {
  if (reader.atAny('USER', 'ROLE')) return unmodelled('accounts and privileges');
  return OTHER_OBJECTS.has(reader.token.keyword) ? unmodelled(`${verb} ${reader.token.keyword}`) : reader.error();
}

function readCreate(reader: TokenReader): Statement {
  reader.take();
  if (reader.atAny('TABLE', 'TEMPORARY')) return readCreateTable(reader);
  if (reader.atAny('INDEX', 'UNIQUE', 'FULLTEXT') || reader.at('SPATIAL', 'INDEX')) return readCreateIndex(reader);
  if (reader.acceptAny('DATABASE', 'SCHEMA')) return readCreateDatabase(reader);
  const action = reader.accept('OR', 'REPLACE') ? 'replace' : 'create';
  if (reader.has('conditionalDefinitions') && reader.atAny('TABLE', 'TEMPORARY'))
    return { ...readCreateTable(reader), orReplace: true };
  const algorithm = readViewAlgorithm(reader);
  skipObjectPreamble(reader);
  if (reader.accept('VIEW')) return readView(reader, { action, algorithm });
  const program = acceptProgramType(reader);
  if (program) return readProgram(reader, program);
  if (!reader.accept('EVENT')) throw refuseObject(reader, 'CREATE');
  acceptIfNotExists(reader);
  const name = reader.tableName();
  skipBody(reader);
  return { kind: 'create-object', type: 'event', name };
}

function readViewAlgorithm(reader: TokenReader): CreateViewStatement['algorithm'] {
  return reader.accept('ALGORITHM', '=')
    ? VIEW_ALGORITHMS[reader.expectAny('MERGE', 'TEMPTABLE', 'UNDEFINED')]
    : undefined;
}

function skipBody(reader: TokenReader): void {
  if (reader.atEnd()) throw reader.error();
  // Inside a program, the statements that follow are the program's.
  if (reader.program) throw unmodelled('events that a stored program creates');
  reader.skipRest();
}

/** ALGORITHM, DEFINER and SQL SECURITY. */
export function skipObjectPreamble(reader: TokenReader): void {
  if (reader.accept('ALGORITHM', '=')) reader.text();
  if (reader.accept('DEFINER', '=')) {
    if (reader.accept('CURRENT_USER')) reader.accept('(', ')');
    else reader.text();
    if (reader.token.kind === 'user-variable') reader.take();
  }
  if (reader.accept('SQL', 'SECURITY')) reader.text();
}

function readCreateDatabase(reader: TokenReader): DefinitionStatement {
  const ifNotExists = acceptIfNotExists(reader);
  const name = reader.name();
  const options: TableOptions = {};
  while (readOption(reader, options));
  return { kind: 'create-database', name, ifNotExists, options };
}

function readCreateIndex(reader: TokenReader): DefinitionStatement {
  const type = readIndexType(reader);
  reader.expect('INDEX');
  const isConditional = acceptCondition(reader);
  const name = reader.name();
  skipIndexAlgorithm(reader);
  reader.expect('ON');
  const table = reader.tableName();
  return readIndexChange(
    reader,
    table,
    { kind: 'add-constraint', constraint: readIndexBody(reader, type, name) },
    isConditional,
  );
}

function readIndexChange(
  reader: TokenReader,
  table: TableName,
  alteration: Alteration,
  isConditional: boolean,
): AlterTableStatement {
  const alterations = isConditional ? conditional([alteration]) : [alteration];
  const statement: AlterTableStatement = { kind: 'alter-table', table, alterations };
  while (readMethod(reader, statement));
  return statement;
}

function readAlter(reader: TokenReader): DefinitionStatement {
  reader.take();
  if (reader.accept('TABLE')) return readAlterTable(reader);
  if (reader.has('conditionalDefinitions') && reader.accept('ONLINE', 'TABLE'))
    return { lock: 'none', ...readAlterTable(reader) };
  if (reader.at('IGNORE', 'TABLE')) throw unmodelled('ALTER IGNORE TABLE');
  const algorithm = readViewAlgorithm(reader);
  skipObjectPreamble(reader);
  if (reader.accept('VIEW')) return readView(reader, { action: 'alter', algorithm });
  throw refuseObject(reader, 'ALTER');
}

function acceptIfExists(reader: TokenReader): boolean {
  if (!reader.accept('IF')) return false;
  reader.expect('EXISTS');
  return true;
}

function readDroppedNames(reader: TokenReader): TableName[] {
  const names = reader.list(() => reader.tableName());
  reader.acceptAny('RESTRICT', 'CASCADE');
  return names;
}

function readDrop(reader: TokenReader): Statement {
  reader.take();
  if (reader.atAny('TEMPORARY', 'TABLE', 'TABLES')) {
    const temporary = reader.accept('TEMPORARY');
    reader.expectAny('TABLE', 'TABLES');
    return { kind: 'drop-table', temporary, ifExists: acceptIfExists(reader), tables: readDroppedNames(reader) };
  }
  if (reader.accept('INDEX')) {
    const isConditional = acceptCondition(reader);
    const name = reader.name();
    reader.expect('ON');
    return readIndexChange(reader, reader.tableName(), { kind: 'drop-index', name }, isConditional);
  }
  if (reader.accept('PREPARE')) return { kind: 'deallocate', name: reader.name() };
  const type = acceptProgramType(reader);
  if (type) return { kind: 'drop-program', type, ifExists: acceptIfExists(reader), name: reader.tableName() };
  const object = reader.acceptAny('DATABASE', 'SCHEMA', 'VIEW', 'EVENT');
  if (!object) throw refuseObject(reader, 'DROP');
  const ifExists = acceptIfExists(reader);
  if (object === 'DATABASE' || object === 'SCHEMA') return { kind: 'drop-database', name: reader.name(), ifExists };
  const names = readDroppedNames(reader);
  return object === 'VIEW' ? { kind: 'drop-view', names, ifExists } : { kind: 'drop-object', type: 'event', names };
}

function readTruncate(reader: TokenReader): DefinitionStatement {
  reader.take();
  reader.accept('TABLE');
  return { kind: 'truncate-table', table: reader.tableName() };
}

function readRename(reader: TokenReader): DefinitionStatement {
  reader.take();
  if (reader.at('USER')) throw unmodelled('accounts and privileges');
  reader.expectAny('TABLE', 'TABLES');
  const renames = reader.list(() => {
    const from = reader.tableName();
    reader.expect('TO');
    return { from, to: reader.tableName() };
  });
  return { kind: 'rename-table', renames };
}

function readMaintenance(reader: TokenReader): DefinitionStatement {
  const kind = reader.take().keyword === 'ANALYZE' ? 'analyze-table' : 'optimize-table';
  reader.acceptAny('LOCAL', 'NO_WRITE_TO_BINLOG');
  reader.expectAny('TABLE', 'TABLES');
  const tables = reader.list(() => reader.tableName());
  if (reader.atAny('UPDATE', 'DROP') && reader.peek().keyword === 'HISTOGRAM') throw unmodelled('histograms');
  return { kind, tables };
}
