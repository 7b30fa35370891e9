import type { Assignment, Limit, LockingClause, OptimizerHint, OrderTerm, WaitPolicy } from '../../ast/index.js';
import { tokenize } from '../../lex/tokens.js';
import type { LibraryStatement } from '../../library/index.js';
import { acceptDefault, addExpression } from '../expression/expressions.js';
import { readColumn, readPlaceholder } from '../expression/operands.js';
import { readDeclaredVariable } from '../program/variables.js';
import type { TokenReader } from '../token-reader.js';
import { Shape } from './shape.js';

export function addWhere(shape: Shape): void {
  if (shape.pass('WHERE')) addExpression(shape);
}

export function addOrderBy(shape: Shape): void {
  if (!shape.pass('ORDER')) return;
  shape.add('BY');
  shape.reader.expect('BY');
  do {
    addExpression(shape);
    shape.pass('ASC', 'DESC');
  } while (shape.pass(','));
}

export function orderByOf(shape: Shape, tree: LibraryStatement): OrderTerm[] {
  return (tree.orderby ?? []).map(({ expr, type }) => ({
    expression: shape.expression(expr),
    descending: type === 'DESC',
  }));
}

export function readOrderBy(reader: TokenReader): OrderTerm[] {
  const shape = new Shape(reader, 'SELECT * FROM t');
  addOrderBy(shape);
  return orderByOf(shape, shape.parse());
}

/** Only a query's LIMIT may have an offset. */
export function addLimit(shape: Shape, options: { offset: boolean }): void {
  if (!shape.pass('LIMIT')) return;
  addLimitValue(shape);
  if (options.offset && shape.pass(',', 'OFFSET')) addLimitValue(shape);
}

function addLimitValue(shape: Shape): void {
  const { reader } = shape;
  if (reader.token.kind === 'placeholder') shape.addLink(readPlaceholder(reader));
  else if (reader.program && reader.atName()) shape.addLink(readDeclaredVariable(reader));
  else shape.addLink({ kind: 'literal', type: 'integer', text: reader.digits() });
}

export function limitOf(shape: Shape, { limit }: LibraryStatement): Limit | undefined {
  if (!limit) return undefined;
  const first = shape.expression(limit.value[0]);
  const second = shape.optional(limit.value[1]);
  return second && limit.seperator === ',' ? { count: second, offset: first } : { count: first, offset: second };
}

export function addAssignments(shape: Shape): void {
  const { reader } = shape;
  do {
    shape.add(`${shape.columns.add(readColumn(reader))} =`);
    reader.expectAny('=', ':=');
    if (acceptDefault(reader)) shape.addLink({ kind: 'default' });
    else addExpression(shape);
  } while (shape.pass(','));
}

export function assignmentsOf(shape: Shape, tree: LibraryStatement): Assignment[] {
  return tree.set.map(({ column, value }) => ({ column: shape.columns.get(column), value: shape.expression(value) }));
}

export function liftLocking(reader: TokenReader): LockingClause[] {
  const clauses: LockingClause[] = [];
  while (reader.atAny('FOR', 'LOCK')) {
    if (clauses.length > 0) reader.note('forShare');
    if (reader.accept('FOR')) clauses.push(liftForClause(reader));
    else {
      reader.expect('LOCK', 'IN', 'SHARE', 'MODE');
      clauses.push({ mode: 'S', policy: reader.has('waitSeconds') ? liftWaitPolicy(reader) : 'wait' });
    }
  }
  return clauses;
}

function liftForClause(reader: TokenReader): LockingClause {
  if (reader.at('SHARE')) reader.note('forShare');
  const mode = reader.expectAny('UPDATE', 'SHARE') === 'UPDATE' ? 'X' : 'S';
  // A hint after this UPDATE is only a comment.
  liftHints(reader);
  if (reader.atAny('OF', 'NOWAIT', 'SKIP')) reader.note(reader.at('OF') ? 'forShare' : 'lockingClauseOptions');
  const tables = reader.accept('OF') ? reader.list(() => reader.tableName().name) : undefined;
  return { mode, tables, policy: liftWaitPolicy(reader) };
}

function liftWaitPolicy(reader: TokenReader): WaitPolicy {
  if (reader.accept('NOWAIT')) return 'nowait';
  // No time passes here, so only -- @timeout ends a wait of some seconds.
  if (reader.has('waitSeconds') && reader.accept('WAIT')) return Number(reader.digits()) === 0 ? 'nowait' : 'wait';
  if (!reader.accept('SKIP')) return 'wait';
  reader.expect('LOCKED');
  return 'skip-locked';
}

const JOIN_ORDER_HINT = /^(JOIN_(FIXED_ORDER|ORDER|PREFIX|SUFFIX)|(NO_)?(INDEX_)?MERGE)$/;

/** Like the server, keeps the hints that come before a malformed or unknown one, and reports nothing. */
export function liftHints(reader: TokenReader): OptimizerHint[] {
  if (reader.token.kind !== 'hint') return [];
  const hints: OptimizerHint[] = [];
  let name: string | undefined;
  let args: string[] | undefined;
  for (const token of tokenize(reader.take().value, reader.grammar)) {
    if (name === undefined) {
      name = token.keyword;
      if (!reader.has(JOIN_ORDER_HINT.test(name) ? 'joinOrderHints' : 'optimizerHints')) break;
    } else if (!args) {
      if (token.keyword !== '(') break;
      args = [];
    } else if (token.keyword === ')') {
      hints.push({ name, args });
      name = args = undefined;
    } else if (token.kind === 'user-variable') args.push(`${args.pop() ?? ''}@${token.value}`);
    else if (token.kind !== 'symbol') args.push(token.value);
  }
  return hints;
}
