import type { Expression, QueryBlock, SelectItem } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import type { LibraryStatement } from '../../library/index.js';
import { addExpression } from '../expression/expressions.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { addLimit, addOrderBy, addWhere, liftHints, liftLocking, limitOf, orderByOf } from './clauses.js';
import { tablesFrom } from './joins.js';
import { Shape } from './shape.js';
import { addTables } from './tables.js';

const MODIFIERS = wordSet(`
  ALL DISTINCT DISTINCTROW STRAIGHT_JOIN HIGH_PRIORITY SQL_SMALL_RESULT SQL_BIG_RESULT SQL_BUFFER_RESULT SQL_NO_CACHE
  SQL_CALC_FOUND_ROWS
`);

/** A select item's text, or the `*` that was lifted out. */
type ItemSource = string | Extract<SelectItem, { kind: 'all' }>;

/** @param into Receives the variables of INTO, where the block may have one. */
export function readBlock(cursor: Cursor, into?: string[]): QueryBlock {
  cursor.expect('SELECT');
  const hints = liftHints(cursor);
  const modifiers = liftModifiers(cursor);
  const shape = new Shape(cursor, 'SELECT');
  const sources = addItems(shape);
  liftInto(cursor, into);
  if (cursor.at('WHERE') && !cursor.has(into ? 'whereWithoutFrom' : 'nestedWhereWithoutFrom')) throw cursor.error();
  addClauses(shape);
  liftInto(cursor, into);
  const locking = liftLocking(cursor);
  if (cursor.has('intoAfterLocking')) liftInto(cursor, into);
  const tree = shape.parse();
  return {
    kind: 'block',
    distinct: modifiers.includes('DISTINCT') || modifiers.includes('DISTINCTROW'),
    straightJoin: modifiers.includes('STRAIGHT_JOIN'),
    countsFoundRows: modifiers.includes('SQL_CALC_FOUND_ROWS') || undefined,
    items: itemsOf(shape, tree, sources),
    from: tree.from ? tablesFrom(shape, tree.from) : undefined,
    where: shape.optional(tree.where),
    groupBy: (tree.groupby?.columns ?? []).map((column) => shape.expression(column)),
    having: shape.optional(tree.having),
    orderBy: orderByOf(shape, tree),
    limit: limitOf(shape, tree),
    locking,
    hints,
  };
}

function liftModifiers(cursor: Cursor): string[] {
  const modifiers: string[] = [];
  while (MODIFIERS.has(cursor.token.keyword) || (cursor.at('SQL_CACHE') && !cursor.has('queryCacheRemoved'))) {
    modifiers.push(cursor.take().keyword);
  }
  return modifiers;
}

function addItems(shape: Shape): ItemSource[] {
  const sources: ItemSource[] = [];
  do sources.push(addItem(shape, sources.length === 0));
  while (shape.pass(','));
  return sources;
}

function addItem(shape: Shape, isFirst: boolean): ItemSource {
  const { cursor } = shape;
  const star = isFirst && cursor.accept('*') ? ({ kind: 'all' } as const) : liftQualifiedStar(cursor);
  if (star) {
    shape.add('*');
    return star;
  }
  const { start } = cursor.token;
  addExpression(shape);
  const text = cursor.sql.slice(start, cursor.previousEnd);
  if (shape.pass('AS') || cursor.atName() || cursor.token.kind === 'string') {
    shape.add(shape.names.add(cursor.token.kind === 'string' ? cursor.string() : cursor.name()));
  }
  return text;
}

function liftQualifiedStar(cursor: Cursor): ItemSource | undefined {
  const isStar = (distance: number): boolean =>
    cursor.peek(distance).keyword === '.' && cursor.peek(distance + 1).keyword === '*';
  if (cursor.peek().keyword !== '.' || !(isStar(1) || isStar(3))) return undefined;
  let table = cursor.name();
  cursor.expect('.');
  if (!cursor.at('*')) {
    table = cursor.name();
    cursor.expect('.');
  }
  cursor.expect('*');
  return { kind: 'all', table };
}

function itemsOf(shape: Shape, tree: LibraryStatement, sources: ItemSource[]): SelectItem[] {
  return tree.columns.map((column, position) => {
    const source = sources[position] ?? '';
    if (typeof source !== 'string') return source;
    const expression = shape.expression(column.expr);
    const alias = column.as === null ? undefined : shape.names.get(column.as);
    return { kind: 'expression', expression, alias, label: alias ?? labelOf(expression, source) };
  });
}

function labelOf(expression: Expression, text: string): string {
  if (expression.kind === 'column') return expression.name;
  const isPlainLiteral = expression.kind === 'literal' && (expression.type === 'string' || expression.type === 'null');
  return isPlainLiteral ? expression.text : text;
}

function addClauses(shape: Shape): void {
  const { cursor } = shape;
  if (!cursor.accept('FROM', 'DUAL') && shape.pass('FROM')) addTables(shape);
  addWhere(shape);
  addGroupBy(shape);
  if (shape.pass('HAVING')) addExpression(shape);
  if (cursor.atAny('WINDOW', 'QUALIFY')) throw unmodelled('window functions');
  addOrderBy(shape);
  addLimit(shape, { offset: true });
  if (cursor.at('PROCEDURE', 'ANALYSE')) throw unmodelled('PROCEDURE ANALYSE');
}

function addGroupBy(shape: Shape): void {
  const { cursor } = shape;
  if (!shape.pass('GROUP')) return;
  shape.add('BY');
  cursor.expect('BY');
  if (cursor.at('ROLLUP', '(') || cursor.at('CUBE', '(')) throw unmodelled(`GROUP BY ${cursor.token.keyword}`);
  do {
    addExpression(shape);
    const direction = !cursor.has('sortedGroupsRemoved') && cursor.acceptAny('ASC', 'DESC');
    if (direction === 'DESC') throw unmodelled('GROUP BY with DESC');
  } while (shape.pass(','));
  if (cursor.at('WITH', 'ROLLUP')) throw unmodelled('GROUP BY WITH ROLLUP');
}

export function liftInto(cursor: Cursor, into: string[] | undefined): void {
  if (into?.length !== 0 || !cursor.accept('INTO')) return;
  if (cursor.atAny('OUTFILE', 'DUMPFILE')) throw unmodelled(`SELECT INTO ${cursor.token.keyword}`);
  cursor.list(() => into.push(cursor.userVariable()));
}
