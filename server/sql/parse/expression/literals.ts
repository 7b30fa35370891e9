import type { Literal } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import type { TokenReader } from '../token-reader.js';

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
export function readLiteral(reader: TokenReader): Literal | undefined {
  const { kind } = reader.token;
  switch (kind) {
    case 'integer':
    case 'decimal':
    case 'float':
    case 'hex':
    case 'bit':
      return { kind: 'literal', type: kind, text: reader.take().value };
    case 'string':
      return readAdjacentStrings(reader);
    case 'word':
      return readWordLiteral(reader);
    default:
      return readSignedNumber(reader);
  }
}

function readSignedNumber(reader: TokenReader): Literal | undefined {
  if (!reader.atAny('-', '+')) return undefined;
  const type = reader.peek().kind;
  if (type !== 'integer' && type !== 'decimal' && type !== 'float') return undefined;
  const sign = reader.take().keyword === '-' ? '-' : '';
  return { kind: 'literal', type, text: sign + reader.take().value };
}

function readAdjacentStrings(reader: TokenReader): Literal {
  let text = '';
  while (reader.token.kind === 'string') text += reader.take().value;
  return stringLiteral(text);
}

function readWordLiteral(reader: TokenReader): Literal | undefined {
  const { keyword, end } = reader.token;
  const constant = WORDS[keyword];
  if (constant) {
    reader.take();
    return constant;
  }
  const next = reader.peek();
  if (next.kind !== 'string' && next.kind !== 'hex' && next.kind !== 'bit') return undefined;
  const temporal = TEMPORAL_TYPES[keyword];
  if (temporal) {
    reader.take();
    return { kind: 'literal', type: temporal, text: reader.string() };
  }
  const charset = keyword === 'N' && reader.sql[end] === "'" ? 'utf8mb3' : introducedCharset(keyword);
  if (!charset) return undefined;
  reader.take();
  const literal = readLiteral(reader);
  return literal && { ...literal, charset };
}

function introducedCharset(keyword: string): string | undefined {
  const charset = keyword.slice(1).toLowerCase();
  return keyword.startsWith('_') && CHARACTER_SETS.has(charset) ? charset : undefined;
}
