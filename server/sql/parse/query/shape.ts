import type { ColumnReference, Expression, TableSource } from '../../ast/index.js';
import { type LibraryExpression, type LibraryStatement, parseShape } from '../../library/index.js';
import { applyPrecedence, type Link } from '../expression/precedence.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';

const LONG_SHAPE_WORDS = 200;
/** Bounds the library's memory, which grows by kilobytes for each word. */
const MAX_SHAPE_WORDS = 100_000;

/** What the stand-ins of one kind stand for. A stand-in is a letter and a number. */
class StandIns<Meaning> {
  private readonly meanings: Meaning[] = [];

  constructor(private readonly letter: string) {}

  add(meaning: Meaning): string {
    return `${this.letter}${this.meanings.push(meaning) - 1}`;
  }

  get(standIn: string): Meaning {
    const meaning = this.meanings[Number(standIn.slice(1))];
    if (meaning === undefined) throw new Error(`The SQL grammar gave the unknown name ${standIn}.`);
    return meaning;
  }
}

interface JoinedTable {
  source: TableSource;
  natural: boolean;
}

/**
 * A statement as node-sql-parser gets to see it. Clauses, joins, calls, brackets and CASE stay. What the library would
 * refuse or misread (names, literals, operators, subqueries) is lifted out, and a stand-in takes its place:
 *
 *     SELECT f(a) * 2 AS `x y` FROM t WHERE a = 1 OR b  →  SELECT f0 ( :p0 ) + :p1 AS n0 FROM t0 WHERE :p2
 */
export class Shape {
  readonly names = new StandIns<string>('n');
  readonly columns = new StandIns<ColumnReference>('c');
  readonly tables = new StandIns<JoinedTable>('t');
  private readonly calls = new StandIns<(args: Expression[]) => Expression>('f');
  private readonly runs = new StandIns<Link[]>('p');
  private readonly words: string[] = [];
  /** Where each word stands in the statement. */
  private readonly offsets: number[] = [];
  private run: Link[] | undefined;
  private inChain = false;

  /** @param opening Words that are not in the statement, or were taken already. */
  constructor(
    readonly reader: TokenReader,
    opening: string,
  ) {
    this.add(opening);
  }

  add(word: string, offset = this.reader.token.start): void {
    if (this.words.length >= MAX_SHAPE_WORDS) {
      throw unmodelled(`a query or CASE of more than ${MAX_SHAPE_WORDS.toLocaleString('en')} parts`);
    }
    this.words.push(word);
    this.offsets.push(offset);
    this.run = undefined;
    this.inChain = false;
  }

  isLong(): boolean {
    return this.words.length > LONG_SHAPE_WORDS;
  }

  /** Passes the next token on to the library, if it is one of these. */
  pass(...keywords: string[]): boolean {
    if (!this.reader.atAny(...keywords)) return false;
    this.add(this.reader.token.keyword);
    this.reader.take();
    return true;
  }

  /** A run of operators and plain operands is one parameter, and `+` joins it to the rest of its chain. */
  addLink(link: Link): void {
    if (this.run) {
      this.run.push(link);
      return;
    }
    const run = [link];
    this.openOperand(`:${this.runs.add(run)}`);
    this.run = run;
    this.inChain = true;
  }

  openCall(build: (args: Expression[]) => Expression): void {
    this.openOperand(`${this.calls.add(build)} (`);
  }

  openOperand(word: string): void {
    this.add(this.inChain ? `+ ${word}` : word);
  }

  closeOperand(word: ')' | 'END'): void {
    this.add(word);
    this.inChain = true;
  }

  parse(): LibraryStatement {
    const parsed = parseShape(this.words.join(' '));
    if ('tree' in parsed) return parsed.tree;
    let end = 0;
    const failed = this.words.findIndex((word) => {
      end += word.length + 1;
      return end > parsed.errorOffset;
    });
    throw this.reader.error(this.offsets[failed]);
  }

  /** The expression of a shape that is SELECT and one item. A single run leaves the library nothing to read. */
  onlyExpression(): Expression {
    if (this.run && this.words.length === 2) return applyPrecedence(this.run, this.reader);
    const [item] = this.parse().columns;
    if (!item) throw this.reader.error();
    return this.expression(item.expr);
  }

  /** Lays the library's chain flat again, with the true operators in it, and builds it as MySQL would. */
  expression(node: LibraryExpression): Expression {
    const links: Link[] = [];
    const pending = [node];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.type === 'binary_expr') pending.push(next.right, next.left);
      else if (next.type === 'param') for (const link of this.runs.get(next.value)) links.push(link);
      else links.push(this.operand(next));
    }
    return applyPrecedence(links, this.reader);
  }

  optional(node: LibraryExpression | null | undefined): Expression | undefined {
    return node ? this.expression(node) : undefined;
  }

  private operand(node: Extract<LibraryExpression, { type: 'function' | 'case' }>): Expression {
    if (node.type === 'function') {
      const args = (node.args?.value ?? []).map((argument) => this.expression(argument));
      return this.calls.get(node.name.name[0].value)(args);
    }
    return {
      kind: 'case',
      operand: this.optional(node.expr),
      branches: node.args
        .filter((branch) => branch.type === 'when')
        .map(({ cond, result }) => ({ when: this.expression(cond), result: this.expression(result) })),
      otherwise: this.optional(node.args.find((branch) => branch.type === 'else')?.result),
    };
  }
}
