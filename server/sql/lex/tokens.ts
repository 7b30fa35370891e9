import { type Grammar, NEWEST_GRAMMAR, runsComment } from '../../dialect/index.js';

export type TokenKind =
  | 'word'
  /** In backticks. */
  | 'name'
  | 'string'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'hex'
  | 'bit'
  | 'user-variable'
  | 'system-variable'
  | 'placeholder'
  | 'symbol'
  /** An optimizer-hint comment, where one counts: straight after the statement's verb. */
  | 'hint'
  /** An unclosed quote or comment, or a bad hex or bit string. */
  | 'malformed'
  | 'end';

export interface Token {
  kind: TokenKind;
  /** Decoded: no quotes, escapes, `0x` or leading `@`. A placeholder is `?` or `:name`. */
  value: string;
  /** A bare word in upper case, or a symbol. Empty for the rest, and for a word that is part of a dotted name. */
  keyword: string;
  start: number;
  end: number;
}

const LONG_SYMBOL = /<=>|->>|<=|>=|<>|!=|<<|>>|&&|\|\||:=|->/y;
const FRACTION = /\.\d*(?:e[+-]?\d+)?|e[+-]?\d+/iy;
const REST_OF_LINE = /[^\r\n]*/y;
const VERSION_COMMENT = /\/\*M?!(\d{6}(?=[\s\\])|\d{5})?/y;
const VARIABLE_NAME = /[\w$.\u0080-\uffff]*/y;
const LABELLED = /:(?:begin|loop|repeat|while)\b/iy;
const ESCAPES: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};
const HINTED_VERBS = new Set(['SELECT', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE']);

const isDigit = (code: number): boolean => code >= 48 && code <= 57;
const isSpace = (code: number): boolean => code === 32 || (code >= 9 && code <= 13);
const isWordCode = (code: number): boolean =>
  (code >= 97 && code <= 122) ||
  (code >= 65 && code <= 90) ||
  isDigit(code) ||
  code === 95 ||
  code === 36 ||
  code > 127;

/** Reads one token at a time, so that a dump's INSERT need not be held as tokens. */
export class Lexer {
  private offset = 0;
  private inVersionComment = false;
  private previous: Token = { kind: 'end', value: '', keyword: '', start: -1, end: -1 };

  constructor(
    private readonly sql: string,
    private readonly grammar: Grammar,
  ) {}

  next(): Token {
    this.previous = this.skipBlanks() ?? this.read();
    this.offset = this.previous.end;
    return this.previous;
  }

  /** Returns the comments that are tokens: hints, and one that never ends. */
  private skipBlanks(): Token | undefined {
    const { sql } = this;
    for (;;) {
      const char = sql[this.offset];
      if (isSpace(sql.charCodeAt(this.offset))) this.offset++;
      else if (char === '#' || (char === '-' && this.atDashComment())) this.offset += this.match(REST_OF_LINE).length;
      else if (char === '*' && this.inVersionComment && sql[this.offset + 1] === '/') {
        this.inVersionComment = false;
        this.offset += 2;
      } else if (char === '/' && sql[this.offset + 1] === '*') {
        const token = this.blockComment();
        if (token) return token;
      } else return undefined;
    }
  }

  /** `v--1` is a subtraction: the dashes start a comment only before a space or a control character. */
  private atDashComment(): boolean {
    return this.sql[this.offset + 1] === '-' && !(this.sql.charCodeAt(this.offset + 2) > 32);
  }

  private blockComment(): Token | undefined {
    const opening = this.match(VERSION_COMMENT);
    if (opening && runsComment(this.grammar, opening)) {
      this.inVersionComment = true;
      this.offset += opening.length;
      return undefined;
    }
    const close = this.sql.indexOf('*/', this.offset + 2);
    if (close < 0) return this.token('malformed', '', this.sql.length);
    if (this.sql[this.offset + 2] === '+' && HINTED_VERBS.has(this.previous.keyword)) {
      return this.token('hint', this.sql.slice(this.offset + 3, close), close + 2);
    }
    this.offset = close + 2;
    return undefined;
  }

  private read(): Token {
    const { sql, offset } = this;
    const char = sql[offset];
    const code = sql.charCodeAt(offset);
    if (char === undefined) {
      const kind = this.inVersionComment ? 'malformed' : 'end';
      this.inVersionComment = false;
      return this.token(kind, '', offset);
    }
    if (char === ',' || char === '(' || char === ')') return this.symbol(char);
    if (isDigit(code)) return this.followsDot() ? this.word() : this.number();
    if (isWordCode(code)) return (sql[offset + 1] === "'" ? this.digitString() : undefined) ?? this.word();
    if (char === '"' && this.grammar.quotesNames) return this.quoted('name', offset);
    if (char === "'" || char === '"') return this.quoted('string', offset);
    if (char === '`') return this.quoted('name', offset);
    if (char === '@') return this.variable();
    if (char === '?') return this.token('placeholder', char, offset + 1);
    const following = sql.charCodeAt(offset + 1);
    if (char === ':' && isWordCode(following) && sql[offset - 1] !== ':' && !this.endsLabel())
      return this.slice('placeholder', this.endOfWord(offset + 1));
    if (char === '.' && isDigit(following) && !this.followsName()) return this.number();
    return this.symbol(this.match(LONG_SYMBOL) || char);
  }

  /** `again:LOOP` holds no placeholder. */
  private endsLabel(): boolean {
    return this.followsName() && this.match(LABELLED) !== '';
  }

  private followsDot(): boolean {
    return this.previous.keyword === '.' && this.previous.end === this.offset;
  }

  private followsName(): boolean {
    return (this.previous.kind === 'word' || this.previous.kind === 'name') && this.previous.end === this.offset;
  }

  private word(): Token {
    const token = this.slice('word', this.endOfWord(this.offset));
    const qualifies = this.sql[token.end] === '.' && isWordCode(this.sql.charCodeAt(token.end + 1));
    if (!qualifies && !this.followsDot()) token.keyword = token.value.toUpperCase();
    return token;
  }

  /** Or a word, since a name may start with digits. */
  private number(): Token {
    let end = this.offset;
    while (isDigit(this.sql.charCodeAt(end))) end++;
    const code = this.sql.charCodeAt(end);
    if (this.sql[end] !== '.' && !isWordCode(code)) return this.slice('integer', end);
    const fraction = this.match(FRACTION, end);
    if (fraction) return this.slice(/e/i.test(fraction) ? 'float' : 'decimal', end + fraction.length);
    const word = this.word();
    if (/^0x[\da-fA-F]+$/.test(word.value)) return this.token('hex', word.value.slice(2), word.end);
    if (/^0b[01]+$/.test(word.value)) return this.token('bit', word.value.slice(2), word.end);
    return word;
  }

  /** `X'1F'` and `b'101'`. */
  private digitString(): Token | undefined {
    const prefix = this.sql[this.offset]?.toLowerCase();
    if (prefix !== 'x' && prefix !== 'b') return undefined;
    const close = this.sql.indexOf("'", this.offset + 2);
    if (close < 0) return this.token('malformed', '', this.sql.length);
    const digits = this.sql.slice(this.offset + 2, close);
    const valid = prefix === 'x' ? digits.length % 2 === 0 && !/[^\da-f]/i.test(digits) : !/[^01]/.test(digits);
    if (!valid) return this.token('malformed', '', close + 1);
    return this.token(prefix === 'x' ? 'hex' : 'bit', digits, close + 1);
  }

  private quoted(kind: TokenKind, open: number): Token {
    const { sql } = this;
    const quote = sql[open];
    let value = '';
    let from = open + 1;
    for (let at = from; at < sql.length; at++) {
      const char = sql[at];
      if (char === quote && sql[at + 1] !== quote) return this.token(kind, value + sql.slice(from, at), at + 1);
      if (char === quote || (char === '\\' && quote !== '`' && kind !== 'name')) {
        const escaped = sql[at + 1] ?? '';
        value += sql.slice(from, at) + (ESCAPES[escaped] ?? escaped);
        from = ++at + 1;
      }
    }
    return this.token('malformed', '', sql.length);
  }

  private variable(): Token {
    const system = this.sql[this.offset + 1] === '@';
    const kind = system ? 'system-variable' : 'user-variable';
    const from = this.offset + (system ? 2 : 1);
    if (/['"`]/.test(this.sql[from] ?? '')) return this.quoted(kind, from);
    const name = this.match(VARIABLE_NAME, from);
    return name ? this.token(kind, name, from + name.length) : this.symbol('@');
  }

  private endOfWord(from: number): number {
    let end = from;
    while (isWordCode(this.sql.charCodeAt(end))) end++;
    return end;
  }

  private match(pattern: RegExp, at = this.offset): string {
    pattern.lastIndex = at;
    return pattern.exec(this.sql)?.[0] ?? '';
  }

  private symbol(text: string): Token {
    return { kind: 'symbol', value: text, keyword: text, start: this.offset, end: this.offset + text.length };
  }

  private slice(kind: TokenKind, end: number): Token {
    return this.token(kind, this.sql.slice(this.offset, end), end);
  }

  private token(kind: TokenKind, value: string, end: number): Token {
    return { kind, value, keyword: '', start: this.offset, end };
  }
}

/** All tokens, without comments and without the `end` token. */
export function tokenize(sql: string, grammar: Grammar): Token[] {
  const lexer = new Lexer(sql, grammar);
  const tokens: Token[] = [];
  for (let token = lexer.next(); token.kind !== 'end'; token = lexer.next()) tokens.push(token);
  return tokens;
}

export interface Placeholder {
  /** `?` is named by its position among the others, from "1". */
  name: string;
  positional: boolean;
  start: number;
  end: number;
}

export function placeholdersOf(sql: string): Placeholder[] {
  if (!/[?:]/.test(sql)) return [];
  const lexer = new Lexer(sql, NEWEST_GRAMMAR);
  const placeholders: Placeholder[] = [];
  let position = 0;
  for (let token = lexer.next(); token.kind !== 'end'; token = lexer.next()) {
    if (token.kind !== 'placeholder') continue;
    const positional = token.value === '?';
    const name = positional ? String(++position) : token.value.slice(1);
    placeholders.push({ name, positional, start: token.start, end: token.end });
  }
  return placeholders;
}
