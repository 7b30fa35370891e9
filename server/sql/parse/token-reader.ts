import { MAX_NESTING_DEPTH } from '../../base/limits.js';
import { ER } from '../../base/server-errors.js';
import type { Grammar, GrammarRule } from '../../dialect/index.js';
import type { TableName, UnmodelledStatement } from '../ast/index.js';
import { Lexer, type Token } from '../lex/tokens.js';
import type { ProgramScope } from './program/scope.js';
import { invalid, nestedTooDeeply, Refusal, syntaxErrorMessage } from './refusal.js';

export interface SyntaxFeature {
  flag: GrammarRule;
  /** Where a server that lacks it reports the error. */
  offset: number;
}

/** A place in a statement's tokens. It only moves forward, so reading never backtracks. */
export class TokenReader {
  token: Token;
  /** Where the last token taken ends. */
  previousEnd = 0;
  /** The first use of each kind of syntax that some version lacks. */
  readonly features: SyntaxFeature[] = [];
  /** Set inside a stored program's body. */
  program: ProgramScope | undefined;
  private readonly lexer: Lexer;
  private ahead: Token[] = [];
  private taken = 0;
  private depth = 0;
  private placeholders = 0;
  /** Where a phrase such as NOT NULL last broke off, which is where the server would report it. */
  private furthest = 0;

  constructor(
    readonly sql: string,
    readonly grammar: Grammar,
  ) {
    this.lexer = new Lexer(sql, grammar);
    this.token = this.lexer.next();
  }

  peek(distance = 1): Token {
    if (distance === 0) return this.token;
    while (this.ahead.length < this.taken + distance) this.ahead.push(this.lexer.next());
    return this.ahead[this.taken + distance - 1] ?? this.token;
  }

  take(): Token {
    const { token } = this;
    this.previousEnd = token.end;
    const peeked = this.ahead.length > 0 ? this.ahead[this.taken] : undefined;
    this.token = peeked ?? this.lexer.next();
    if (peeked && ++this.taken === this.ahead.length) {
      this.ahead = [];
      this.taken = 0;
    }
    return token;
  }

  /** Whether these keywords or symbols come next, in this order. */
  at(...keywords: string[]): boolean {
    for (let distance = 0; distance < keywords.length; distance++) {
      if (this.peek(distance).keyword !== keywords[distance]) return false;
    }
    return true;
  }

  atAny(...keywords: string[]): boolean {
    return keywords.includes(this.token.keyword);
  }

  atEnd(): boolean {
    return this.token.kind === 'end' || this.token.keyword === ';';
  }

  /** Takes all of them, or none. */
  accept(...keywords: string[]): boolean {
    if (this.token.keyword !== keywords[0]) return false;
    for (let distance = 1; distance < keywords.length; distance++) {
      const { keyword, start } = this.peek(distance);
      if (keyword === keywords[distance]) continue;
      this.furthest = Math.max(this.furthest, start);
      return false;
    }
    for (let count = keywords.length; count > 0; count--) this.take();
    return true;
  }

  acceptAny<Keyword extends string>(...keywords: Keyword[]): Keyword | undefined {
    const found = keywords.find((keyword) => keyword === this.token.keyword);
    if (found) this.take();
    return found;
  }

  expect(...keywords: string[]): void {
    for (const keyword of keywords) {
      if (this.token.keyword !== keyword) throw this.error();
      this.take();
    }
  }

  expectAny<Keyword extends string>(...keywords: Keyword[]): Keyword {
    const found = this.acceptAny(...keywords);
    if (!found) throw this.error();
    return found;
  }

  /** Passes over a part that is not read, such as an event's body. */
  skipRest(): void {
    while (this.token.kind !== 'end') this.take();
  }

  atName(): boolean {
    return this.token.kind === 'name' || (this.token.kind === 'word' && !this.grammar.reserved.has(this.token.keyword));
  }

  name(): string {
    if (!this.atName()) throw this.error();
    return this.take().value;
  }

  /** A name or a string, as the value of an option: a character set, an engine. */
  text(): string {
    const allowed = this.atName() || this.token.kind === 'string' || this.atAny('BINARY', 'DEFAULT');
    if (!allowed) throw this.error();
    return this.take().value;
  }

  string(): string {
    if (this.token.kind !== 'string') throw this.error();
    return this.take().value;
  }

  digits(): string {
    if (this.token.kind !== 'integer') throw this.error();
    return this.take().value;
  }

  /** In lower case, since the server ignores a user variable's case. */
  userVariable(): string {
    if (this.token.kind !== 'user-variable') throw this.error();
    return this.take().value.toLowerCase();
  }

  tableName(): TableName {
    const name = this.name();
    return this.accept('.') ? { database: name, name: this.name() } : { name };
  }

  /** One item or more, with commas between them. */
  list<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.accept(',')) items.push(read());
    return items;
  }

  parenthesized<Result>(read: () => Result): Result {
    this.expect('(');
    const result = this.nested(read);
    this.expect(')');
    return result;
  }

  /** `(a, b)`. */
  names(): string[] {
    return this.parenthesized(() => this.list(() => this.name()));
  }

  /** Every recursion goes through here, so that the stack cannot overflow. */
  nested<Result>(read: () => Result): Result {
    if (++this.depth > MAX_NESTING_DEPTH) throw nestedTooDeeply();
    const result = read();
    this.depth--;
    return result;
  }

  inProgram<Result>(scope: ProgramScope, read: () => Result): Result {
    const outer = this.program;
    this.program = scope;
    const result = read();
    this.program = outer;
    return result;
  }

  /** Reading stops where it met what is not modelled, and the caller may go on from there. */
  orUnmodelled<Result>(read: () => Result): Result | UnmodelledStatement {
    const { depth } = this;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Refusal) || error.statement.kind !== 'unmodelled') throw error;
      this.depth = depth;
      return error.statement;
    }
  }

  nextPlaceholderName(): string {
    return String(++this.placeholders);
  }

  has(change: GrammarRule): boolean {
    return this.grammar[change];
  }

  note(flag: GrammarRule, offset = this.token.start): void {
    if (!this.features.some((feature) => feature.flag === flag)) this.features.push({ flag, offset });
  }

  error(offset = Math.max(this.token.start, this.furthest)): Refusal {
    return invalid(ER.PARSE_ERROR, syntaxErrorMessage(this.sql, offset), offset);
  }
}
