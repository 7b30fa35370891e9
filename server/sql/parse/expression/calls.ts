import type { AggregateName, Expression } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { readOrderBy } from '../query/clauses.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readCastType } from './data-types.js';
import { readExpression } from './expressions.js';
import { stringLiteral } from './literals.js';
import { readColumn } from './operands.js';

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
];
const OTHER_AGGREGATES = wordSet('STD STDDEV STDDEV_POP STDDEV_SAMP VARIANCE VAR_POP VAR_SAMP ST_COLLECT GROUPING');
const WINDOW_FUNCTIONS = wordSet(
  'CUME_DIST DENSE_RANK FIRST_VALUE LAG LAST_VALUE LEAD NTH_VALUE NTILE PERCENT_RANK RANK ROW_NUMBER',
);
const UNREAD_SYNTAX = wordSet('GET_FORMAT JSON_VALUE WEIGHT_STRING');
const WITHOUT_BRACKETS = wordSet(
  'CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER LOCALTIME LOCALTIMESTAMP UTC_DATE UTC_TIME UTC_TIMESTAMP',
);
const RESERVED_NAMES = wordSet('DATABASE IF INSERT INTERVAL LEFT MOD REPEAT REPLACE RIGHT ROW SCHEMA');
const UNITS = wordSet(`
  MICROSECOND SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR SECOND_MICROSECOND MINUTE_MICROSECOND MINUTE_SECOND
  HOUR_MICROSECOND HOUR_SECOND HOUR_MINUTE DAY_MICROSECOND DAY_SECOND DAY_MINUTE DAY_HOUR YEAR_MONTH
`);

/** Each reads what stands between the brackets of a function whose arguments are no plain list. */
const SPECIAL_ARGUMENTS: Record<string, (cursor: Cursor, name: string) => Expression> = {
  CAST: readCast,
  CONVERT: readConvert,
  CHAR: readChar,
  TRIM: readTrim,
  SUBSTRING: readSubstring,
  SUBSTR: readSubstring,
  MID: readSubstring,
  POSITION: readPosition,
  EXTRACT: readExtract,
  TIMESTAMPADD: readUnitFirst,
  TIMESTAMPDIFF: readUnitFirst,
  VALUES: (cursor) => ({ kind: 'inserted-value', column: readColumn(cursor) }),
  DEFAULT: (cursor) => ({ kind: 'default', column: readColumn(cursor) }),
};

function call(name: string, ...args: Expression[]): Expression {
  return { kind: 'call', name, args };
}

/** Takes the name of a call whose arguments the library can read, and says what to make of them. */
export function liftCallName(cursor: Cursor): ((args: Expression[]) => Expression) | undefined {
  const { keyword } = cursor.token;
  if (cursor.peek().keyword !== '(') return undefined;
  if (!cursor.atName() && !RESERVED_NAMES.has(keyword) && !WITHOUT_BRACKETS.has(keyword)) return undefined;
  const name = cursor.take().value.toUpperCase();
  return name === 'ROW' ? (items) => ({ kind: 'row', items }) : (args) => ({ kind: 'call', name, args });
}

/** A call that has syntax of its own. Takes nothing unless one comes next. */
export function readSpecialCall(cursor: Cursor): Expression | undefined {
  const { kind, keyword } = cursor.token;
  if (kind !== 'word') return undefined;
  if (keyword === 'MATCH') throw unmodelled('full-text search');
  if (keyword === 'INTERVAL' && !atIntervalFunction(cursor)) return readInterval(cursor);
  if (cursor.peek().keyword !== '(') return WITHOUT_BRACKETS.has(keyword) ? call(cursor.take().keyword) : undefined;
  if (WINDOW_FUNCTIONS.has(keyword) && cursor.has('windows')) throw unmodelled('window functions');
  if (OTHER_AGGREGATES.has(keyword) || UNREAD_SYNTAX.has(keyword)) throw unmodelled(`the function ${keyword}`);
  const aggregate = cursor.acceptAny(...AGGREGATES);
  if (aggregate) return cursor.parenthesized(() => readAggregate(cursor, aggregate));
  const read = SPECIAL_ARGUMENTS[keyword];
  if (!read) return undefined;
  cursor.take();
  return cursor.parenthesized(() => read(cursor, keyword));
}

export function refuseWindow(cursor: Cursor): void {
  if (cursor.at('OVER') && cursor.has('windows')) throw unmodelled('window functions');
}

/** `INTERVAL(n, 1, 10)` has a comma, which `INTERVAL (n + 1) DAY` has not. */
function atIntervalFunction(cursor: Cursor): boolean {
  let depth = 0;
  for (let distance = 1; ; distance++) {
    const { kind, keyword } = cursor.peek(distance);
    if (keyword === '(') depth++;
    else if (keyword === ')') depth--;
    else if (keyword === ',' && depth === 1) return true;
    if (depth <= 0 || kind === 'end') return false;
  }
}

function readInterval(cursor: Cursor): Expression {
  cursor.take();
  return { kind: 'interval', amount: readExpression(cursor), unit: readUnit(cursor) };
}

function readUnit(cursor: Cursor): string {
  const unit = cursor.token.keyword.replace(/^SQL_TSI_/, '');
  if (!UNITS.has(unit)) throw cursor.error();
  cursor.take();
  return unit;
}

function readAggregate(cursor: Cursor, name: AggregateName): Expression {
  const distinct = cursor.acceptAny('DISTINCT', 'ALL') === 'DISTINCT';
  if (name === 'COUNT' && !distinct && cursor.accept('*')) return { kind: 'aggregate', name, args: [], distinct };
  const several = name === 'GROUP_CONCAT' || name === 'JSON_OBJECTAGG' || (name === 'COUNT' && distinct);
  const args = several ? cursor.list(() => readExpression(cursor)) : [readExpression(cursor)];
  if (name !== 'GROUP_CONCAT') return { kind: 'aggregate', name, args, distinct };
  const orderBy = cursor.at('ORDER') ? readOrderBy(cursor) : undefined;
  const separator = cursor.accept('SEPARATOR') ? cursor.string() : undefined;
  return { kind: 'aggregate', name, args, distinct, orderBy, separator };
}

function readCast(cursor: Cursor): Expression {
  const operand = readExpression(cursor);
  if (cursor.at('AT', 'TIME')) throw unmodelled('CAST with AT TIME ZONE');
  cursor.expect('AS');
  const type = readCastType(cursor);
  if (cursor.at('ARRAY')) throw unmodelled('multi-valued indexes');
  return { kind: 'cast', operand, type };
}

function readConvert(cursor: Cursor): Expression {
  const operand = readExpression(cursor);
  if (cursor.at('USING')) return readUsing(cursor, operand);
  cursor.expect(',');
  return { kind: 'cast', operand, type: readCastType(cursor) };
}

function readChar(cursor: Cursor, name: string): Expression {
  const bytes: Expression = { kind: 'call', name, args: cursor.list(() => readExpression(cursor)) };
  return cursor.at('USING') ? readUsing(cursor, bytes) : bytes;
}

function readUsing(cursor: Cursor, operand: Expression): Expression {
  cursor.take();
  const charset = cursor.text().toLowerCase();
  return { kind: 'cast', operand, type: charset === 'binary' ? { name: 'binary' } : { name: 'char', charset } };
}

function readTrim(cursor: Cursor, name: string): Expression {
  const side = cursor.acceptAny('LEADING', 'TRAILING', 'BOTH');
  const first = side && cursor.at('FROM') ? stringLiteral(' ') : readExpression(cursor);
  if (!side && !cursor.at('FROM')) return call(name, first);
  cursor.expect('FROM');
  return call(name, readExpression(cursor), first, stringLiteral(side ?? 'BOTH'));
}

function readSubstring(cursor: Cursor, name: string): Expression {
  const text = readExpression(cursor);
  const beforeLength = cursor.expectAny('FROM', ',') === 'FROM' ? 'FOR' : ',';
  const start = readExpression(cursor);
  return cursor.accept(beforeLength) ? call(name, text, start, readExpression(cursor)) : call(name, text, start);
}

function readPosition(cursor: Cursor): Expression {
  const needle = readExpression(cursor, 'IN');
  cursor.expect('IN');
  return call('LOCATE', needle, readExpression(cursor));
}

function readExtract(cursor: Cursor, name: string): Expression {
  const unit = stringLiteral(readUnit(cursor));
  cursor.expect('FROM');
  return call(name, unit, readExpression(cursor));
}

function readUnitFirst(cursor: Cursor, name: string): Expression {
  const unit = stringLiteral(readUnit(cursor));
  cursor.expect(',');
  const first = readExpression(cursor);
  cursor.expect(',');
  return call(name, unit, first, readExpression(cursor));
}
