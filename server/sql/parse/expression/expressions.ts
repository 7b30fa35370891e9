import type { Expression } from '../../ast/index.js';
import { atSubquery } from '../query/queries.js';
import { Shape } from '../query/shape.js';
import type { Cursor } from '../token-reader.js';
import { liftCallName, readSpecialCall, refuseWindow } from './calls.js';
import { readLiteral } from './literals.js';
import { readOperand } from './operands.js';
import { liftOperator, liftPrefix } from './operators.js';
import type { Operator } from './precedence.js';

const ESCAPE: Operator = { kind: 'escape', level: 0 };

/** @param until A keyword that ends the expression although it could go on, as IN does in `POSITION(a IN b)`. */
export function readExpression(cursor: Cursor, until?: string): Expression {
  const literal = readLiteral(cursor);
  if (literal && (cursor.token.keyword === ',' || cursor.token.keyword === ')')) return literal;
  const shape = new Shape(cursor, 'SELECT');
  if (literal) shape.addLink(literal);
  else addOperand(shape);
  addRestOfChain(shape, until);
  return shape.onlyExpression();
}

/** As `readExpression`, where a bare DEFAULT may stand too. */
export function readValue(cursor: Cursor): Expression {
  return acceptDefault(cursor) ? { kind: 'default' } : readExpression(cursor);
}

export function acceptDefault(cursor: Cursor): boolean {
  return cursor.token.keyword === 'DEFAULT' && cursor.peek().keyword !== '(' && cursor.accept('DEFAULT');
}

/** Moves one expression from the statement into its shape. */
export function addExpression(shape: Shape): void {
  addOperand(shape);
  addRestOfChain(shape);
}

function addRestOfChain(shape: Shape, until?: string): void {
  const { cursor } = shape;
  let afterLike = false;
  while (!until || !cursor.at(until)) {
    const offset = cursor.token.start;
    // ESCAPE is not reserved: anywhere else it is an alias.
    const operator: Operator | undefined = afterLike && cursor.accept('ESCAPE') ? ESCAPE : liftOperator(cursor);
    if (!operator) return;
    shape.addLink({ kind: 'operator', operator, offset });
    if (operator.kind === 'postfix') continue;
    afterLike = operator.kind === 'pattern';
    addOperand(shape);
  }
}

function addOperand(shape: Shape): void {
  const { cursor } = shape;
  for (;;) {
    const offset = cursor.token.start;
    const operator = liftPrefix(cursor);
    if (!operator) break;
    shape.addLink({ kind: 'operator', operator, offset });
  }
  // The library is slow on a long text. Read alone, the terms of `(a = 1) OR (a = 2) OR ...` share one small shape.
  const target = shape.isLong() ? new Shape(cursor, 'SELECT') : shape;
  cursor.nested(() => addBareOperand(target));
  if (target !== shape) shape.addLink(target.onlyExpression());
}

function addBareOperand(shape: Shape): void {
  const { cursor } = shape;
  if (cursor.at('CASE')) addCase(shape);
  else if (cursor.at('(') && !atSubquery(cursor)) addBrackets(shape);
  else addCallOrPlainOperand(shape);
}

function addCallOrPlainOperand(shape: Shape): void {
  const { cursor } = shape;
  const special = readSpecialCall(cursor);
  const build = special ? undefined : liftCallName(cursor);
  if (build) addArguments(shape, build);
  else shape.addLink(special ?? readOperand(cursor));
  if (special ?? build) refuseWindow(cursor);
}

/** Written as a call, the one form in which the library reads both `(a)` and a row `(a, b)` reliably. */
function addBrackets(shape: Shape): void {
  const { cursor } = shape;
  if (cursor.peek().keyword === ')') throw cursor.error(cursor.peek().start);
  addArguments(shape, (items) => (items.length === 1 && items[0] ? items[0] : { kind: 'row', items }));
}

function addArguments(shape: Shape, build: (args: Expression[]) => Expression): void {
  const { cursor } = shape;
  shape.openCall(build);
  cursor.expect('(');
  if (!cursor.at(')')) {
    do addExpression(shape);
    while (shape.pass(','));
  }
  shape.closeOperand(')');
  cursor.expect(')');
}

function addCase(shape: Shape): void {
  const { cursor } = shape;
  shape.openOperand('CASE');
  cursor.take();
  if (!cursor.at('WHEN')) addExpression(shape);
  while (shape.pass('WHEN', 'THEN', 'ELSE')) addExpression(shape);
  shape.closeOperand('END');
  cursor.expect('END');
}
