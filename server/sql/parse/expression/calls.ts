import type { Aggregate, AggregateName, Expression } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { readOrderBy } from '../query/clauses.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readCastType } from './data-types.js';
import { readExpression } from './expressions.js';
import { stringLiteral } from './literals.js';
import { readColumn } from './operands.js';
import { readWindowFunction, withWindow } from './windows.js';

const AGGREGATES: AggregateName[] = [
  'COUNT',
  'SUM',
  'AVG',
  'MIN',
  'MAX',
  'GROUP_CONCAT',
  'BIT_AND',
  'BIT_OR',
  'BIT_XOR',
  'JSON_ARRAYAGG',
  'JSON_OBJECTAGG',
  'STDDEV_POP',
  'STDDEV_SAMP',
  'VAR_POP',
  'VAR_SAMP',
];
const AGGREGATE_SYNONYMS: Record<string, AggregateName> = {
  STD: 'STDDEV_POP',
  STDDEV: 'STDDEV_POP',
  VARIANCE: 'VAR_POP',
};
const OTHER_AGGREGATES = wordSet('ST_COLLECT GROUPING');

const UNREAD_SYNTAX = wordSet('GET_FORMAT WEIGHT_STRING');
const WITHOUT_BRACKETS = wordSet(
  'CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER LOCALTIME LOCALTIMESTAMP UTC_DATE UTC_TIME UTC_TIMESTAMP',
);
const RESERVED_NAMES = wordSet('DATABASE IF INSERT INTERVAL LEFT MOD REPEAT REPLACE RIGHT ROW SCHEMA');
const UNITS = wordSet(`
  MICROSECOND SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR SECOND_MICROSECOND MINUTE_MICROSECOND MINUTE_SECOND
  HOUR_MICROSECOND HOUR_SECOND HOUR_MINUTE DAY_MICROSECOND DAY_SECOND DAY_MINUTE DAY_HOUR YEAR_MONTH
`);

/** Each reads what stands between the brackets of a function whose arguments are no plain list. */
const SPECIAL_ARGUMENTS: Record<string, (reader: TokenReader, name: string) => Expression> = {
  CAST: readCast,
  CONVERT: readConvert,
  CHAR: readChar,
  TRIM: readTrim,
  SUBSTRING: readSubstring,
  SUBSTR: readSubstring,
  MID: readSubstring,
  POSITION: readPosition,
  JSON_VALUE: readJsonValue,
  EXTRACT: readExtract,
  TIMESTAMPADD: readUnitFirst,
  TIMESTAMPDIFF: readUnitFirst,
  VALUES: (reader) => ({ kind: 'inserted-value', column: readColumn(reader) }),
  DEFAULT: (reader) => ({ kind: 'default', column: readColumn(reader) }),
};

function call(name: string, ...args: Expression[]): Expression {
  return { kind: 'call', name, args };
}

/** Takes the name of a call whose arguments the library can read, and says what to make of them. */
export function liftCallName(reader: TokenReader): ((args: Expression[]) => Expression) | undefined {
  const { keyword } = reader.token;
  if (reader.peek().keyword === '.' && reader.peek(3).keyword === '(') {
    const { database, name } = reader.tableName();
    return (args) => ({ kind: 'call', name: name.toUpperCase(), args, database });
  }
  if (reader.peek().keyword !== '(') return undefined;
  if (!reader.atName() && !RESERVED_NAMES.has(keyword) && !WITHOUT_BRACKETS.has(keyword)) return undefined;
  const name = reader.take().value.toUpperCase();
  return name === 'ROW' ? (items) => ({ kind: 'row', items }) : (args) => ({ kind: 'call', name, args });
}

/** A call that has syntax of its own. Takes nothing unless one comes next. */
export function readSpecialCall(reader: TokenReader): Expression | undefined {
  const { kind, keyword } = reader.token;
  if (kind !== 'word') return undefined;
  if (keyword === 'MATCH') throw unmodelled('full-text search');
  if (keyword === 'INTERVAL' && !atIntervalFunction(reader)) return readInterval(reader);
  if (reader.peek().keyword !== '(') return WITHOUT_BRACKETS.has(keyword) ? call(reader.take().keyword) : undefined;
  const window = readWindowFunction(reader);
  if (window) return window;
  if (OTHER_AGGREGATES.has(keyword) || UNREAD_SYNTAX.has(keyword)) throw unmodelled(`the function ${keyword}`);
  const aggregate =
    keyword in AGGREGATE_SYNONYMS ? AGGREGATE_SYNONYMS[reader.take().keyword] : reader.acceptAny(...AGGREGATES);
  if (aggregate)
    return withWindow(
      reader,
      reader.parenthesized(() => readAggregate(reader, aggregate)),
    );
  const read = SPECIAL_ARGUMENTS[keyword];
  if (!read) return undefined;
  reader.take();
  return reader.parenthesized(() => read(reader, keyword));
}

/** `INTERVAL(n, 1, 10)` has a comma, which `INTERVAL (n + 1) DAY` has not. */
function atIntervalFunction(reader: TokenReader): boolean {
  let depth = 0;
  for (let distance = 1; ; distance++) {
    const { kind, keyword } = reader.peek(distance);
    if (keyword === '(') depth++;
    else if (keyword === ')') depth--;
    else if (keyword === ',' && depth === 1) return true;
    if (depth <= 0 || kind === 'end') return false;
  }
}

function readInterval(reader: TokenReader): Expression {
  reader.take();
  return { kind: 'interval', amount: readExpression(reader), unit: readUnit(reader) };
}

function readUnit(reader: TokenReader): string {
  const unit = reader.token.keyword.replace(/^SQL_TSI_/, '');
  if (!UNITS.has(unit)) throw reader.error();
  reader.take();
  return unit;
}

function readAggregate(reader: TokenReader, name: AggregateName): Aggregate {
  const distinct = reader.acceptAny('DISTINCT', 'ALL') === 'DISTINCT';
  if (name === 'COUNT' && !distinct && reader.accept('*')) return { kind: 'aggregate', name, args: [], distinct };
  const several = name === 'GROUP_CONCAT' || name === 'JSON_OBJECTAGG' || (name === 'COUNT' && distinct);
  const args = several ? reader.list(() => readExpression(reader)) : [readExpression(reader)];
  if (name !== 'GROUP_CONCAT') return { kind: 'aggregate', name, args, distinct };
  const orderBy = reader.at('ORDER') ? readOrderBy(reader) : undefined;
  const separator = reader.accept('SEPARATOR') ? reader.string() : undefined;
  return { kind: 'aggregate', name, args, distinct, orderBy, separator };
}

function readCast(reader: TokenReader): Expression {
  const operand = readExpression(reader);
  if (reader.at('AT', 'TIME')) throw unmodelled('CAST with AT TIME ZONE');
  reader.expect('AS');
  const type = readCastType(reader);
  if (reader.at('ARRAY')) reader.note('multiValuedIndexes');
  if (reader.accept('ARRAY')) type.array = true;
  return { kind: 'cast', operand, type };
}

function readConvert(reader: TokenReader): Expression {
  const operand = readExpression(reader);
  if (reader.at('USING')) return readUsing(reader, operand);
  reader.expect(',');
  return { kind: 'cast', operand, type: readCastType(reader) };
}

function readChar(reader: TokenReader, name: string): Expression {
  const bytes: Expression = { kind: 'call', name, args: reader.list(() => readExpression(reader)) };
  return reader.at('USING') ? readUsing(reader, bytes) : bytes;
}

function readUsing(reader: TokenReader, operand: Expression): Expression {
  reader.take();
  const charset = reader.text().toLowerCase();
  return { kind: 'cast', operand, type: charset === 'binary' ? { name: 'binary' } : { name: 'char', charset } };
}

function readTrim(reader: TokenReader, name: string): Expression {
  const side = reader.acceptAny('LEADING', 'TRAILING', 'BOTH');
  const first = side && reader.at('FROM') ? stringLiteral(' ') : readExpression(reader);
  if (!side && !reader.at('FROM')) return call(name, first);
  reader.expect('FROM');
  return call(name, readExpression(reader), first, stringLiteral(side ?? 'BOTH'));
}

function readSubstring(reader: TokenReader, name: string): Expression {
  const text = readExpression(reader);
  const beforeLength = reader.expectAny('FROM', ',') === 'FROM' ? 'FOR' : ',';
  const start = readExpression(reader);
  return reader.accept(beforeLength) ? call(name, text, start, readExpression(reader)) : call(name, text, start);
}

function readPosition(reader: TokenReader): Expression {
  const needle = readExpression(reader, 'IN');
  reader.expect('IN');
  return call('LOCATE', needle, readExpression(reader));
}

function readJsonValue(reader: TokenReader, name: string): Expression {
  const document = readExpression(reader);
  reader.expect(',');
  const operand = call(name, document, readExpression(reader));
  const type = reader.accept('RETURNING') ? readCastType(reader) : undefined;
  if (reader.atAny('NULL', 'ERROR', 'DEFAULT')) throw unmodelled('JSON_VALUE with ON EMPTY or ON ERROR');
  if (type?.name === 'json') throw unmodelled('JSON_VALUE returning JSON');
  return type ? { kind: 'cast', operand, type } : operand;
}

function readExtract(reader: TokenReader, name: string): Expression {
  const unit = stringLiteral(readUnit(reader));
  reader.expect('FROM');
  return call(name, unit, readExpression(reader));
}

function readUnitFirst(reader: TokenReader, name: string): Expression {
  const unit = stringLiteral(readUnit(reader));
  reader.expect(',');
  const first = readExpression(reader);
  reader.expect(',');
  return call(name, unit, first, readExpression(reader));
}
