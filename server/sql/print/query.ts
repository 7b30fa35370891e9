import type {
  CommonTable,
  Expression,
  IndexHint,
  Limit,
  LockingClause,
  OrderTerm,
  Query,
  QueryBlock,
  SelectItem,
  TableSource,
} from '../ast/index.js';
import { quoteName } from '../lex/keywords.js';
import { printDotted, printExpression, printList } from './expression.js';

const JOINS = { inner: 'JOIN', left: 'LEFT JOIN', right: 'RIGHT JOIN', straight: 'STRAIGHT_JOIN' };
const POLICIES = { wait: '', nowait: ' NOWAIT', 'skip-locked': ' SKIP LOCKED' };
const PURPOSES = { join: ' FOR JOIN', order: ' FOR ORDER BY', group: ' FOR GROUP BY' };

/** Optimizer hints are left out. */
export function printQuery(query: Query): string {
  const start = printCommonTables(query.with);
  const end = `${printOrderBy(query.orderBy)}${printLimit(query.limit)}`;
  if (query.kind === 'block') return `${start}${printBlock(query)}${end}${query.locking.map(printLocking).join('')}`;
  return `${start}(${printQuery(query.left)}) UNION ${query.all ? 'ALL ' : ''}(${printQuery(query.right)})${end}`;
}

export function printOrderBy(terms: OrderTerm[]): string {
  const list = terms.map(({ expression, descending }) => `${printExpression(expression)}${descending ? ' DESC' : ''}`);
  return list.length > 0 ? ` ORDER BY ${list.join(', ')}` : '';
}

function printClause(keyword: string, expression: Expression | undefined): string {
  return expression ? ` ${keyword} ${printExpression(expression)}` : '';
}

function printNames(before: string, names: string[] | undefined): string {
  return names ? `${before} (${names.map(quoteName).join(', ')})` : '';
}

function printAlias(alias: string | undefined): string {
  return alias === undefined ? '' : ` AS ${quoteName(alias)}`;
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
    printClause('HAVING', block.having),
  ].join('');
}

function printItem(item: SelectItem): string {
  if (item.kind === 'expression') return `${printExpression(item.expression)}${printAlias(item.alias)}`;
  return item.table === undefined ? '*' : `${quoteName(item.table)}.*`;
}

export function printSource(source: TableSource): string {
  if (source.kind === 'derived') {
    return `(${printQuery(source.query)})${printAlias(source.alias)}${printNames('', source.columns)}`;
  }
  if (source.kind === 'table') {
    const { table, partitions, alias, indexHints } = source;
    const name = `${printDotted(table.database, table.name)}${printNames(' PARTITION', partitions)}`;
    return `${name}${printAlias(alias)}${indexHints.map(printIndexHint).join('')}`;
  }
  const right = source.right.kind === 'join' ? `(${printSource(source.right)})` : printSource(source.right);
  const condition = `${printClause('ON', source.on)}${printNames(' USING', source.using)}`;
  return `${printSource(source.left)} ${source.natural ? 'NATURAL ' : ''}${JOINS[source.type]} ${right}${condition}`;
}

function printIndexHint({ action, purpose, indexes }: IndexHint): string {
  return printNames(` ${action.toUpperCase()} INDEX${purpose ? PURPOSES[purpose] : ''}`, indexes);
}

function printLimit(limit: Limit | undefined): string {
  return `${printClause('LIMIT', limit?.count)}${printClause('OFFSET', limit?.offset)}`;
}

function printLocking({ mode, tables, policy }: LockingClause): string {
  const of = tables ? ` OF ${tables.map(quoteName).join(', ')}` : '';
  return ` FOR ${mode === 'X' ? 'UPDATE' : 'SHARE'}${of}${POLICIES[policy]}`;
}
