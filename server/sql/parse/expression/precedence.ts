import type { Expression } from '../../ast/index.js';
import type { TokenReader } from '../token-reader.js';

/** How tightly MySQL's operators bind, loosest first. */
export const Level = {
  or: 1,
  xor: 2,
  and: 3,
  not: 4,
  truthTest: 5,
  comparison: 6,
  predicate: 7,
  bitOr: 8,
  bitAnd: 9,
  shift: 10,
  sum: 11,
  product: 12,
  bitXor: 13,
  unary: 14,
  collate: 15,
  operand: 16,
} as const;

export type Operator = { level: number } & (
  | { kind: 'prefix'; operandLevel: number; build(operand: Expression): Expression }
  | { kind: 'postfix'; build(operand: Expression): Expression }
  | { kind: 'infix'; build(left: Expression, right: Expression): Expression }
  | { kind: 'connective'; connective: 'and' | 'or' | 'xor' }
  | { kind: 'range' | 'pattern'; negated: boolean }
  | { kind: 'escape' }
);

interface OperatorLink {
  kind: 'operator';
  operator: Operator;
  offset: number;
}

/** One operand or operator of a chain such as `NOT a = 1 OR b IS NULL`. */
export type Link = Expression | OperatorLink;

/** The server refuses `a IN (1) IN (1)` and `a IS TRUE IS TRUE`, although it takes `a = 1 = 1`. */
const chains = (level: number): boolean => level !== Level.predicate && level !== Level.truthTest;

export function applyPrecedence(links: Link[], reader: TokenReader): Expression {
  const [first] = links;
  if (links.length === 1 && first && first.kind !== 'operator') return first;
  return new Chain(links, reader).build();
}

class Chain {
  private position = 0;

  constructor(
    private readonly links: Link[],
    private readonly reader: TokenReader,
  ) {}

  build(): Expression {
    const expression = this.climb(Level.or);
    if (this.position < this.links.length) throw this.reader.error(this.nextOperator()?.offset);
    return expression;
  }

  /** Reads on while the operators bind at least as tightly as `minimum`. */
  private climb(minimum: number): Expression {
    let level = this.nextOperator()?.operator.level ?? Level.operand;
    let left = this.operand(minimum);
    for (let link = this.nextOperator(); link && link.operator.level >= minimum; link = this.nextOperator()) {
      const { operator } = link;
      if (operator.level > level || (operator.level === level && !chains(level))) break;
      this.position++;
      left = this.apply(link, left);
      level = operator.level;
    }
    return left;
  }

  private operand(minimum: number): Expression {
    const link = this.links[this.position++];
    if (!link) throw this.reader.error();
    if (link.kind !== 'operator') return link;
    const { operator } = link;
    if (operator.kind !== 'prefix' || operator.level < minimum) throw this.reader.error(link.offset);
    return operator.build(this.reader.nested(() => this.climb(operator.operandLevel)));
  }

  private apply({ operator, offset }: OperatorLink, left: Expression): Expression {
    switch (operator.kind) {
      case 'postfix':
        return operator.build(left);
      case 'infix':
        return operator.build(left, this.climb(operator.level + 1));
      case 'connective':
        return connect(operator.connective, left, this.climb(operator.level + 1));
      case 'range':
        return this.between(left, operator.negated);
      case 'pattern':
        return this.like(left, operator.negated);
      default:
        throw this.reader.error(offset);
    }
  }

  private between(operand: Expression, negated: boolean): Expression {
    const low = this.climb(Level.bitOr);
    const and = this.nextOperator();
    if (and?.operator.level !== Level.and) throw this.reader.error(and?.offset);
    this.position++;
    return { kind: 'between', operand, low, high: this.reader.nested(() => this.climb(Level.predicate)), negated };
  }

  private like(operand: Expression, negated: boolean): Expression {
    const pattern = this.climb(Level.unary);
    if (this.nextOperator()?.operator.kind !== 'escape') return { kind: 'like', operand, pattern, negated };
    this.position++;
    return { kind: 'like', operand, pattern, escape: this.climb(Level.unary), negated };
  }

  private nextOperator(): OperatorLink | undefined {
    const link = this.links[this.position];
    return link?.kind === 'operator' ? link : undefined;
  }
}

/** One flat list, however long the chain and wherever its brackets are. */
function connect(kind: 'and' | 'or' | 'xor', left: Expression, right: Expression): Expression {
  const operands = left.kind === kind ? left.operands : [left];
  for (const operand of right.kind === kind ? right.operands : [right]) operands.push(operand);
  return { kind, operands };
}
