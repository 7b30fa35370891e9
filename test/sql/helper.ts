import { readFileSync } from 'node:fs';
import { grammarOf, mysql } from '../../server/dialect/index.js';
import { parseStatement, printExpression } from '../../server/sql/index.js';
import { printQuery, printSource } from '../../server/sql/print/expression.js';

export const MYSQL_56 = grammarOf(mysql(50624));
export const MYSQL_57 = grammarOf(mysql(50729));
export const MYSQL_84 = grammarOf(mysql(80408));
export const MYSQL_97 = grammarOf(mysql(90704));

export const read = (sql, grammar = MYSQL_84) => parseStatement(sql, grammar);

export function expression(sql) {
  const statement = read(`DO ${sql}`);
  return statement.kind === 'do' ? statement.expressions[0] : statement;
}

export const column = (name) => ({ kind: 'column', name });
export const literal = (type, text) => ({ kind: 'literal', type, text });
export const repeat = (count, make, separator) => Array.from({ length: count }, (_, n) => make(n)).join(separator);

/** The lines of a fixture, without its comments. */
export function fixture(name) {
  const text = readFileSync(new URL(`../fixtures/sql/${name}`, import.meta.url), 'utf8');
  return text.split('\n').filter((line) => line && !line.startsWith('--'));
}

const EXPRESSION_KEYS =
  /^(where|value|default|onUpdate|condition|expressions?|by|count|offset|rows|tuples|text|column)$/;

function isUnset([name, value]) {
  if (value === false) return name !== 'nullable' && name !== 'readOnly';
  return value === undefined || (Array.isArray(value) && value.length === 0);
}

/** A tree on one line. Queries, tables and expressions are printed as SQL in «», and what is unset is left out. */
export function outline(node, key = '') {
  if (typeof node !== 'object') return String(node);
  if (Array.isArray(node)) return `[${node.map((item) => outline(item, key)).join(', ')}]`;
  if (key === 'query') return `«${printQuery(node)}»`;
  if (key === 'from' && node.kind) return `«${printSource(node)}»`;
  if (node.kind === 'call' || (node.kind && EXPRESSION_KEYS.test(key))) return `«${printExpression(node)}»`;
  const fields = Object.entries(node).filter((field) => !isUnset(field));
  return `{${fields.map(([name, value]) => (name === 'kind' ? value : `${name}: ${outline(value, name)}`)).join(', ')}}`;
}
