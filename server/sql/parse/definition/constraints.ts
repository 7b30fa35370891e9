import type {
  CheckSpecification,
  ConstraintSpecification,
  ForeignKeySpecification,
  IndexSpecification,
  KeyPartSpecification,
  ReferentialAction,
} from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import type { TokenReader } from '../token-reader.js';

const INDEX_TYPES = { UNIQUE: 'unique', FULLTEXT: 'fulltext', SPATIAL: 'spatial' } as const;

export function atConstraint(reader: TokenReader): boolean {
  return reader.atAny('CONSTRAINT', 'PRIMARY', 'UNIQUE', 'KEY', 'INDEX', 'FULLTEXT', 'SPATIAL', 'FOREIGN', 'CHECK');
}

export function readTableConstraint(reader: TokenReader): ConstraintSpecification {
  const symbol = reader.accept('CONSTRAINT') ? optionalName(reader) : undefined;
  if (reader.at('CHECK')) return readCheck(reader, symbol);
  if (reader.accept('FOREIGN')) {
    reader.expect('KEY');
    return { name: symbol, indexName: optionalName(reader), columns: reader.names(), ...readReferences(reader) };
  }
  if (reader.accept('PRIMARY')) {
    reader.expect('KEY');
    optionalName(reader);
    return readIndexBody(reader, 'primary', undefined);
  }
  const type = readIndexType(reader);
  if (!reader.acceptAny('KEY', 'INDEX') && type === 'plain') throw reader.error();
  return readIndexBody(reader, type, optionalName(reader) ?? symbol);
}

/** IF EXISTS or IF NOT EXISTS, where only MariaDB has them. */
export function acceptCondition(reader: TokenReader): boolean {
  return (
    reader.has('conditionalDefinitions') && (reader.accept('IF', 'EXISTS') || reader.accept('IF', 'NOT', 'EXISTS'))
  );
}

function optionalName(reader: TokenReader): string | undefined {
  acceptCondition(reader);
  return reader.atName() ? reader.name() : undefined;
}

export function readIndexType(reader: TokenReader): IndexSpecification['type'] {
  const word = reader.acceptAny('UNIQUE', 'FULLTEXT', 'SPATIAL');
  return word ? INDEX_TYPES[word] : 'plain';
}

/** InnoDB builds a B-tree whichever is asked for. */
export function skipIndexAlgorithm(reader: TokenReader): boolean {
  if (!reader.acceptAny('USING', 'TYPE')) return false;
  reader.expectAny('BTREE', 'HASH', 'RTREE');
  return true;
}

/** The key parts, and the options round them. */
export function readIndexBody(
  reader: TokenReader,
  type: IndexSpecification['type'],
  name: string | undefined,
): IndexSpecification {
  skipIndexAlgorithm(reader);
  const parts = reader.parenthesized(() => reader.list(() => readKeyPart(reader)));
  let invisible = false;
  for (;;) {
    if (reader.atAny('VISIBLE', 'INVISIBLE')) invisible = readInvisible(reader);
    else if (!skipIndexOption(reader)) return { kind: 'index', type, name, parts, invisible };
  }
}

export function readInvisible(reader: TokenReader): boolean {
  reader.note('invisibleIndexes');
  return reader.expectAny('VISIBLE', 'INVISIBLE') === 'INVISIBLE';
}

function skipIndexOption(reader: TokenReader): boolean {
  if (reader.accept('COMMENT')) reader.string();
  else if (reader.accept('WITH', 'PARSER')) reader.name();
  else if (reader.acceptAny('KEY_BLOCK_SIZE', 'ENGINE_ATTRIBUTE', 'SECONDARY_ENGINE_ATTRIBUTE')) {
    reader.accept('=');
    if (reader.token.kind === 'integer') reader.take();
    else reader.string();
  } else return skipIndexAlgorithm(reader);
  return true;
}

function readKeyPart(reader: TokenReader): KeyPartSpecification {
  const functional = reader.at('(');
  if (functional) reader.note('functionalIndexes');
  const source = functional ? reader.parenthesized(() => readExpression(reader)) : reader.name();
  const prefixLength = !functional && reader.at('(') ? Number(reader.parenthesized(() => reader.digits())) : undefined;
  return { source, prefixLength, descending: reader.acceptAny('ASC', 'DESC') === 'DESC' };
}

export function readCheck(reader: TokenReader, name: string | undefined): CheckSpecification {
  reader.expect('CHECK');
  const condition = reader.parenthesized(() => readExpression(reader));
  const enforced = !reader.has('enforcedChecks') || reader.accept('ENFORCED') || !reader.accept('NOT', 'ENFORCED');
  return { kind: 'check', name, condition, enforced };
}

export function readReferences(reader: TokenReader): Omit<ForeignKeySpecification, 'columns'> {
  reader.expect('REFERENCES');
  const parent = reader.tableName();
  const parentColumns = reader.at('(') ? reader.names() : [];
  if (reader.accept('MATCH')) reader.expectAny('FULL', 'PARTIAL', 'SIMPLE');
  const actions: Record<'DELETE' | 'UPDATE', ReferentialAction> = { DELETE: 'restrict', UPDATE: 'restrict' };
  while (reader.accept('ON')) actions[reader.expectAny('DELETE', 'UPDATE')] = readAction(reader);
  return { kind: 'foreign-key', parent, parentColumns, onDelete: actions.DELETE, onUpdate: actions.UPDATE };
}

/** InnoDB treats NO ACTION and SET DEFAULT as RESTRICT. */
function readAction(reader: TokenReader): ReferentialAction {
  const word = reader.expectAny('CASCADE', 'RESTRICT', 'SET', 'NO');
  if (word === 'SET') return reader.expectAny('NULL', 'DEFAULT') === 'NULL' ? 'set-null' : 'restrict';
  if (word === 'NO') reader.expect('ACTION');
  return word === 'CASCADE' ? 'cascade' : 'restrict';
}
