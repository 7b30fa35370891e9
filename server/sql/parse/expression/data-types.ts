import type { TypeSpecification } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import type { Cursor } from '../token-reader.js';

const NUMBERS = wordSet('tinyint smallint mediumint int bigint decimal float double year');
const TEXTS = wordSet('char varchar tinytext text mediumtext longtext enum set');
const WITH_LENGTH = wordSet('char varchar binary varbinary text blob bit time datetime timestamp vector');
const WITH_SCALE = wordSet('decimal float double');
const OTHERS = wordSet(`
  tinyblob mediumblob longblob date json geometry point linestring polygon multipoint multilinestring multipolygon
  geometrycollection
`);
const CAST_TARGETS = wordSet('binary char nchar date datetime time year decimal dec double float real json character');

/** Longer spellings come before their own beginnings. */
const SYNONYMS: [spelling: string, type: TypeSpecification][] = [
  ['INTEGER', { name: 'int' }],
  ['INT1', { name: 'tinyint' }],
  ['INT2', { name: 'smallint' }],
  ['INT3', { name: 'mediumint' }],
  ['INT4', { name: 'int' }],
  ['INT8', { name: 'bigint' }],
  ['MIDDLEINT', { name: 'mediumint' }],
  ['BOOL', { name: 'tinyint', length: 1 }],
  ['BOOLEAN', { name: 'tinyint', length: 1 }],
  ['DEC', { name: 'decimal' }],
  ['NUMERIC', { name: 'decimal' }],
  ['FIXED', { name: 'decimal' }],
  ['DOUBLE PRECISION', { name: 'double' }],
  ['REAL', { name: 'double' }],
  ['FLOAT4', { name: 'float' }],
  ['FLOAT8', { name: 'double' }],
  ['CHARACTER VARYING', { name: 'varchar' }],
  ['CHAR VARYING', { name: 'varchar' }],
  ['VARCHARACTER', { name: 'varchar' }],
  ['CHARACTER', { name: 'char' }],
  ['NVARCHAR', { name: 'varchar', charset: 'utf8mb3' }],
  ['NCHAR VARCHAR', { name: 'varchar', charset: 'utf8mb3' }],
  ['NCHAR VARYING', { name: 'varchar', charset: 'utf8mb3' }],
  ['NCHAR', { name: 'char', charset: 'utf8mb3' }],
  ['LONG VARBINARY', { name: 'mediumblob' }],
  ['LONG VARCHAR', { name: 'mediumtext' }],
  ['LONG', { name: 'mediumtext' }],
  ['GEOMCOLLECTION', { name: 'geometrycollection' }],
];

/** `FLOAT(p)` asks for p bits of precision. */
const FLOAT_PRECISION = 24;

export function readColumnType(cursor: Cursor): TypeSpecification {
  const type = readTypeName(cursor);
  readSize(cursor, type);
  if (NUMBERS.has(type.name)) readNumberAttributes(cursor, type);
  if (TEXTS.has(type.name)) readTextAttributes(cursor, type);
  return type;
}

export function readCastType(cursor: Cursor): TypeSpecification {
  const integer = cursor.acceptAny('SIGNED', 'UNSIGNED');
  if (integer) {
    cursor.acceptAny('INTEGER', 'INT');
    return { name: integer.toLowerCase() };
  }
  if (!CAST_TARGETS.has(cursor.token.keyword.toLowerCase())) throw cursor.error();
  return readColumnType(cursor);
}

function readTypeName(cursor: Cursor): TypeSpecification {
  const national = cursor.accept('NATIONAL') ? { charset: 'utf8mb3' } : {};
  const first = cursor.token.keyword;
  const synonym = SYNONYMS.find(([spelling]) => spelling.startsWith(first) && cursor.accept(...spelling.split(' ')));
  if (synonym) return { ...synonym[1], ...national };
  const name = first.toLowerCase();
  if (![NUMBERS, TEXTS, WITH_LENGTH, OTHERS].some((names) => names.has(name))) throw cursor.error();
  if (name === 'json') cursor.note('jsonType');
  cursor.take();
  return { name, ...national };
}

function readSize(cursor: Cursor, type: TypeSpecification): void {
  const { name } = type;
  if (name === 'enum' || name === 'set') {
    type.members = cursor.parenthesized(() => cursor.list(() => cursor.string()));
    return;
  }
  const required = name === 'varchar' || name === 'varbinary';
  if (!required && !(cursor.at('(') && (NUMBERS.has(name) || WITH_LENGTH.has(name)))) return;
  cursor.expect('(');
  const length = Number(cursor.digits());
  if (WITH_SCALE.has(name) && cursor.accept(',')) type.scale = Number(cursor.digits());
  cursor.expect(')');
  if (name === 'float' && type.scale === undefined) type.name = length > FLOAT_PRECISION ? 'double' : name;
  else type.length = length;
}

function readNumberAttributes(cursor: Cursor, type: TypeSpecification): void {
  while (cursor.atAny('SIGNED', 'UNSIGNED', 'ZEROFILL')) {
    const { keyword } = cursor.take();
    if (keyword !== 'SIGNED') type.unsigned = true;
    if (keyword === 'ZEROFILL') type.zerofill = true;
  }
}

function readTextAttributes(cursor: Cursor, type: TypeSpecification): void {
  for (;;) {
    if (cursor.accept('BINARY')) type.binary = true;
    else if (acceptCharsetKeyword(cursor)) type.charset = cursor.text().toLowerCase();
    else if (cursor.accept('ASCII')) type.charset = 'latin1';
    else if (cursor.accept('UNICODE')) type.charset = 'ucs2';
    else if (cursor.accept('BYTE')) type.charset = 'binary';
    else return;
  }
}

export function acceptCharsetKeyword(cursor: Cursor): boolean {
  return cursor.accept('CHARSET') || cursor.accept('CHARACTER', 'SET') || cursor.accept('CHAR', 'SET');
}
