import type {
  Alteration,
  AlterTableStatement,
  DefinitionStatement,
  Statement,
  TableName,
  TableOptions,
} from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { type Refusal, unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readAlterTable, readMethod } from './alter-table.js';
import { readIndexBody, readIndexType, skipIndexAlgorithm } from './constraints.js';
import { acceptIfNotExists, readCreateTable } from './create-table.js';
import { readOption } from './table-options.js';

/** Statements that define or maintain things, by their first word. */
export const DEFINITION_READERS: Record<string, (cursor: Cursor) => Statement> = {
  CREATE: readCreate,
  ALTER: readAlter,
  DROP: readDrop,
  TRUNCATE: readTruncate,
  RENAME: readRename,
  ANALYZE: readMaintenance,
  OPTIMIZE: readMaintenance,
};

const STORED_OBJECTS = { VIEW: 'view', PROCEDURE: 'procedure', FUNCTION: 'function', EVENT: 'event' } as const;
const TRIGGER_EVENTS = { INSERT: 'insert', UPDATE: 'update', DELETE: 'delete' } as const;
const OTHER_OBJECTS = wordSet(`
  AGGREGATE DATABASE EVENT FUNCTION INSTANCE JSON LIBRARY LOGFILE PROCEDURE RESOURCE SCHEMA SERVER SPATIAL TABLESPACE
  UNDO VIEW
`);

function refuseObject(cursor: Cursor, verb: string): Refusal {
  if (cursor.atAny('USER', 'ROLE')) return unmodelled('accounts and privileges');
  return OTHER_OBJECTS.has(cursor.token.keyword) ? unmodelled(`${verb} ${cursor.token.keyword}`) : cursor.error();
}

function readCreate(cursor: Cursor): DefinitionStatement {
  cursor.take();
  if (cursor.atAny('TABLE', 'TEMPORARY')) return readCreateTable(cursor);
  if (cursor.atAny('INDEX', 'UNIQUE', 'FULLTEXT') || cursor.at('SPATIAL', 'INDEX')) return readCreateIndex(cursor);
  if (cursor.acceptAny('DATABASE', 'SCHEMA')) return readCreateDatabase(cursor);
  cursor.accept('OR', 'REPLACE');
  skipObjectPreamble(cursor);
  if (cursor.accept('TRIGGER')) return readCreateTrigger(cursor);
  const object = cursor.acceptAny('VIEW', 'PROCEDURE', 'FUNCTION', 'EVENT');
  if (!object) throw refuseObject(cursor, 'CREATE');
  acceptIfNotExists(cursor);
  const name = cursor.tableName();
  skipBody(cursor);
  return { kind: 'create-object', type: STORED_OBJECTS[object], name };
}

function skipBody(cursor: Cursor): void {
  if (cursor.atEnd()) throw cursor.error();
  cursor.skipRest();
}

/** ALGORITHM, DEFINER and SQL SECURITY. */
function skipObjectPreamble(cursor: Cursor): void {
  if (cursor.accept('ALGORITHM', '=')) cursor.text();
  if (cursor.accept('DEFINER', '=')) {
    if (cursor.accept('CURRENT_USER')) cursor.accept('(', ')');
    else cursor.text();
    if (cursor.token.kind === 'user-variable') cursor.take();
  }
  if (cursor.accept('SQL', 'SECURITY')) cursor.text();
}

function readCreateTrigger(cursor: Cursor): DefinitionStatement {
  acceptIfNotExists(cursor);
  const { name } = cursor.tableName();
  cursor.expectAny('BEFORE', 'AFTER');
  const event = TRIGGER_EVENTS[cursor.expectAny('INSERT', 'UPDATE', 'DELETE')];
  cursor.expect('ON');
  const table = cursor.tableName();
  cursor.expect('FOR', 'EACH', 'ROW');
  skipBody(cursor);
  return { kind: 'create-trigger', name, table, event };
}

function readCreateDatabase(cursor: Cursor): DefinitionStatement {
  acceptIfNotExists(cursor);
  const name = cursor.name();
  const options: TableOptions = {};
  while (readOption(cursor, options));
  return { kind: 'create-database', name, options };
}

function readCreateIndex(cursor: Cursor): DefinitionStatement {
  const type = readIndexType(cursor);
  cursor.expect('INDEX');
  const name = cursor.name();
  skipIndexAlgorithm(cursor);
  cursor.expect('ON');
  const table = cursor.tableName();
  return readIndexChange(cursor, table, { kind: 'add-constraint', constraint: readIndexBody(cursor, type, name) });
}

function readIndexChange(cursor: Cursor, table: TableName, alteration: Alteration): AlterTableStatement {
  const statement: AlterTableStatement = { kind: 'alter-table', table, alterations: [alteration] };
  while (readMethod(cursor, statement));
  return statement;
}

function readAlter(cursor: Cursor): DefinitionStatement {
  cursor.take();
  if (cursor.accept('TABLE')) return readAlterTable(cursor);
  if (cursor.at('IGNORE', 'TABLE')) throw unmodelled('ALTER IGNORE TABLE');
  skipObjectPreamble(cursor);
  throw refuseObject(cursor, 'ALTER');
}

function acceptIfExists(cursor: Cursor): boolean {
  if (!cursor.accept('IF')) return false;
  cursor.expect('EXISTS');
  return true;
}

function readDroppedNames(cursor: Cursor): TableName[] {
  const names = cursor.list(() => cursor.tableName());
  cursor.acceptAny('RESTRICT', 'CASCADE');
  return names;
}

function readDrop(cursor: Cursor): Statement {
  cursor.take();
  if (cursor.atAny('TEMPORARY', 'TABLE', 'TABLES')) {
    const temporary = cursor.accept('TEMPORARY');
    cursor.expectAny('TABLE', 'TABLES');
    return { kind: 'drop-table', temporary, ifExists: acceptIfExists(cursor), tables: readDroppedNames(cursor) };
  }
  if (cursor.accept('INDEX')) {
    const name = cursor.name();
    cursor.expect('ON');
    return readIndexChange(cursor, cursor.tableName(), { kind: 'drop-index', name });
  }
  if (cursor.accept('PREPARE')) return { kind: 'deallocate', name: cursor.name() };
  const object = cursor.acceptAny('DATABASE', 'SCHEMA', 'TRIGGER', 'VIEW', 'PROCEDURE', 'FUNCTION', 'EVENT');
  if (!object) throw refuseObject(cursor, 'DROP');
  acceptIfExists(cursor);
  if (object === 'DATABASE' || object === 'SCHEMA') return { kind: 'drop-database', name: cursor.name() };
  const type = object === 'TRIGGER' ? 'trigger' : STORED_OBJECTS[object];
  return { kind: 'drop-object', type, names: readDroppedNames(cursor) };
}

function readTruncate(cursor: Cursor): DefinitionStatement {
  cursor.take();
  cursor.accept('TABLE');
  return { kind: 'truncate-table', table: cursor.tableName() };
}

function readRename(cursor: Cursor): DefinitionStatement {
  cursor.take();
  if (cursor.at('USER')) throw unmodelled('accounts and privileges');
  cursor.expectAny('TABLE', 'TABLES');
  const renames = cursor.list(() => {
    const from = cursor.tableName();
    cursor.expect('TO');
    return { from, to: cursor.tableName() };
  });
  return { kind: 'rename-table', renames };
}

function readMaintenance(cursor: Cursor): DefinitionStatement {
  const kind = cursor.take().keyword === 'ANALYZE' ? 'analyze-table' : 'optimize-table';
  cursor.acceptAny('LOCAL', 'NO_WRITE_TO_BINLOG');
  cursor.expectAny('TABLE', 'TABLES');
  const tables = cursor.list(() => cursor.tableName());
  if (cursor.atAny('UPDATE', 'DROP') && cursor.peek().keyword === 'HISTOGRAM') throw unmodelled('histograms');
  return { kind, tables };
}
