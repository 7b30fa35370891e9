import type {
  Alteration,
  AlterTableStatement,
  ColumnPosition,
  ConstraintSpecification,
  TableOptions,
} from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readColumnDefinition, readDefault } from './columns.js';
import { atConstraint, readInvisible, readTableConstraint } from './constraints.js';
import { readPartitioning } from './partitioning.js';
import { readOption } from './table-options.js';

const ALGORITHMS = { DEFAULT: undefined, INSTANT: 'instant', INPLACE: 'inplace', COPY: 'copy' } as const;
const LOCKS = { DEFAULT: undefined, NONE: 'none', SHARED: 'shared', EXCLUSIVE: 'exclusive' } as const;
const MAINTAINED_PARTS = wordSet('PARTITION PARTITIONING');

const READERS: Record<string, (cursor: Cursor) => Alteration[]> = {
  ADD: readAdd,
  DROP: (cursor) => [readDrop(cursor)],
  MODIFY: (cursor) => readChange(cursor, false),
  CHANGE: (cursor) => readChange(cursor, true),
  ALTER: (cursor) => [readAlter(cursor)],
  RENAME: (cursor) => [readRename(cursor)],
  CONVERT: (cursor) => [readConvert(cursor)],
  // A rebuild, just as naming the table's own engine is.
  FORCE: () => [{ kind: 'options', options: { engine: 'InnoDB' }, convert: false }],
};

export function readAlterTable(cursor: Cursor): AlterTableStatement {
  const statement: AlterTableStatement = { kind: 'alter-table', table: cursor.tableName(), alterations: [] };
  if (!cursor.atEnd() && !cursor.at('PARTITION')) {
    cursor.list(() => {
      if (readMethod(cursor, statement)) return;
      for (const alteration of readAlterations(cursor)) statement.alterations.push(alteration);
    });
  }
  if (cursor.at('REMOVE', 'PARTITIONING')) throw unmodelled('changes to partitions');
  if (cursor.at('PARTITION'))
    statement.alterations.push({ kind: 'partition-by', partitioning: readPartitioning(cursor) });
  return statement;
}

/** ALGORITHM or LOCK. False where neither comes next. */
export function readMethod(cursor: Cursor, statement: AlterTableStatement): boolean {
  const option = cursor.acceptAny('ALGORITHM', 'LOCK');
  if (!option) return false;
  cursor.accept('=');
  if (option === 'LOCK') statement.lock = LOCKS[cursor.expectAny('DEFAULT', 'NONE', 'SHARED', 'EXCLUSIVE')];
  else statement.algorithm = ALGORITHMS[cursor.expectAny('DEFAULT', 'INSTANT', 'INPLACE', 'COPY')];
  return true;
}

function readAlterations(cursor: Cursor): Alteration[] {
  const options: TableOptions = {};
  if (readOption(cursor, options)) {
    while (readOption(cursor, options));
    return [{ kind: 'options', options, convert: false }];
  }
  const object = cursor.peek().keyword;
  if (MAINTAINED_PARTS.has(object)) throw unmodelled('changes to partitions');
  if (cursor.atAny('DISCARD', 'IMPORT')) throw unmodelled('transportable tablespaces');
  if (cursor.at('ORDER', 'BY')) throw unmodelled('ALTER TABLE with ORDER BY');
  if (cursor.acceptAny('DISABLE', 'ENABLE', 'WITH', 'WITHOUT')) {
    cursor.expectAny('KEYS', 'VALIDATION');
    return [];
  }
  const read = READERS[cursor.token.keyword];
  if (!read) throw cursor.error();
  cursor.take();
  return read(cursor);
}

function readAdd(cursor: Cursor): Alteration[] {
  cursor.accept('COLUMN');
  if (cursor.at('(')) return cursor.parenthesized(() => cursor.list(() => readAddedElement(cursor))).flat();
  return readAddedElement(cursor);
}

function readAddedElement(cursor: Cursor): Alteration[] {
  if (atConstraint(cursor)) return [addition(readTableConstraint(cursor))];
  const constraints: ConstraintSpecification[] = [];
  const column = readColumnDefinition(cursor, constraints);
  return [{ kind: 'add-column', column, position: readPosition(cursor) }, ...constraints.map(addition)];
}

function addition(constraint: ConstraintSpecification): Alteration {
  return { kind: 'add-constraint', constraint };
}

function readPosition(cursor: Cursor): ColumnPosition | undefined {
  if (cursor.accept('FIRST')) return 'first';
  return cursor.accept('AFTER') ? { after: cursor.name() } : undefined;
}

function readChange(cursor: Cursor, renames: boolean): Alteration[] {
  cursor.accept('COLUMN');
  const oldName = renames ? cursor.name() : undefined;
  const constraints: ConstraintSpecification[] = [];
  const column = readColumnDefinition(cursor, constraints);
  const name = oldName ?? column.name;
  return [{ kind: 'change-column', name, column, position: readPosition(cursor) }, ...constraints.map(addition)];
}

function readDrop(cursor: Cursor): Alteration {
  if (cursor.accept('PRIMARY', 'KEY')) return { kind: 'drop-index', name: 'PRIMARY' };
  if (cursor.accept('FOREIGN', 'KEY')) return { kind: 'drop-foreign-key', name: cursor.name() };
  if (cursor.acceptAny('INDEX', 'KEY')) return { kind: 'drop-index', name: cursor.name() };
  if (cursor.acceptAny('CHECK', 'CONSTRAINT')) return { kind: 'drop-constraint', name: cursor.name() };
  cursor.accept('COLUMN');
  const name = cursor.name();
  cursor.acceptAny('RESTRICT', 'CASCADE');
  return { kind: 'drop-column', name };
}

function readAlter(cursor: Cursor): Alteration {
  if (cursor.accept('INDEX'))
    return { kind: 'index-visibility', name: cursor.name(), invisible: readInvisible(cursor) };
  if (cursor.atAny('CHECK', 'CONSTRAINT')) throw unmodelled('turning a CHECK on or off');
  cursor.accept('COLUMN');
  const name = cursor.name();
  const sets = cursor.expectAny('SET', 'DROP') === 'SET';
  if (sets && cursor.atAny('VISIBLE', 'INVISIBLE')) throw unmodelled("changing a column's visibility");
  cursor.expect('DEFAULT');
  return { kind: 'set-default', name, default: sets ? readDefault(cursor) : undefined };
}

function readRename(cursor: Cursor): Alteration {
  if (cursor.at('COLUMN') && !cursor.has('renameColumn')) throw cursor.error();
  const object = cursor.acceptAny('COLUMN', 'INDEX', 'KEY');
  if (!object) {
    cursor.acceptAny('TO', 'AS', '=');
    return { kind: 'rename-table', to: cursor.tableName() };
  }
  const name = cursor.name();
  cursor.expect('TO');
  return { kind: object === 'COLUMN' ? 'rename-column' : 'rename-index', name, to: cursor.name() };
}

function readConvert(cursor: Cursor): Alteration {
  cursor.expect('TO');
  if (!cursor.atAny('CHARACTER', 'CHAR', 'CHARSET')) throw cursor.error();
  const options: TableOptions = {};
  while (readOption(cursor, options));
  return { kind: 'options', options, convert: true };
}
