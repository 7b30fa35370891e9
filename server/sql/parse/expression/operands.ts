import type { ColumnReference, Expression } from '../../ast/index.js';
import { readSubquery } from '../query/queries.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readLiteral, stringLiteral } from './literals.js';

/** An operand that the library never sees: a literal, a variable, a placeholder, a subquery or a column. */
export function readOperand(cursor: Cursor): Expression {
  const literal = readLiteral(cursor);
  if (literal) return literal;
  const { kind } = cursor.token;
  if (kind === 'placeholder') return readPlaceholder(cursor);
  if (kind === 'user-variable') return { kind, name: cursor.userVariable() };
  if (kind === 'system-variable') {
    const { name, scope } = readSystemVariable(cursor);
    return { kind, name, global: scope === 'global' };
  }
  if (cursor.at('(')) return { kind: 'subquery', query: readSubquery(cursor) };
  if (cursor.accept('EXISTS')) return { kind: 'exists', query: readSubquery(cursor) };
  if (cursor.at('{')) throw unmodelled('ODBC escapes in braces');
  const column = readColumn(cursor);
  if (cursor.at('(')) throw unmodelled('stored functions');
  return cursor.atAny('->', '->>') ? readJsonArrow(cursor, column) : column;
}

export function readPlaceholder(cursor: Cursor): Expression {
  const { value } = cursor.take();
  const positional = value === '?';
  return { kind: 'placeholder', name: positional ? cursor.nextPlaceholderName() : value.slice(1), positional };
}

/** `@@name` or `@@scope.name`, in lower case. */
export function readSystemVariable(cursor: Cursor): { name: string; scope?: string } {
  const text = cursor.take().value.toLowerCase();
  const [prefix = '', scope] = /^(global|session|local|persist|persist_only)\./.exec(text) ?? [];
  return { name: text.slice(prefix.length) || cursor.name().toLowerCase(), scope };
}

export function readColumn(cursor: Cursor): ColumnReference {
  const first = cursor.name();
  if (!cursor.accept('.')) return { kind: 'column', name: first };
  const second = cursor.name();
  if (!cursor.accept('.')) return { kind: 'column', table: first, name: second };
  return { kind: 'column', database: first, table: second, name: cursor.name() };
}

function readJsonArrow(cursor: Cursor, column: ColumnReference): Expression {
  cursor.note('jsonType', cursor.token.start + 1);
  const unquote = cursor.take().keyword === '->>';
  const extract: Expression = { kind: 'call', name: 'JSON_EXTRACT', args: [column, stringLiteral(cursor.string())] };
  return unquote ? { kind: 'call', name: 'JSON_UNQUOTE', args: [extract] } : extract;
}
