import type { SelectItem } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import type { TokenReader } from '../token-reader.js';

export function readReturning(reader: TokenReader): { returning?: SelectItem[] } {
  return reader.has('returning') && reader.accept('RETURNING')
    ? { returning: reader.list(() => readItem(reader)) }
    : {};
}

function readItem(reader: TokenReader): SelectItem {
  if (reader.peek().keyword === '.' && reader.peek(2).keyword === '*') {
    reader.take();
    reader.take();
  }
  if (reader.accept('*')) return { kind: 'all' };
  const { start } = reader.token;
  const expression = readExpression(reader);
  const written = expression.kind === 'column' ? expression.name : reader.sql.slice(start, reader.previousEnd);
  const alias = reader.accept('AS') || reader.atName() ? reader.text() : undefined;
  return { kind: 'expression', expression, alias, label: alias ?? written };
}
