import type {
  Alteration,
  AlterTableStatement,
  ColumnPosition,
  ConstraintSpecification,
  TableOptions,
} from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readColumnDefinition, readDefault } from './columns.js';
import { atConstraint, readInvisible, readTableConstraint } from './constraints.js';
import { readPartitioning } from './partitioning.js';
import { readOption } from './table-options.js';

const ALGORITHMS = { DEFAULT: undefined, INSTANT: 'instant', INPLACE: 'inplace', COPY: 'copy' } as const;
const LOCKS = { DEFAULT: undefined, NONE: 'none', SHARED: 'shared', EXCLUSIVE: 'exclusive' } as const;
const MAINTAINED_PARTS = wordSet('PARTITION PARTITIONING');

const READERS: Record<string, (reader: TokenReader) => Alteration[]> = {
  ADD: readAdd,
  DROP: (reader) => [readDrop(reader)],
  MODIFY: (reader) => readChange(reader, false),
  CHANGE: (reader) => readChange(reader, true),
  ALTER: (reader) => [readAlter(reader)],
  RENAME: (reader) => [readRename(reader)],
  CONVERT: (reader) => [readConvert(reader)],
  // A rebuild, just as naming the table's own engine is.
  FORCE: () => [{ kind: 'options', options: { engine: 'InnoDB' }, convert: false }],
};

export function readAlterTable(reader: TokenReader): AlterTableStatement {
  const statement: AlterTableStatement = { kind: 'alter-table', table: reader.tableName(), alterations: [] };
  if (!reader.atEnd() && !reader.at('PARTITION')) {
    reader.list(() => {
      if (readMethod(reader, statement)) return;
      for (const alteration of readAlterations(reader)) statement.alterations.push(alteration);
    });
  }
  if (reader.at('REMOVE', 'PARTITIONING')) throw unmodelled('changes to partitions');
  if (reader.at('PARTITION'))
    statement.alterations.push({ kind: 'partition-by', partitioning: readPartitioning(reader) });
  return statement;
}

/** ALGORITHM or LOCK. False where neither comes next. */
export function readMethod(reader: TokenReader, statement: AlterTableStatement): boolean {
  const option = reader.acceptAny('ALGORITHM', 'LOCK');
  if (!option) return false;
  reader.accept('=');
  if (option === 'LOCK') statement.lock = LOCKS[reader.expectAny('DEFAULT', 'NONE', 'SHARED', 'EXCLUSIVE')];
  else statement.algorithm = ALGORITHMS[reader.expectAny('DEFAULT', 'INSTANT', 'INPLACE', 'COPY')];
  return true;
}

function readAlterations(reader: TokenReader): Alteration[] {
  const options: TableOptions = {};
  if (readOption(reader, options)) {
    while (readOption(reader, options));
    return [{ kind: 'options', options, convert: false }];
  }
  const object = reader.peek().keyword;
  if (MAINTAINED_PARTS.has(object)) throw unmodelled('changes to partitions');
  if (reader.atAny('DISCARD', 'IMPORT')) throw unmodelled('transportable tablespaces');
  if (reader.at('ORDER', 'BY')) throw unmodelled('ALTER TABLE with ORDER BY');
  if (reader.acceptAny('DISABLE', 'ENABLE', 'WITH', 'WITHOUT')) {
    reader.expectAny('KEYS', 'VALIDATION');
    return [];
  }
  const read = READERS[reader.token.keyword];
  if (!read) throw reader.error();
  reader.take();
  return read(reader);
}

function readAdd(reader: TokenReader): Alteration[] {
  reader.accept('COLUMN');
  if (reader.at('(')) return reader.parenthesized(() => reader.list(() => readAddedElement(reader))).flat();
  return readAddedElement(reader);
}

function readAddedElement(reader: TokenReader): Alteration[] {
  if (atConstraint(reader)) return [addition(readTableConstraint(reader))];
  const constraints: ConstraintSpecification[] = [];
  const column = readColumnDefinition(reader, constraints);
  return [{ kind: 'add-column', column, position: readPosition(reader) }, ...constraints.map(addition)];
}

function addition(constraint: ConstraintSpecification): Alteration {
  return { kind: 'add-constraint', constraint };
}

function readPosition(reader: TokenReader): ColumnPosition | undefined {
  if (reader.accept('FIRST')) return 'first';
  return reader.accept('AFTER') ? { after: reader.name() } : undefined;
}

function readChange(reader: TokenReader, renames: boolean): Alteration[] {
  reader.accept('COLUMN');
  const oldName = renames ? reader.name() : undefined;
  const constraints: ConstraintSpecification[] = [];
  const column = readColumnDefinition(reader, constraints);
  const name = oldName ?? column.name;
  return [{ kind: 'change-column', name, column, position: readPosition(reader) }, ...constraints.map(addition)];
}

function readDrop(reader: TokenReader): Alteration {
  if (reader.accept('PRIMARY', 'KEY')) return { kind: 'drop-index', name: 'PRIMARY' };
  if (reader.accept('FOREIGN', 'KEY')) return { kind: 'drop-foreign-key', name: reader.name() };
  if (reader.acceptAny('INDEX', 'KEY')) return { kind: 'drop-index', name: reader.name() };
  if (reader.acceptAny('CHECK', 'CONSTRAINT')) return { kind: 'drop-constraint', name: reader.name() };
  reader.accept('COLUMN');
  const name = reader.name();
  reader.acceptAny('RESTRICT', 'CASCADE');
  return { kind: 'drop-column', name };
}

function readAlter(reader: TokenReader): Alteration {
  if (reader.accept('INDEX'))
    return { kind: 'index-visibility', name: reader.name(), invisible: readInvisible(reader) };
  if (reader.atAny('CHECK', 'CONSTRAINT')) throw unmodelled('turning a CHECK on or off');
  reader.accept('COLUMN');
  const name = reader.name();
  const sets = reader.expectAny('SET', 'DROP') === 'SET';
  if (sets && reader.atAny('VISIBLE', 'INVISIBLE')) throw unmodelled("changing a column's visibility");
  reader.expect('DEFAULT');
  return { kind: 'set-default', name, default: sets ? readDefault(reader) : undefined };
}

function readRename(reader: TokenReader): Alteration {
  if (reader.at('COLUMN') && !reader.has('renameColumn')) throw reader.error();
  const object = reader.acceptAny('COLUMN', 'INDEX', 'KEY');
  if (!object) {
    reader.acceptAny('TO', 'AS', '=');
    return { kind: 'rename-table', to: reader.tableName() };
  }
  const name = reader.name();
  reader.expect('TO');
  return { kind: object === 'COLUMN' ? 'rename-column' : 'rename-index', name, to: reader.name() };
}

function readConvert(reader: TokenReader): Alteration {
  reader.expect('TO');
  if (!reader.atAny('CHARACTER', 'CHAR', 'CHARSET')) throw reader.error();
  const options: TableOptions = {};
  while (readOption(reader, options));
  return { kind: 'options', options, convert: true };
}
