import type { ArithmeticOperator, ComparisonOperator, Expression } from '../../ast/index.js';
import { atSubquery, readSubquery } from '../query/queries.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readExpression } from './expressions.js';
import { Level, type Operator } from './precedence.js';

const COMPARISONS: ComparisonOperator[] = ['=', '<=>', '<>', '<', '<=', '>', '>='];
const SYNONYMS: Record<string, string> = { '!=': '<>', '&&': 'AND', '||': 'OR', MOD: '%' };

export const ARITHMETIC_LEVELS: Record<ArithmeticOperator, number> = {
  '|': Level.bitOr,
  '&': Level.bitAnd,
  '<<': Level.shift,
  '>>': Level.shift,
  '+': Level.sum,
  '-': Level.sum,
  '*': Level.product,
  '/': Level.product,
  DIV: Level.product,
  '%': Level.product,
  '^': Level.bitXor,
};

const not = (operand: Expression): Expression => ({ kind: 'not', operand });
const notIf = (negated: boolean, operand: Expression): Expression => (negated ? not(operand) : operand);

/** The sign joins its number, so that the lowest BIGINT is a literal. */
function minus(operand: Expression): Expression {
  const isNumber = operand.kind === 'literal' && ['integer', 'decimal', 'float'].includes(operand.type);
  if (isNumber && !operand.text.startsWith('-')) return { ...operand, text: `-${operand.text}` };
  return { kind: 'unary', operator: '-', operand };
}

function prefix(level: number, build: (operand: Expression) => Expression): Operator {
  return { kind: 'prefix', level, operandLevel: level, build };
}

const PREFIXES: Record<string, Operator> = {
  NOT: prefix(Level.not, not),
  '!': prefix(Level.unary, not),
  '+': prefix(Level.unary, (operand) => operand),
  '-': prefix(Level.unary, minus),
  '~': prefix(Level.unary, (operand) => ({ kind: 'unary', operator: '~', operand })),
  BINARY: prefix(Level.unary, (operand) => ({ kind: 'cast', operand, type: { name: 'binary' } })),
};

const INFIXES: Record<string, Operator> = {
  OR: { kind: 'connective', level: Level.or, connective: 'or' },
  XOR: { kind: 'connective', level: Level.xor, connective: 'xor' },
  AND: { kind: 'connective', level: Level.and, connective: 'and' },
};

const CONCATENATION: Operator = {
  kind: 'infix',
  level: Level.bitXor,
  build: (...args) => ({ kind: 'call', name: 'CONCAT', args }),
};

/** An operator that stands before its operand. */
export function liftPrefix(reader: TokenReader): Operator | undefined {
  if (reader.token.kind === 'user-variable' && reader.peek().keyword === ':=') {
    const name = reader.userVariable();
    reader.take();
    const build = (value: Expression): Expression => ({ kind: 'assign-variable', name, value });
    return { kind: 'prefix', level: Level.unary, operandLevel: Level.or, build };
  }
  const operator = PREFIXES[reader.token.keyword];
  if (operator) reader.take();
  return operator;
}

/** An operator that stands after an operand. */
export function liftOperator(reader: TokenReader): Operator | undefined {
  if (reader.grammar.pipesConcatenate && reader.accept('||')) return CONCATENATION;
  const spelling = SYNONYMS[reader.token.keyword] ?? reader.token.keyword;
  const infix = INFIXES[spelling] ?? (isArithmetic(spelling) ? arithmetic(spelling) : undefined);
  if (infix) {
    reader.take();
    return infix;
  }
  const comparison = COMPARISONS.find((candidate) => candidate === spelling);
  if (comparison) return liftComparison(reader, comparison);
  if (reader.accept('IS')) return liftIs(reader);
  if (reader.accept('COLLATE')) {
    const collation = reader.text().toLowerCase();
    return { kind: 'postfix', level: Level.collate, build: (operand) => ({ kind: 'collate', operand, collation }) };
  }
  return liftPredicate(reader);
}

function isArithmetic(spelling: string): spelling is ArithmeticOperator {
  return spelling in ARITHMETIC_LEVELS;
}

function arithmetic(operator: ArithmeticOperator): Operator {
  const level = ARITHMETIC_LEVELS[operator];
  return { kind: 'infix', level, build: (left, right) => ({ kind: 'arithmetic', operator, left, right }) };
}

function liftComparison(reader: TokenReader, operator: ComparisonOperator): Operator {
  const level = Level.comparison;
  reader.take();
  if (!reader.atAny('ANY', 'SOME', 'ALL') || reader.peek().keyword !== '(') {
    return { kind: 'infix', level, build: (left, right) => ({ kind: 'comparison', operator, left, right }) };
  }
  const quantifier = reader.take().keyword === 'ALL' ? 'ALL' : 'ANY';
  const query = readSubquery(reader);
  return { kind: 'postfix', level, build: (operand) => ({ kind: 'quantified', operand, operator, quantifier, query }) };
}

function liftIs(reader: TokenReader): Operator {
  const negated = reader.accept('NOT');
  const word = reader.expectAny('NULL', 'TRUE', 'FALSE', 'UNKNOWN');
  const test = word === 'UNKNOWN' ? 'NULL' : word;
  const level = word === 'NULL' ? Level.comparison : Level.truthTest;
  return { kind: 'postfix', level, build: (operand) => ({ kind: 'is', operand, test, negated }) };
}

function liftPredicate(reader: TokenReader): Operator | undefined {
  if (reader.at('SOUNDS', 'LIKE')) throw unmodelled('SOUNDS LIKE');
  const level = Level.predicate;
  if (reader.at('MEMBER', 'OF') || reader.at('MEMBER', '(')) {
    reader.note('multiValuedIndexes');
    reader.take();
    reader.accept('OF');
    const array = reader.parenthesized(() => readExpression(reader));
    return { kind: 'postfix', level, build: (value) => ({ kind: 'call', name: 'MEMBER OF', args: [value, array] }) };
  }
  const negated = reader.accept('NOT');
  if (reader.accept('IN')) return liftIn(reader, negated);
  if (reader.accept('BETWEEN')) return { kind: 'range', level, negated };
  if (reader.accept('LIKE')) return { kind: 'pattern', level, negated };
  if (reader.acceptAny('REGEXP', 'RLIKE')) {
    return { kind: 'infix', level, build: (...args) => notIf(negated, { kind: 'call', name: 'REGEXP_LIKE', args }) };
  }
  if (negated) throw reader.error();
  return undefined;
}

/** The list is read item by item, so that a long one never passes through the library. */
function liftIn(reader: TokenReader, negated: boolean): Operator {
  const level = Level.predicate;
  if (atSubquery(reader)) {
    const query = readSubquery(reader);
    const build = (operand: Expression): Expression =>
      notIf(negated, { kind: 'quantified', operand, operator: '=', quantifier: 'ANY', query });
    return { kind: 'postfix', level, build };
  }
  const list = reader.parenthesized(() => reader.list(() => readExpression(reader)));
  return { kind: 'postfix', level, build: (operand) => ({ kind: 'in', operand, list, negated }) };
}
