import type {
  CheckSpecification,
  ConstraintSpecification,
  ForeignKeySpecification,
  IndexSpecification,
  KeyPartSpecification,
  ReferentialAction,
} from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import type { Cursor } from '../token-reader.js';

const INDEX_TYPES = { UNIQUE: 'unique', FULLTEXT: 'fulltext', SPATIAL: 'spatial' } as const;

export function atConstraint(cursor: Cursor): boolean {
  return cursor.atAny('CONSTRAINT', 'PRIMARY', 'UNIQUE', 'KEY', 'INDEX', 'FULLTEXT', 'SPATIAL', 'FOREIGN', 'CHECK');
}

export function readTableConstraint(cursor: Cursor): ConstraintSpecification {
  const symbol = cursor.accept('CONSTRAINT') ? optionalName(cursor) : undefined;
  if (cursor.at('CHECK')) return readCheck(cursor, symbol);
  if (cursor.accept('FOREIGN')) {
    cursor.expect('KEY');
    return { name: symbol, indexName: optionalName(cursor), columns: cursor.names(), ...readReferences(cursor) };
  }
  if (cursor.accept('PRIMARY')) {
    cursor.expect('KEY');
    optionalName(cursor);
    return readIndexBody(cursor, 'primary', undefined);
  }
  const type = readIndexType(cursor);
  if (!cursor.acceptAny('KEY', 'INDEX') && type === 'plain') throw cursor.error();
  return readIndexBody(cursor, type, optionalName(cursor) ?? symbol);
}

function optionalName(cursor: Cursor): string | undefined {
  return cursor.atName() ? cursor.name() : undefined;
}

export function readIndexType(cursor: Cursor): IndexSpecification['type'] {
  const word = cursor.acceptAny('UNIQUE', 'FULLTEXT', 'SPATIAL');
  return word ? INDEX_TYPES[word] : 'plain';
}

/** InnoDB builds a B-tree whichever is asked for. */
export function skipIndexAlgorithm(cursor: Cursor): boolean {
  if (!cursor.acceptAny('USING', 'TYPE')) return false;
  cursor.expectAny('BTREE', 'HASH', 'RTREE');
  return true;
}

/** The key parts, and the options round them. */
export function readIndexBody(
  cursor: Cursor,
  type: IndexSpecification['type'],
  name: string | undefined,
): IndexSpecification {
  skipIndexAlgorithm(cursor);
  const parts = cursor.parenthesized(() => cursor.list(() => readKeyPart(cursor)));
  let invisible = false;
  for (;;) {
    if (cursor.atAny('VISIBLE', 'INVISIBLE')) invisible = readInvisible(cursor);
    else if (!skipIndexOption(cursor)) return { kind: 'index', type, name, parts, invisible };
  }
}

export function readInvisible(cursor: Cursor): boolean {
  cursor.note('invisibleIndexes');
  return cursor.expectAny('VISIBLE', 'INVISIBLE') === 'INVISIBLE';
}

function skipIndexOption(cursor: Cursor): boolean {
  if (cursor.accept('COMMENT')) cursor.string();
  else if (cursor.accept('WITH', 'PARSER')) cursor.name();
  else if (cursor.acceptAny('KEY_BLOCK_SIZE', 'ENGINE_ATTRIBUTE', 'SECONDARY_ENGINE_ATTRIBUTE')) {
    cursor.accept('=');
    if (cursor.token.kind === 'integer') cursor.take();
    else cursor.string();
  } else return skipIndexAlgorithm(cursor);
  return true;
}

function readKeyPart(cursor: Cursor): KeyPartSpecification {
  const functional = cursor.at('(');
  if (functional) cursor.note('functionalIndexes');
  const source = functional ? cursor.parenthesized(() => readExpression(cursor)) : cursor.name();
  const prefixLength = !functional && cursor.at('(') ? Number(cursor.parenthesized(() => cursor.digits())) : undefined;
  return { source, prefixLength, descending: cursor.acceptAny('ASC', 'DESC') === 'DESC' };
}

export function readCheck(cursor: Cursor, name: string | undefined): CheckSpecification {
  cursor.expect('CHECK');
  const condition = cursor.parenthesized(() => readExpression(cursor));
  const enforced = cursor.accept('ENFORCED') || !cursor.accept('NOT', 'ENFORCED');
  return { kind: 'check', name, condition, enforced };
}

export function readReferences(cursor: Cursor): Omit<ForeignKeySpecification, 'columns'> {
  cursor.expect('REFERENCES');
  const parent = cursor.tableName();
  const parentColumns = cursor.at('(') ? cursor.names() : [];
  if (cursor.accept('MATCH')) cursor.expectAny('FULL', 'PARTIAL', 'SIMPLE');
  const actions: Record<'DELETE' | 'UPDATE', ReferentialAction> = { DELETE: 'restrict', UPDATE: 'restrict' };
  while (cursor.accept('ON')) actions[cursor.expectAny('DELETE', 'UPDATE')] = readAction(cursor);
  return { kind: 'foreign-key', parent, parentColumns, onDelete: actions.DELETE, onUpdate: actions.UPDATE };
}

/** InnoDB treats NO ACTION and SET DEFAULT as RESTRICT. */
function readAction(cursor: Cursor): ReferentialAction {
  const word = cursor.expectAny('CASCADE', 'RESTRICT', 'SET', 'NO');
  if (word === 'SET') return cursor.expectAny('NULL', 'DEFAULT') === 'NULL' ? 'set-null' : 'restrict';
  if (word === 'NO') cursor.expect('ACTION');
  return word === 'CASCADE' ? 'cascade' : 'restrict';
}
