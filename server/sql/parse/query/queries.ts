import { MAX_NESTING_DEPTH } from '../../../base/limits.js';
import type { CommonTable, NamedTable, Query, Union, VariableTarget } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { addLimit, addOrderBy, liftLocking, limitOf, orderByOf } from './clauses.js';
import { liftInto, readBlock } from './select.js';
import { Shape } from './shape.js';
import { PLAIN_BLOCK, readValueRows } from './value-rows.js';

const AFTER_PARENTHESIZED_QUERY = wordSet(') UNION EXCEPT INTERSECT ORDER LIMIT FOR LOCK');

export function atQuery(reader: TokenReader, distance = 0): boolean {
  const { keyword } = reader.peek(distance);
  if (keyword === 'VALUES') return reader.peek(distance + 1).keyword === 'ROW';
  return keyword === 'SELECT' || keyword === 'WITH' || keyword === 'TABLE';
}

/** Whether the bracket that comes next holds a query and no more: `((SELECT 1) UNION ...)`, but not `((SELECT 1) + 1)`. */
export function atSubquery(reader: TokenReader): boolean {
  let unclosed = 0;
  while (reader.peek(unclosed).keyword === '(' && unclosed <= MAX_NESTING_DEPTH) unclosed++;
  if (unclosed === 0 || !atQuery(reader, unclosed)) return false;
  for (let distance = unclosed, depth = unclosed; unclosed > 1; distance++) {
    const { kind, keyword } = reader.peek(distance);
    if (kind === 'end') break;
    if (keyword === '(') depth++;
    if (keyword !== ')' || --depth >= unclosed) continue;
    unclosed = depth;
    if (!AFTER_PARENTHESIZED_QUERY.has(reader.peek(distance + 1).keyword)) return false;
  }
  return true;
}

export function readSubquery(reader: TokenReader): Query {
  return reader.parenthesized(() => readQuery(reader));
}

export function readCommonTables(reader: TokenReader): CommonTable[] | undefined {
  if (!reader.accept('WITH')) return undefined;
  reader.note('commonTableExpressions');
  const recursive = reader.accept('RECURSIVE');
  return reader.list(() => {
    const name = reader.name();
    const columns = reader.at('(') ? reader.names() : undefined;
    reader.expect('AS');
    return { name, columns, query: readSubquery(reader), recursive };
  });
}

/**
 * The library gets one block at a time, since it gives a union's ORDER BY and LIMIT to the last block.
 * @param into Receives the variables of INTO, where the query may have one.
 */
export function readQuery(
  reader: TokenReader,
  into?: VariableTarget[],
  commonTables = readCommonTables(reader),
): Query {
  let term = readTerm(reader, into);
  let { query } = term;
  let previous: SetOperation | undefined;
  while (atSetOperator(reader)) {
    if (!term.parenthesized && needsParentheses(term.query, reader.has('strictUnions'))) throw reader.error();
    const operation = readSetOperation(reader);
    if (operation.operator === 'INTERSECT' && previous && previous.operator !== 'INTERSECT')
      throw unmodelled('INTERSECT after UNION or EXCEPT without parentheses');
    term = readTerm(reader, into);
    query = unite(query, term, operation, atSetOperator(reader));
    previous = operation;
  }
  if (term.parenthesized) query = readOuterClauses(reader, query, into);
  return commonTables ? { ...query, with: [...commonTables, ...(query.with ?? [])] } : query;
}

type SetOperation = Pick<Union, 'operator' | 'all'>;

function atSetOperator(reader: TokenReader): boolean {
  return reader.atAny('UNION', 'EXCEPT', 'INTERSECT');
}

function readSetOperation(reader: TokenReader): SetOperation {
  if (!reader.at('UNION')) reader.note('exceptAndIntersect');
  const word = reader.expectAny('UNION', 'EXCEPT', 'INTERSECT');
  const all = reader.acceptAny('ALL', 'DISTINCT') === 'ALL';
  return word === 'UNION' ? { all } : { all, operator: word };
}

interface Term {
  query: Query;
  parenthesized: boolean;
}

function readTerm(reader: TokenReader, into: VariableTarget[] | undefined): Term {
  if (reader.at('(')) return { query: reader.parenthesized(() => readQuery(reader, into)), parenthesized: true };
  if (reader.at('VALUES', 'ROW')) return { query: readValueRows(reader), parenthesized: true };
  if (reader.at('TABLE')) {
    reader.note('rowAliases');
    reader.take();
    const from: NamedTable = { kind: 'table', table: reader.tableName(), indexHints: [] };
    return { query: { ...PLAIN_BLOCK, items: [{ kind: 'all' }], from }, parenthesized: true };
  }
  return { query: readBlock(reader, into), parenthesized: false };
}

function needsParentheses(query: Query, strict: boolean): boolean {
  const locks = query.kind === 'block' && query.locking.length > 0;
  return query.orderBy.length > 0 || (strict && (locks || query.limit !== undefined));
}

/** The last block's ORDER BY and LIMIT belong to the whole union, unless they stand in its parentheses. */
function unite(left: Query, { query, parenthesized }: Term, operation: SetOperation, goesOn: boolean): Query {
  if (parenthesized || goesOn) return { kind: 'union', ...operation, left, right: query, orderBy: [] };
  const { orderBy, limit } = query;
  return { kind: 'union', ...operation, left, right: { ...query, orderBy: [], limit: undefined }, orderBy, limit };
}

/** What follows the closing bracket of `(SELECT ...) ORDER BY a LIMIT 1 FOR UPDATE`. */
function readOuterClauses(reader: TokenReader, inner: Query, into: VariableTarget[] | undefined): Query {
  let query = inner;
  if (reader.atAny('ORDER', 'LIMIT')) {
    if (query.limit) throw unmodelled('a second ORDER BY or LIMIT round a query that has a LIMIT');
    const shape = new Shape(reader, 'SELECT * FROM t');
    addOrderBy(shape);
    addLimit(shape, { offset: true });
    const tree = shape.parse();
    query = { ...query, orderBy: tree.orderby ? orderByOf(shape, tree) : query.orderBy, limit: limitOf(shape, tree) };
  }
  liftInto(reader, into);
  const locking = liftLocking(reader);
  liftInto(reader, into);
  if (locking.length === 0) return query;
  if (query.kind === 'union') throw unmodelled('a locking clause outside the parentheses of a UNION');
  return { ...query, locking: [...query.locking, ...locking] };
}
