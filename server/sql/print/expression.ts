import type {
  Aggregate,
  CommonTable,
  Expression,
  FrameBound,
  Limit,
  OrderTerm,
  Query,
  QueryBlock,
  SelectItem,
  TableSource,
  WindowCall,
} from '../ast/index.js';
import { quoteName } from '../lex/keywords.js';
import { ARITHMETIC_LEVELS } from '../parse/expression/operators.js';
import { Level } from '../parse/expression/precedence.js';
import {
  printAlias,
  printCastType,
  printDotted,
  printIndexHint,
  printJsonColumns,
  printLiteral,
  printLocking,
  printNames,
  printUserVariable,
  quoteString,
} from './atoms.js';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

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
    case 'window':
      return printWindow(expression);
    case 'call':
      if (expression.name === 'MEMBER OF') return printMemberOf(expression.args as [Expression, Expression]);
      return `${expression.database ? printDotted(expression.database, expression.name) : expression.name}(${printArguments(expression)})`;
    default:
      return `(${printExpression(expression)})`;
  }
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

function printWindow({ name, args, over: { partitionBy, orderBy, frame } }: WindowCall): string {
  const bound = ({ side, distance }: FrameBound): string =>
    side === 'CURRENT ROW' ? side : `${distance ? printExpression(distance) : 'UNBOUNDED'} ${side}`;
  const clauses = [
    partitionBy.length > 0 ? `PARTITION BY ${printList(partitionBy)}` : '',
    printOrderBy(orderBy),
    frame ? ` ${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}` : '',
  ];
  return `${name}(${printList(args) || (name === 'COUNT' ? '*' : '')}) OVER (${clauses.join('').trim()})`;
}

function printMemberOf([value, array]: [Expression, Expression]): string {
  return `(${printAt(value, Level.bitOr)} MEMBER OF (${printExpression(array)}))`;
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

const JOINS = { inner: 'JOIN', left: 'LEFT JOIN', right: 'RIGHT JOIN', straight: 'STRAIGHT_JOIN' };

/** Optimizer hints are left out. */
export function printQuery(query: Query): string {
  const start = printCommonTables(query.with);
  const end = `${printOrderBy(query.orderBy)}${printLimit(query.limit)}`;
  if (query.kind === 'block') return `${start}${printBlock(query)}${end}${query.locking.map(printLocking).join('')}`;
  return `${start}(${printQuery(query.left)}) ${query.operator ?? 'UNION'} ${query.all ? 'ALL ' : ''}(${printQuery(query.right)})${end}`;
}

function printOrderBy(terms: OrderTerm[]): string {
  const list = terms.map(({ expression, descending }) => `${printExpression(expression)}${descending ? ' DESC' : ''}`);
  return list.length > 0 ? ` ORDER BY ${list.join(', ')}` : '';
}

function printClause(keyword: string, expression: Expression | undefined): string {
  return expression ? ` ${keyword} ${printExpression(expression)}` : '';
}

function printCommonTables(tables: CommonTable[] | undefined): string {
  if (!tables) return '';
  const list = tables.map(
    ({ name, columns, query }) => `${quoteName(name)}${printNames('', columns)} AS (${printQuery(query)})`,
  );
  return `WITH ${tables.some(({ recursive }) => recursive) ? 'RECURSIVE ' : ''}${list.join(', ')} `;
}

function printBlock(block: QueryBlock): string {
  return [
    'SELECT ',
    block.distinct ? 'DISTINCT ' : '',
    block.straightJoin ? 'STRAIGHT_JOIN ' : '',
    block.countsFoundRows ? 'SQL_CALC_FOUND_ROWS ' : '',
    block.items.map(printItem).join(', '),
    block.from ? ` FROM ${printSource(block.from)}` : '',
    // Before 8.0, WHERE needs a FROM.
    block.where && !block.from ? ' FROM DUAL' : '',
    printClause('WHERE', block.where),
    block.groupBy.length > 0 ? ` GROUP BY ${printList(block.groupBy)}` : '',
    block.rollup ? ' WITH ROLLUP' : '',
    printClause('HAVING', block.having),
  ].join('');
}

function printItem(item: SelectItem): string {
  if (item.kind === 'expression') return `${printExpression(item.expression)}${printAlias(item.alias)}`;
  return item.table === undefined ? '*' : `${quoteName(item.table)}.*`;
}

export function printSource(source: TableSource): string {
  if (source.kind === 'derived') {
    return `${source.lateral ? 'LATERAL ' : ''}(${printQuery(source.query)})${printAlias(source.alias)}${printNames('', source.columns)}`;
  }
  if (source.kind === 'json-table')
    return `JSON_TABLE(${printExpression(source.document)}, ${printJsonColumns(source)})${printAlias(source.alias)}`;
  if (source.kind === 'table') {
    const { table, partitions, alias, indexHints } = source;
    const name = `${printDotted(table.database, table.name)}${printNames(' PARTITION', partitions)}`;
    return `${name}${printAlias(alias)}${indexHints.map(printIndexHint).join('')}`;
  }
  const right = source.right.kind === 'join' ? `(${printSource(source.right)})` : printSource(source.right);
  const condition = `${printClause('ON', source.on)}${printNames(' USING', source.using)}`;
  return `${printSource(source.left)} ${source.natural ? 'NATURAL ' : ''}${JOINS[source.type]} ${right}${condition}`;
}

function printLimit(limit: Limit | undefined): string {
  return `${printClause('LIMIT', limit?.count)}${printClause('OFFSET', limit?.offset)}`;
}
