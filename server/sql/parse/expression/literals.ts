import type { Literal } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import type { Cursor } from '../token-reader.js';

const WORDS: Record<string, Literal> = {
  NULL: { kind: 'literal', type: 'null', text: 'NULL' },
  TRUE: { kind: 'literal', type: 'boolean', text: 'TRUE' },
  FALSE: { kind: 'literal', type: 'boolean', text: 'FALSE' },
};

const TEMPORAL_TYPES: Record<string, Literal['type']> = { DATE: 'date', TIME: 'time', TIMESTAMP: 'timestamp' };

const CHARACTER_SETS = wordSet(`
  armscii8 ascii big5 binary cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 cp932 dec8 eucjpms euckr gb18030 gb2312 gbk
  geostd8 greek hebrew hp8 keybcs2 koi8r koi8u latin1 latin2 latin5 latin7 macce macroman sjis swe7 tis620 ucs2 ujis
  utf16 utf16le utf32 utf8 utf8mb3 utf8mb4
`);

export function stringLiteral(text: string): Literal {
  return { kind: 'literal', type: 'string', text };
}

/** Takes nothing unless a literal comes next. */
export function readLiteral(cursor: Cursor): Literal | undefined {
  const { kind } = cursor.token;
  switch (kind) {
    case 'integer':
    case 'decimal':
    case 'float':
    case 'hex':
    case 'bit':
      return { kind: 'literal', type: kind, text: cursor.take().value };
    case 'string':
      return readAdjacentStrings(cursor);
    case 'word':
      return readWordLiteral(cursor);
    default:
      return readSignedNumber(cursor);
  }
}

function readSignedNumber(cursor: Cursor): Literal | undefined {
  if (!cursor.atAny('-', '+')) return undefined;
  const type = cursor.peek().kind;
  if (type !== 'integer' && type !== 'decimal' && type !== 'float') return undefined;
  const sign = cursor.take().keyword === '-' ? '-' : '';
  return { kind: 'literal', type, text: sign + cursor.take().value };
}

function readAdjacentStrings(cursor: Cursor): Literal {
  let text = '';
  while (cursor.token.kind === 'string') text += cursor.take().value;
  return stringLiteral(text);
}

function readWordLiteral(cursor: Cursor): Literal | undefined {
  const { keyword, end } = cursor.token;
  const constant = WORDS[keyword];
  if (constant) {
    cursor.take();
    return constant;
  }
  const next = cursor.peek();
  if (next.kind !== 'string' && next.kind !== 'hex' && next.kind !== 'bit') return undefined;
  const temporal = TEMPORAL_TYPES[keyword];
  if (temporal) {
    cursor.take();
    return { kind: 'literal', type: temporal, text: cursor.string() };
  }
  const charset = keyword === 'N' && cursor.sql[end] === "'" ? 'utf8mb3' : introducedCharset(keyword);
  if (!charset) return undefined;
  cursor.take();
  const literal = readLiteral(cursor);
  return literal && { ...literal, charset };
}

function introducedCharset(keyword: string): string | undefined {
  const charset = keyword.slice(1).toLowerCase();
  return keyword.startsWith('_') && CHARACTER_SETS.has(charset) ? charset : undefined;
}
