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
import { acceptCondition, atConstraint, readInvisible, readTableConstraint } from './constraints.js';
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
  if (!reader.atEnd() && !reader.atAny('PARTITION', 'REMOVE')) {
    reader.list(() => {
      if (readMethod(reader, statement)) return;
      for (const alteration of readAlterations(reader)) statement.alterations.push(alteration);
    });
  }
  if (reader.accept('REMOVE', 'PARTITIONING')) statement.alterations.push({ kind: 'partition-by' });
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
  if (reader.atAny('ENCRYPTION', 'TABLESPACE')) throw unmodelled("changing a table's encryption or tablespace");
  const options: TableOptions = {};
  if (readOption(reader, options)) {
    while (readOption(reader, options));
    return [{ kind: 'options', options, convert: false }];
  }
  const object = reader.peek().keyword;
  if (MAINTAINED_PARTS.has(object)) throw unmodelled('changes to partitions');
  if (reader.atAny('DISCARD', 'IMPORT')) throw unmodelled('transportable tablespaces');
  if (reader.accept('ORDER', 'BY')) {
    reader.list(() => [reader.name(), reader.acceptAny('ASC', 'DESC')]);
    return [{ kind: 'order-by' }];
  }
  if (reader.acceptAny('DISABLE', 'ENABLE', 'WITH', 'WITHOUT')) {
    reader.expectAny('KEYS', 'VALIDATION');
    return [];
  }
  const read = READERS[reader.token.keyword];
  if (!read) throw reader.error();
  reader.take();
  const ahead =
    [0, 1, 2, 3, 4]
      .map((distance) => reader.peek(distance).keyword)
      .join(' ')
      .split(',')[0] ?? '';
  const alterations = read(reader);
  return /\bIF (NOT|EXISTS)\b/.test(ahead) ? conditional(alterations) : alterations;
}

/** A column's own keys go with it. */
export function conditional(alterations: Alteration[]): Alteration[] {
  const [first] = alterations;
  if (!first) return [];
  const exists = !first.kind.startsWith('add-');
  const object = first.kind.endsWith('-column') || first.kind === 'set-default' ? 'column' : 'constraint';
  const added = first.kind === 'add-constraint' ? nameOf(first.constraint) : 'column' in first ? first.column.name : '';
  const onlyIf = { object, name: 'name' in first ? first.name : added, exists } as const;
  return alterations.map((alteration) => ({ ...alteration, onlyIf }));
}

function nameOf(constraint: ConstraintSpecification): string {
  if (constraint.kind === 'foreign-key') return constraint.name ?? constraint.indexName ?? '';
  if (constraint.kind === 'check') return constraint.name ?? '';
  return constraint.type === 'primary' ? 'PRIMARY' : (constraint.name ?? `${constraint.parts[0]?.source}`);
}

function conditionalName(reader: TokenReader): string {
  acceptCondition(reader);
  return reader.name();
}

function readAdd(reader: TokenReader): Alteration[] {
  reader.accept('COLUMN');
  acceptCondition(reader);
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
  acceptCondition(reader);
  const oldName = renames ? reader.name() : undefined;
  const constraints: ConstraintSpecification[] = [];
  const column = readColumnDefinition(reader, constraints);
  const name = oldName ?? column.name;
  return [{ kind: 'change-column', name, column, position: readPosition(reader) }, ...constraints.map(addition)];
}

function readDrop(reader: TokenReader): Alteration {
  if (reader.accept('PRIMARY', 'KEY')) return { kind: 'drop-index', name: 'PRIMARY' };
  if (reader.accept('FOREIGN', 'KEY')) return { kind: 'drop-foreign-key', name: conditionalName(reader) };
  if (reader.acceptAny('INDEX', 'KEY')) return { kind: 'drop-index', name: conditionalName(reader) };
  if (reader.has('dropConstraint') && reader.acceptAny('CHECK', 'CONSTRAINT'))
    return { kind: 'drop-constraint', name: conditionalName(reader) };
  reader.accept('COLUMN');
  const name = conditionalName(reader);
  reader.acceptAny('RESTRICT', 'CASCADE');
  return { kind: 'drop-column', name };
}

function readAlter(reader: TokenReader): Alteration {
  if (reader.accept('INDEX'))
    return { kind: 'index-visibility', name: reader.name(), invisible: readInvisible(reader) };
  if (reader.has('enforcedChecks') && reader.acceptAny('CHECK', 'CONSTRAINT')) {
    const [name, enforced] = [reader.name(), !reader.accept('NOT')];
    reader.expect('ENFORCED');
    return { kind: 'enforce-check', name, enforced };
  }
  reader.accept('COLUMN');
  const name = conditionalName(reader);
  const sets = reader.expectAny('SET', 'DROP') === 'SET';
  const visibility = sets && reader.has('columnVisibilityChanges') && reader.acceptAny('VISIBLE', 'INVISIBLE');
  if (visibility) return { kind: 'column-visibility', name, invisible: visibility === 'INVISIBLE' };
  reader.expect('DEFAULT');
  return { kind: 'set-default', name, default: sets ? readDefault(reader) : undefined };
}

function readRename(reader: TokenReader): Alteration {
  if (reader.at('COLUMN') && !reader.has('renameColumn')) throw reader.error();
  if (reader.atAny('INDEX', 'KEY') && !reader.has('renameIndex')) throw reader.error();
  const object = reader.acceptAny('COLUMN', 'INDEX', 'KEY');
  if (!object) {
    reader.acceptAny('TO', 'AS', '=');
    return { kind: 'rename-table', to: reader.tableName() };
  }
  const name = conditionalName(reader);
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
