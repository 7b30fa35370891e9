import { MAX_NESTING_DEPTH } from '../../../base/limits.js';
import type { CommonTable, Query } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { addLimit, addOrderBy, liftLocking, limitOf, orderByOf } from './clauses.js';
import { liftInto, readBlock } from './select.js';
import { Shape } from './shape.js';
import { readValueRows } from './value-rows.js';

const AFTER_PARENTHESIZED_QUERY = wordSet(') UNION EXCEPT INTERSECT ORDER LIMIT FOR LOCK');

export function atQuery(cursor: Cursor, distance = 0): boolean {
  const { keyword } = cursor.peek(distance);
  if (keyword === 'VALUES') return cursor.peek(distance + 1).keyword === 'ROW';
  return keyword === 'SELECT' || keyword === 'WITH' || keyword === 'TABLE';
}

/** Whether the bracket that comes next holds a query and no more: `((SELECT 1) UNION ...)`, but not `((SELECT 1) + 1)`. */
export function atSubquery(cursor: Cursor): boolean {
  let unclosed = 0;
  while (cursor.peek(unclosed).keyword === '(' && unclosed <= MAX_NESTING_DEPTH) unclosed++;
  if (unclosed === 0 || !atQuery(cursor, unclosed)) return false;
  for (let distance = unclosed, depth = unclosed; unclosed > 1; distance++) {
    const { kind, keyword } = cursor.peek(distance);
    if (kind === 'end') break;
    if (keyword === '(') depth++;
    if (keyword !== ')' || --depth >= unclosed) continue;
    unclosed = depth;
    if (!AFTER_PARENTHESIZED_QUERY.has(cursor.peek(distance + 1).keyword)) return false;
  }
  return true;
}

export function readSubquery(cursor: Cursor): Query {
  return cursor.parenthesized(() => readQuery(cursor));
}

export function readCommonTables(cursor: Cursor): CommonTable[] | undefined {
  if (!cursor.accept('WITH')) return undefined;
  cursor.note('commonTableExpressions');
  const recursive = cursor.accept('RECURSIVE');
  return cursor.list(() => {
    const name = cursor.name();
    const columns = cursor.at('(') ? cursor.names() : undefined;
    cursor.expect('AS');
    return { name, columns, query: readSubquery(cursor), recursive };
  });
}

/**
 * The library gets one block at a time, since it gives a union's ORDER BY and LIMIT to the last block.
 * @param into Receives the variables of INTO, where the query may have one.
 */
export function readQuery(cursor: Cursor, into?: string[], commonTables = readCommonTables(cursor)): Query {
  let term = readTerm(cursor, into);
  let { query } = term;
  while (cursor.at('UNION')) {
    if (!term.parenthesized && needsParentheses(term.query, cursor.has('strictUnions'))) throw cursor.error();
    cursor.take();
    const all = cursor.acceptAny('ALL', 'DISTINCT') === 'ALL';
    term = readTerm(cursor, into);
    query = unite(query, term, all, cursor.at('UNION'));
  }
  if (cursor.atAny('EXCEPT', 'INTERSECT')) throw unmodelled(cursor.token.keyword);
  if (term.parenthesized) query = readOuterClauses(cursor, query, into);
  return commonTables ? { ...query, with: [...commonTables, ...(query.with ?? [])] } : query;
}

interface Term {
  query: Query;
  parenthesized: boolean;
}

function readTerm(cursor: Cursor, into: string[] | undefined): Term {
  if (cursor.at('(')) return { query: cursor.parenthesized(() => readQuery(cursor, into)), parenthesized: true };
  if (cursor.at('VALUES', 'ROW')) return { query: readValueRows(cursor), parenthesized: true };
  if (cursor.at('TABLE')) {
    cursor.note('rowAliases');
    throw unmodelled('TABLE as a query');
  }
  return { query: readBlock(cursor, into), parenthesized: false };
}

function needsParentheses(query: Query, strict: boolean): boolean {
  const locks = query.kind === 'block' && query.locking.length > 0;
  return query.orderBy.length > 0 || (strict && (locks || query.limit !== undefined));
}

/** The last block's ORDER BY and LIMIT belong to the whole union, unless they stand in its parentheses. */
function unite(left: Query, { query, parenthesized }: Term, all: boolean, goesOn: boolean): Query {
  if (parenthesized || goesOn) return { kind: 'union', all, left, right: query, orderBy: [] };
  const { orderBy, limit } = query;
  return { kind: 'union', all, left, right: { ...query, orderBy: [], limit: undefined }, orderBy, limit };
}

/** What follows the closing bracket of `(SELECT ...) ORDER BY a LIMIT 1 FOR UPDATE`. */
function readOuterClauses(cursor: Cursor, inner: Query, into: string[] | undefined): Query {
  let query = inner;
  if (cursor.atAny('ORDER', 'LIMIT')) {
    if (query.limit) throw unmodelled('a second ORDER BY or LIMIT round a query that has a LIMIT');
    const shape = new Shape(cursor, 'SELECT * FROM t');
    addOrderBy(shape);
    addLimit(shape, { offset: true });
    const tree = shape.parse();
    query = { ...query, orderBy: tree.orderby ? orderByOf(shape, tree) : query.orderBy, limit: limitOf(shape, tree) };
  }
  liftInto(cursor, into);
  const locking = liftLocking(cursor);
  liftInto(cursor, into);
  if (locking.length === 0) return query;
  if (query.kind === 'union') throw unmodelled('a locking clause outside the parentheses of a UNION');
  return { ...query, locking: [...query.locking, ...locking] };
}
