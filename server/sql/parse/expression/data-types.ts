import type { TypeSpecification } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import type { TokenReader } from '../token-reader.js';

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

/** These are held as their text. */
const ADDRESS_LENGTHS = { UUID: 36, INET4: 15, INET6: 45 };

/** `FLOAT(p)` asks for p bits of precision. */
const FLOAT_PRECISION = 24;

export function readColumnType(reader: TokenReader): TypeSpecification {
  const type = readTypeName(reader);
  if (type.charset === 'ascii') return type;
  readSize(reader, type);
  if (NUMBERS.has(type.name)) readNumberAttributes(reader, type);
  if (TEXTS.has(type.name)) readTextAttributes(reader, type);
  return type;
}

export function readCastType(reader: TokenReader): TypeSpecification {
  const integer = reader.acceptAny('SIGNED', 'UNSIGNED');
  if (integer) {
    reader.acceptAny('INTEGER', 'INT');
    return { name: integer.toLowerCase() };
  }
  if (!CAST_TARGETS.has(reader.token.keyword.toLowerCase())) throw reader.error();
  return readColumnType(reader);
}

function readTypeName(reader: TokenReader): TypeSpecification {
  const national = reader.accept('NATIONAL') ? { charset: 'utf8mb3' } : {};
  const first = reader.token.keyword;
  const synonym = SYNONYMS.find(([spelling]) => spelling.startsWith(first) && reader.accept(...spelling.split(' ')));
  if (synonym) return { ...synonym[1], ...national };
  const address = reader.has('addressTypes') && reader.acceptAny('UUID', 'INET4', 'INET6');
  if (address) return { name: 'varchar', length: ADDRESS_LENGTHS[address], charset: 'ascii' };
  const name = first.toLowerCase();
  if (![NUMBERS, TEXTS, WITH_LENGTH, OTHERS].some((names) => names.has(name))) throw reader.error();
  if (name === 'json') reader.note('jsonType');
  reader.take();
  return { name, ...national };
}

function readSize(reader: TokenReader, type: TypeSpecification): void {
  const { name } = type;
  if (name === 'enum' || name === 'set') {
    type.members = reader.parenthesized(() => reader.list(() => reader.string()));
    return;
  }
  const required = name === 'varchar' || name === 'varbinary';
  if (!required && !(reader.at('(') && (NUMBERS.has(name) || WITH_LENGTH.has(name)))) return;
  reader.expect('(');
  const length = Number(reader.digits());
  if (WITH_SCALE.has(name) && reader.accept(',')) type.scale = Number(reader.digits());
  reader.expect(')');
  if (name === 'float' && type.scale === undefined) type.name = length > FLOAT_PRECISION ? 'double' : name;
  else type.length = length;
}

function readNumberAttributes(reader: TokenReader, type: TypeSpecification): void {
  while (reader.atAny('SIGNED', 'UNSIGNED', 'ZEROFILL')) {
    const { keyword } = reader.take();
    if (keyword !== 'SIGNED') type.unsigned = true;
    if (keyword === 'ZEROFILL') type.zerofill = true;
  }
}

function readTextAttributes(reader: TokenReader, type: TypeSpecification): void {
  for (;;) {
    if (reader.accept('BINARY')) type.binary = true;
    else if (acceptCharsetKeyword(reader)) type.charset = reader.text().toLowerCase();
    else if (reader.accept('ASCII')) type.charset = 'latin1';
    else if (reader.accept('UNICODE')) type.charset = 'ucs2';
    else if (reader.accept('BYTE')) type.charset = 'binary';
    else return;
  }
}

export function acceptCharsetKeyword(reader: TokenReader): boolean {
  return reader.accept('CHARSET') || reader.accept('CHARACTER', 'SET') || reader.accept('CHAR', 'SET');
}
