import { programExtent } from '../../sql/index.js';
import { endsStatement } from '../forms/boundaries.js';
import { marginEnd } from '../forms/margins.js';
import { isRemarkAt } from '../forms/remarks.js';
import { glance, isSpace, lineEnd, plainSign, startsAt, trimmedEnd } from '../lines.js';
import type { Span } from '../model.js';
import type { Source } from '../source.js';
import { LANDMARKS, type Progress, verbAt } from './keywords.js';
import { type Opening, PLAIN } from './opening.js';
import { curlyLiteral } from './quotes.js';
import { hasSqlShape, isValidSql } from './validity.js';

export interface Scanned extends Span {
  sql: string;
  terminated: boolean;
  vertical: boolean;
  /** It needed no repair, and has its terminator. */
  intact: boolean;
  /** Where the first comment on its lines starts. It may name the session. */
  comment: number | undefined;
}

const SPACE = 32;
const LAST_DIGIT = 57;
const LAST_ASCII = 127;
const LONGEST_KEYWORD = 12;
const PROMPT_IN_LITERAL = /(?<=\n)[ \u00a0]+['"`]> ?/g;
const VERTICAL_END = /\\[gGc](?:[^\S\n]{0,8};)?/y;
/** Rows of numbers and simple strings, each with the comma that leads on to another. */
const PLAIN_ROWS = /(?: ?\((?:[\d., ]|-\d|NULL|'[\w .:@-]{0,200}'){1,2000}\),(?= ?\()){1,200}/y;
const ENTITY = /&(?:lt|gt|nbsp);/y;
const ENTITIES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&nbsp;': ' ' };
const ROUTINE = /create\s+(?:or\s+replace\s+)?(?:definer\s*=\s*\S{1,200}\s+)?(?:trigger|procedure|function|event)\b/iy;
const BLOCK_WORD = /\s+(?:if|loop|while|repeat)\b/iy;
/** How far a terminator is looked for past the point where a statement seemed to end. */
const REACH = 4000;
const LONGEST_ROUTINE = 200_000;

/**
 * Reads one statement, which ends at its terminator or, without one, where something else begins. Text that parses as
 * it stands is neither cut nor has a remark taken out of it.
 * @param limit Where it ends at the latest.
 */
export function scanStatement(source: Source, start: number, opening: Opening, limit?: number): Scanned {
  const scanner = new StatementScanner(source, start, opening, limit);
  const guessed = scanner.scan();
  if (limit !== undefined || (guessed.terminated && !scanner.droppedRemark)) return guessed;
  const literal = literalReading(source, start, opening);
  if (!literal || literal.sql === guessed.sql) return guessed;
  // `SELECT * FROM t` above `COMMIT;` parses too, with an alias.
  const rest = source.text.slice(guessed.end, literal.end).replace(/^(?:\s|--.*|#.*)*/, '');
  const isAnother = !scanner.droppedRemark && (verbAt(rest, 0) !== undefined || /^\w+\s*;$/.test(rest));
  return isAnother && isValidSql(guessed.sql) ? guessed : literal;
}

export function parsesAsItStands(source: Source, start: number): boolean {
  return hasSqlShape(literalReading(source, start, PLAIN)?.sql ?? '');
}

function literalReading(source: Source, start: number, opening: Opening): Scanned | undefined {
  const reach = source.text.slice(start, start + REACH);
  if (!reach.includes(source.delimiter)) return undefined;
  const literal = new StatementScanner(source, start, opening, start + reach.length, true).scan();
  return literal.terminated && isValidSql(literal.sql) ? literal : undefined;
}

class StatementScanner implements Progress {
  verb = '';
  depth = 0;
  readonly met: string[] = [];
  droppedRemark = false;

  private readonly text: string;
  private at: number;
  /** The last token, which comments and spaces are not. */
  private tokenStart: number;
  private tokenEnd: number;
  private readonly repairs: (Span & { text: string })[] = [];
  private firstComment: number | undefined;
  /** Open BEGIN ... END blocks, in a stored routine whose outline the parser cannot follow. */
  private blocks: number | undefined;
  /** Where the parser ends a routine's body. No semicolon before that ends the statement. */
  private bodyEnd = 0;
  /** Lines before this offset are known to be part of the statement. */
  private settled = 0;
  private result: Scanned | undefined;

  constructor(
    private readonly source: Source,
    private readonly start: number,
    private readonly opening: Opening,
    private readonly limit = source.text.length,
    /** Nothing but its terminator ends it, and nothing in it is a remark. */
    private readonly isLiteral = false,
  ) {
    this.text = source.text;
    this.at = this.tokenStart = this.tokenEnd = start;
  }

  get last(): string {
    return this.tokenEnd - this.tokenStart > 20
      ? ''
      : glance(this.text.slice(this.tokenStart, this.tokenEnd), 0).toLowerCase();
  }

  private get inRoutine(): boolean {
    return this.source.delimiter !== ';' || this.blocks !== undefined || this.at < this.bodyEnd;
  }

  private get inBlock(): boolean {
    return Boolean(this.blocks) || this.at < this.bodyEnd;
  }

  scan(): Scanned {
    const { text } = this;
    const { delimiter } = this.source;
    const first = delimiter.charCodeAt(0);
    while (!this.result) {
      if (this.at >= this.limit) return this.finish();
      const code = text.charCodeAt(this.at);
      if (code === first && !this.inBlock && text.startsWith(delimiter, this.at)) this.finish(delimiter.length);
      else if (code === SPACE) this.at++;
      else if (isWordCode(code)) this.word();
      else if (code <= LAST_ASCII) this.sign(code);
      else this.foreignSign();
    }
    return this.result;
  }

  private token(end: number): void {
    this.tokenStart = this.at;
    this.tokenEnd = this.at = end;
  }

  private word(): void {
    const { text, at } = this;
    let end = at + 1;
    while (isWordCode(text.charCodeAt(end))) end++;
    const mayBeKeyword = text.charCodeAt(at) > LAST_DIGIT && end - at <= LONGEST_KEYWORD;
    if (mayBeKeyword && (this.depth === 0 || this.blocks !== undefined)) {
      this.keyword(text.slice(at, end).toLowerCase(), end);
    }
    this.token(end);
  }

  private keyword(word: string, end: number): void {
    if (!this.verb) {
      this.verb = word;
      if (word === 'create' && this.source.delimiter === ';' && startsAt(ROUTINE, this.text, this.at))
        this.enterRoutine();
    } else if (this.blocks === undefined) {
      if (LANDMARKS.has(word) && !this.met.includes(word)) this.met.push(word);
    } else if (word === 'begin' || (word === 'case' && this.last !== 'end')) this.blocks++;
    else if (word === 'end' && this.blocks > 0 && !startsAt(BLOCK_WORD, this.text, end)) this.blocks--;
  }

  private enterRoutine(): void {
    const extent = programExtent(this.text.slice(this.at, this.at + LONGEST_ROUTINE));
    if (!extent) this.blocks = 0;
    else this.bodyEnd = this.at + extent.end;
  }

  /** The bulk of a dump, which needs no look at each character. */
  private skipsPlainRows(): boolean {
    PLAIN_ROWS.lastIndex = this.at;
    if (this.source.delimiter !== ';' || !PLAIN_ROWS.test(this.text)) return false;
    this.at = PLAIN_ROWS.lastIndex - 1;
    this.token(this.at + 1);
    return true;
  }

  private sign(code: number): void {
    const { text, at } = this;
    switch (text[at]) {
      case '\n':
        this.nextLine();
        return;
      case "'":
      case '"':
      case '`':
        this.quoted();
        return;
      case '(':
        if (this.skipsPlainRows() || this.skipsRemark()) return;
        this.depth++;
        break;
      case ')':
        if (this.depth > 0) this.depth--;
        break;
      case ',':
        break;
      default:
        if (isSpace(code)) this.at++;
        if (isSpace(code) || this.specialSign()) return;
    }
    this.token(at + 1);
  }

  /** Comments, `\G`, remarks and HTML's entities. */
  private specialSign(): boolean {
    const { text, at } = this;
    const sign = text[at];
    if (sign === '#' || (sign === '-' && this.isDashComment())) this.comment(lineEnd(text, at));
    else if (sign === '/' && text[at + 1] === '*') this.blockComment();
    else if (sign === '\\' && startsAt(VERTICAL_END, text, at)) this.finish(VERTICAL_END.lastIndex - at);
    else if (sign === '&' && startsAt(ENTITY, text, at))
      this.repair(ENTITY.lastIndex, ENTITIES[text.slice(at, ENTITY.lastIndex)] ?? '');
    else if (sign === '<' && text.startsWith('</code>', at)) this.finish();
    else return '/<[-=:'.includes(sign ?? '') && this.skipsRemark();
    return true;
  }

  /** `v--1` is a subtraction. */
  private isDashComment(): boolean {
    const { text, at } = this;
    if (text[at + 1] !== '-') return false;
    const after = text.charCodeAt(at + 2);
    if (!(after > SPACE)) return true;
    if (!isSpace(after)) return false;
    this.repairs.push({ start: at + 2, end: at + 3, text: ' ' });
    return true;
  }

  private comment(end: number): void {
    if (this.at >= this.settled) this.firstComment ??= this.at;
    this.at = end;
  }

  private blockComment(): void {
    const { text, at } = this;
    const end = this.source.closers.comment(at);
    if (end < 0) this.leftOpen();
    else if (/^(?:[!+]|M!)/.test(text.slice(at + 2, at + 4))) this.token(end);
    else this.comment(end);
  }

  private quoted(): void {
    const { text, at } = this;
    const close = this.source.closers.quote(at);
    if (this.opening.code && text[at] === '`' && this.closesCode(close)) this.finish();
    else if (close < 0) this.leftOpen();
    else {
      if (this.opening.prompt) this.dropPromptsIn(close);
      this.token(close + 1);
    }
  }

  /** Whether this backtick ends the stretch of code, and is no start of a quoted name. */
  private closesCode(close: number): boolean {
    return close < 0 || !/^[\p{L}\p{N}_$][^;]*$/u.test(this.text.slice(this.at + 1, close));
  }

  private dropPromptsIn(close: number): void {
    for (const match of this.text.slice(this.at, close).matchAll(PROMPT_IN_LITERAL)) {
      const start = this.at + match.index;
      this.repairs.push({ start, end: start + match[0].length, text: '' });
    }
  }

  /** A quote or comment that is never closed takes its line and no more. The parser then reports it. */
  private leftOpen(): void {
    const { text, at } = this;
    const end = trimmedEnd(text, at + 1, lineEnd(text, at));
    const terminated = text[end - 1] === ';';
    this.token(terminated ? end - 1 : end);
    this.depth = 0;
    if (terminated) this.finish(1);
  }

  private foreignSign(): void {
    const { text, at } = this;
    const sign = text.charAt(at);
    const literal = '‘’“”＇＂'.includes(sign) ? curlyLiteral(text, at) : undefined;
    const plain = sign === '−' ? '-' : plainSign(sign);
    if (literal) this.repair(literal.end, literal.sql);
    else if (plain === ';' && this.source.delimiter === ';' && !this.inBlock) this.finish(1);
    else if (plain === ' ') this.repairs.push({ start: at, end: ++this.at, text: ' ' });
    else if (this.skipsRemark()) return;
    else if (plain === sign) this.token(at + 1);
    else {
      this.depth = Math.max(0, this.depth + Number(plain === '(') - Number(plain === ')'));
      this.repair(at + 1, plain);
    }
  }

  private repair(end: number, text: string): void {
    this.repairs.push({ start: this.at, end, text });
    this.token(end);
  }

  /** A note in a style that SQL lacks is dropped with the rest of its line. */
  private skipsRemark(): boolean {
    const { text, at } = this;
    if (at === this.start || this.isLiteral || this.inRoutine || !isRemarkAt(text, at, this)) return false;
    const end = lineEnd(text, at);
    this.repairs.push({ start: at, end, text: '' });
    this.droppedRemark = true;
    this.comment(end);
    return true;
  }

  private nextLine(): void {
    const lineStart = this.at + 1;
    const margin = marginEnd(this.text, lineStart, this.opening, this);
    if (margin > lineStart) this.repairs.push({ start: lineStart, end: margin, text: '' });
    else if (lineStart > this.settled && !this.isLiteral) {
      const verdict = endsStatement(this.source, lineStart, this, this.inRoutine);
      if (verdict === true) this.finish();
      else this.settled = verdict;
    }
    this.at = margin;
  }

  /** Ends with a terminator of this length at the current offset or, without one, after the last token. */
  private finish(terminator = 0): Scanned {
    const { text, start, tokenEnd } = this;
    let sql = '';
    let copied = start;
    for (const repair of this.repairs) {
      if (repair.start >= tokenEnd) break;
      sql += text.slice(copied, repair.start) + repair.text;
      copied = repair.end;
    }
    this.result = {
      start,
      end: terminator ? this.at + terminator : tokenEnd,
      // The client's `\c` abandons what was typed.
      sql: terminator > 1 && text.startsWith('\\c', this.at) ? '' : sql + text.slice(copied, tokenEnd),
      terminated: terminator > 0,
      vertical: terminator > 1 && text.startsWith('\\G', this.at),
      intact: terminator > 0 && this.repairs.length === 0 && this.opening === PLAIN && text[this.at] !== '；',
      comment: this.firstComment,
    };
    return this.result;
  }
}

/** An ASCII letter, a digit or an underscore. */
function isWordCode(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 48 && code <= 57) || (code >= 65 && code <= 90) || code === 95;
}
