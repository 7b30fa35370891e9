import type { ColumnReference, Expression } from '../../ast/index.js';
import { readSubquery } from '../query/queries.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readLiteral, stringLiteral } from './literals.js';

/** An operand that the library never sees: a literal, a variable, a placeholder, a subquery or a column. */
export function readOperand(reader: TokenReader): Expression {
  const literal = readLiteral(reader);
  if (literal) return literal;
  const { kind } = reader.token;
  if (kind === 'placeholder') return readPlaceholder(reader);
  if (kind === 'user-variable') return { kind, name: reader.userVariable() };
  if (kind === 'system-variable') {
    const { name, scope } = readSystemVariable(reader);
    return { kind, name, global: scope === 'global' };
  }
  if (reader.at('(')) return { kind: 'subquery', query: readSubquery(reader) };
  if (reader.accept('EXISTS')) return { kind: 'exists', query: readSubquery(reader) };
  if (reader.at('{')) throw unmodelled('ODBC escapes in braces');
  const { start } = reader.token;
  const written = readColumn(reader);
  const column = reader.program?.resolve(written, start) ?? written;
  return reader.atAny('->', '->>') ? readJsonArrow(reader, column) : column;
}

export function readPlaceholder(reader: TokenReader): Expression {
  const { value } = reader.take();
  const positional = value === '?';
  return { kind: 'placeholder', name: positional ? reader.nextPlaceholderName() : value.slice(1), positional };
}

/** `@@name` or `@@scope.name`, in lower case. */
export function readSystemVariable(reader: TokenReader): { name: string; scope?: string } {
  const text = reader.take().value.toLowerCase();
  const [prefix = '', scope] = /^(global|session|local|persist|persist_only)\./.exec(text) ?? [];
  return { name: text.slice(prefix.length) || reader.name().toLowerCase(), scope };
}

export function readColumn(reader: TokenReader): ColumnReference {
  const first = reader.name();
  if (!reader.accept('.')) return { kind: 'column', name: first };
  const second = reader.name();
  if (!reader.accept('.')) return { kind: 'column', table: first, name: second };
  return { kind: 'column', database: first, table: second, name: reader.name() };
}

function readJsonArrow(reader: TokenReader, column: Expression): Expression {
  reader.note('jsonArrows', reader.token.start + 1);
  const unquote = reader.take().keyword === '->>';
  const extract: Expression = { kind: 'call', name: 'JSON_EXTRACT', args: [column, stringLiteral(reader.string())] };
  return unquote ? { kind: 'call', name: 'JSON_UNQUOTE', args: [extract] } : extract;
}
