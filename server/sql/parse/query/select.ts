import type { Expression, QueryBlock, SelectItem, VariableTarget } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import type { LibraryStatement } from '../../library/index.js';
import { addExpression } from '../expression/expressions.js';
import { fillNamedWindows, liftNamedWindows, type NamedWindows } from '../expression/windows.js';
import { readTarget } from '../program/variables.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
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
export function readBlock(reader: TokenReader, into?: VariableTarget[]): QueryBlock {
  reader.expect('SELECT');
  const hints = liftHints(reader);
  const modifiers = liftModifiers(reader);
  const shape = new Shape(reader, 'SELECT');
  const sources = addItems(shape);
  liftInto(reader, into);
  if (reader.at('WHERE') && !reader.has(into ? 'whereWithoutFrom' : 'nestedWhereWithoutFrom')) throw reader.error();
  const { windows, rollup } = addClauses(shape);
  liftInto(reader, into);
  const locking = liftLocking(reader);
  if (reader.has('intoAfterLocking')) liftInto(reader, into);
  const tree = shape.parse();
  const block: QueryBlock = {
    kind: 'block',
    distinct: modifiers.includes('DISTINCT') || modifiers.includes('DISTINCTROW'),
    straightJoin: modifiers.includes('STRAIGHT_JOIN'),
    countsFoundRows: modifiers.includes('SQL_CALC_FOUND_ROWS') || undefined,
    items: itemsOf(shape, tree, sources),
    from: tree.from ? tablesFrom(shape, tree.from) : undefined,
    where: shape.optional(tree.where),
    groupBy: (tree.groupby?.columns ?? []).map((column) => shape.expression(column)),
    ...(rollup && { rollup }),
    having: shape.optional(tree.having),
    orderBy: orderByOf(shape, tree),
    limit: limitOf(shape, tree),
    locking,
    hints,
  };
  for (const item of [...block.items, ...block.orderBy])
    if ('expression' in item) fillNamedWindows(item.expression, windows, reader.token.start);
  return block;
}

function liftModifiers(reader: TokenReader): string[] {
  const modifiers: string[] = [];
  while (MODIFIERS.has(reader.token.keyword) || (reader.at('SQL_CACHE') && !reader.has('queryCacheRemoved'))) {
    modifiers.push(reader.take().keyword);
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
  const { reader } = shape;
  const star = isFirst && reader.accept('*') ? ({ kind: 'all' } as const) : liftQualifiedStar(reader);
  if (star) {
    shape.add('*');
    return star;
  }
  const { start } = reader.token;
  addExpression(shape);
  const text = reader.sql.slice(start, reader.previousEnd);
  if (shape.pass('AS') || reader.atName() || reader.token.kind === 'string') {
    shape.add(shape.names.add(reader.token.kind === 'string' ? reader.string() : reader.name()));
  }
  return text;
}

function liftQualifiedStar(reader: TokenReader): ItemSource | undefined {
  const isStar = (distance: number): boolean =>
    reader.peek(distance).keyword === '.' && reader.peek(distance + 1).keyword === '*';
  if (reader.peek().keyword !== '.' || !(isStar(1) || isStar(3))) return undefined;
  let table = reader.name();
  reader.expect('.');
  if (!reader.at('*')) {
    table = reader.name();
    reader.expect('.');
  }
  reader.expect('*');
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

function addClauses(shape: Shape): { windows: NamedWindows; rollup: boolean } {
  const { reader } = shape;
  if (!reader.accept('FROM', 'DUAL') && shape.pass('FROM')) addTables(shape);
  addWhere(shape);
  const rollup = addGroupBy(shape) && reader.accept('WITH', 'ROLLUP');
  if (shape.pass('HAVING')) addExpression(shape);
  const windows = liftNamedWindows(reader);
  if (reader.at('QUALIFY')) throw unmodelled('QUALIFY');
  addOrderBy(shape);
  addLimit(shape, { offset: true });
  if (reader.at('PROCEDURE', 'ANALYSE')) throw unmodelled('PROCEDURE ANALYSE');
  return { windows, rollup };
}

function addGroupBy(shape: Shape): boolean {
  const { reader } = shape;
  if (!shape.pass('GROUP')) return false;
  shape.add('BY');
  reader.expect('BY');
  if (reader.at('ROLLUP', '(') || reader.at('CUBE', '(')) throw unmodelled(`GROUP BY ${reader.token.keyword}`);
  do {
    addExpression(shape);
    const direction = !reader.has('sortedGroupsRemoved') && reader.acceptAny('ASC', 'DESC');
    if (direction === 'DESC') throw unmodelled('GROUP BY with DESC');
  } while (shape.pass(','));
  return true;
}

export function liftInto(reader: TokenReader, into: VariableTarget[] | undefined): void {
  if (into?.length !== 0 || !reader.accept('INTO')) return;
  if (reader.atAny('OUTFILE', 'DUMPFILE')) throw unmodelled(`SELECT INTO ${reader.token.keyword}`);
  reader.list(() => into.push(readTarget(reader)));
}
