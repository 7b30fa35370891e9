import type { Aggregate, Expression, Literal, TypeSpecification } from '../ast/index.js';
import { quoteName } from '../lex/keywords.js';
import { ARITHMETIC_LEVELS } from '../parse/expression/operators.js';
import { Level } from '../parse/expression/precedence.js';
import { printOrderBy, printQuery } from './query.js';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

const ESCAPES: Record<string, string> = { "'": "''", '\\': '\\\\', '\0': '\\0', '\n': '\\n', '\r': '\\r' };

/** Valid SQL that reads back as the same tree, with brackets only where they are needed. */
export function printExpression(expression: Expression): string {
  switch (expression.kind) {
    case 'and':
    case 'or':
    case 'xor': {
      const operands = expression.operands.map((operand) => printAt(operand, Level[expression.kind] + 1));
      return operands.join(` ${expression.kind.toUpperCase()} `);
    }
    case 'not':
      return `NOT ${printAt(expression.operand, Level.operand)}`;
    case 'unary':
      return `${expression.operator}${printAt(expression.operand, Level.operand)}`;
    case 'comparison':
    case 'arithmetic': {
      const level = levelOf(expression);
      return `${printAt(expression.left, level)} ${expression.operator} ${printAt(expression.right, level + 1)}`;
    }
    case 'is':
      return `${printAt(expression.operand, Level.comparison)} IS ${expression.negated ? 'NOT ' : ''}${expression.test}`;
    case 'between':
    case 'in':
    case 'like':
      return `${printAt(expression.operand, Level.bitOr)} ${expression.negated ? 'NOT ' : ''}${printTest(expression)}`;
    case 'quantified': {
      const { operand, operator, quantifier, query } = expression;
      const test = isInSubquery(expression) ? 'IN' : `${operator} ${quantifier}`;
      return `${printAt(operand, Level.bitOr)} ${test} (${printQuery(query)})`;
    }
    case 'collate':
      return `${printAt(expression.operand, Level.collate)} COLLATE ${quoteName(expression.collation)}`;
    case 'assign-variable':
      return `${printUserVariable(expression.name)} := ${printExpression(expression.value)}`;
    default:
      return printOperand(expression);
  }
}

export function printList(expressions: Expression[]): string {
  return expressions.map(printExpression).join(', ');
}

function printAt(expression: Expression, minimum: number): string {
  return levelOf(expression) < minimum ? `(${printExpression(expression)})` : printExpression(expression);
}

function isInSubquery({ operator, quantifier }: Of<'quantified'>): boolean {
  return operator === '=' && quantifier === 'ANY';
}

function levelOf(expression: Expression): number {
  switch (expression.kind) {
    case 'assign-variable':
      return 0;
    case 'and':
    case 'or':
    case 'xor':
    case 'not':
    case 'comparison':
    case 'unary':
    case 'collate':
      return Level[expression.kind];
    case 'arithmetic':
      return ARITHMETIC_LEVELS[expression.operator];
    case 'is':
      return expression.test === 'NULL' ? Level.comparison : Level.truthTest;
    case 'quantified':
      return isInSubquery(expression) ? Level.predicate : Level.comparison;
    case 'between':
    case 'in':
    case 'like':
      return Level.predicate;
    case 'literal':
      return expression.type !== 'string' && expression.text.startsWith('-') ? Level.unary : Level.operand;
    default:
      return Level.operand;
  }
}

function printTest(test: Of<'between' | 'in' | 'like'>): string {
  if (test.kind === 'in') return `IN (${printList(test.list)})`;
  if (test.kind === 'between')
    return `BETWEEN ${printAt(test.low, Level.bitOr)} AND ${printAt(test.high, Level.bitOr)}`;
  const escapeClause = test.escape ? ` ESCAPE ${printAt(test.escape, Level.unary)}` : '';
  return `LIKE ${printAt(test.pattern, Level.unary)}${escapeClause}`;
}

function printOperand(expression: Expression): string {
  switch (expression.kind) {
    case 'literal':
      return `${expression.charset ? `_${expression.charset} ` : ''}${printLiteral(expression)}`;
    case 'column':
      return printDotted(expression.database, expression.table, expression.name);
    case 'program-variable':
      return printDotted(typeof expression.place === 'string' ? expression.place : undefined, expression.name);
    case 'placeholder':
      return expression.positional ? '?' : `:${expression.name}`;
    case 'user-variable':
      return printUserVariable(expression.name);
    case 'system-variable':
      return `@@${expression.global ? 'global.' : ''}${expression.name}`;
    case 'default':
      return expression.column ? `DEFAULT(${printOperand(expression.column)})` : 'DEFAULT';
    case 'inserted-value':
      return `VALUES(${printOperand(expression.column)})`;
    case 'row':
      return `(${printList(expression.items)})`;
    case 'subquery':
      return `(${printQuery(expression.query)})`;
    case 'exists':
      return `EXISTS (${printQuery(expression.query)})`;
    case 'interval':
      return `INTERVAL ${printExpression(expression.amount)} ${expression.unit}`;
    case 'cast':
      return `CAST(${printExpression(expression.operand)} AS ${printCastType(expression.type)})`;
    case 'case':
      return printCase(expression);
    case 'aggregate':
      return printAggregate(expression);
    case 'call':
      return `${expression.database ? printDotted(expression.database, expression.name) : expression.name}(${printArguments(expression)})`;
    default:
      return `(${printExpression(expression)})`;
  }
}

export function printDotted(...names: (string | undefined)[]): string {
  return names.flatMap((name) => (name === undefined ? [] : [quoteName(name)])).join('.');
}

function printUserVariable(name: string): string {
  return /^[\w$.]+$/.test(name) ? `@${name}` : `@${quoteString(name)}`;
}

function quoteString(text: string): string {
  return `'${text.replace(/['\\\0\n\r]/g, (char) => ESCAPES[char] ?? char)}'`;
}

function printLiteral({ type, text }: Literal): string {
  if (type === 'string') return quoteString(text);
  if (type === 'hex') return text ? `0x${text}` : "X''";
  if (type === 'bit') return `b'${text}'`;
  const temporal = type === 'date' || type === 'time' || type === 'timestamp';
  return temporal ? `${type.toUpperCase()} ${quoteString(text)}` : text;
}

function printCastType({ name, length, scale, charset, binary }: TypeSpecification): string {
  const size = length === undefined ? '' : `(${length}${scale === undefined ? '' : `, ${scale}`})`;
  return `${name.toUpperCase()}${size}${charset ? ` CHARACTER SET ${charset}` : ''}${binary ? ' BINARY' : ''}`;
}

function printCase({ operand, branches, otherwise }: Of<'case'>): string {
  const whens = branches.map(({ when, result }) => ` WHEN ${printExpression(when)} THEN ${printExpression(result)}`);
  const subject = operand ? ` ${printExpression(operand)}` : '';
  return `CASE${subject}${whens.join('')}${otherwise ? ` ELSE ${printExpression(otherwise)}` : ''} END`;
}

function printAggregate({ name, args, distinct, orderBy, separator }: Aggregate): string {
  const separatorClause = separator === undefined ? '' : ` SEPARATOR ${quoteString(separator)}`;
  const list = `${distinct ? 'DISTINCT ' : ''}${printList(args) || '*'}`;
  return `${name}(${list}${printOrderBy(orderBy ?? [])}${separatorClause})`;
}

/** Puts back the special syntax that reading turned into plain arguments. */
function printArguments({ name, args }: Of<'call'>): string {
  const [first, second, third] = args;
  if (name === 'TRIM' && first && second && third?.kind === 'literal') {
    return `${third.text} ${printExpression(second)} FROM ${printExpression(first)}`;
  }
  if (first?.kind !== 'literal') return printList(args);
  if (name === 'EXTRACT') return `${first.text} FROM ${printList(args.slice(1))}`;
  const unitFirst = name === 'TIMESTAMPADD' || name === 'TIMESTAMPDIFF';
  return unitFirst ? `${first.text}, ${printList(args.slice(1))}` : printList(args);
}
