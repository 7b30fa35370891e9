import type { Expression } from '../../ast/index.js';
import { atSubquery } from '../query/queries.js';
import { Shape } from '../query/shape.js';
import type { TokenReader } from '../token-reader.js';
import { liftCallName, readSpecialCall } from './calls.js';
import { readLiteral } from './literals.js';
import { readOperand } from './operands.js';
import { liftOperator, liftPrefix } from './operators.js';
import type { Operator } from './precedence.js';

const ESCAPE: Operator = { kind: 'escape', level: 0 };

/** @param until A keyword that ends the expression although it could go on, as IN does in `POSITION(a IN b)`. */
export function readExpression(reader: TokenReader, until?: string): Expression {
  const literal = readLiteral(reader);
  if (literal && (reader.token.keyword === ',' || reader.token.keyword === ')')) return literal;
  const shape = new Shape(reader, 'SELECT');
  if (literal) shape.addLink(literal);
  else addOperand(shape);
  addRestOfChain(shape, until);
  return shape.onlyExpression();
}

/** As `readExpression`, where a bare DEFAULT may stand too. */
export function readValue(reader: TokenReader): Expression {
  return acceptDefault(reader) ? { kind: 'default' } : readExpression(reader);
}

export function acceptDefault(reader: TokenReader): boolean {
  return reader.token.keyword === 'DEFAULT' && reader.peek().keyword !== '(' && reader.accept('DEFAULT');
}

/** Moves one expression from the statement into its shape. */
export function addExpression(shape: Shape): void {
  addOperand(shape);
  addRestOfChain(shape);
}

function addRestOfChain(shape: Shape, until?: string): void {
  const { reader } = shape;
  let afterLike = false;
  while (!until || !reader.at(until)) {
    const offset = reader.token.start;
    // ESCAPE is not reserved: anywhere else it is an alias.
    const operator: Operator | undefined = afterLike && reader.accept('ESCAPE') ? ESCAPE : liftOperator(reader);
    if (!operator) return;
    shape.addLink({ kind: 'operator', operator, offset });
    if (operator.kind === 'postfix') continue;
    afterLike = operator.kind === 'pattern';
    addOperand(shape);
  }
}

function addOperand(shape: Shape): void {
  const { reader } = shape;
  for (;;) {
    const offset = reader.token.start;
    const operator = liftPrefix(reader);
    if (!operator) break;
    shape.addLink({ kind: 'operator', operator, offset });
  }
  // The library is slow on a long text. Read alone, the terms of `(a = 1) OR (a = 2) OR ...` share one small shape.
  const target = shape.isLong() ? new Shape(reader, 'SELECT') : shape;
  reader.nested(() => addBareOperand(target));
  if (target !== shape) shape.addLink(target.onlyExpression());
}

function addBareOperand(shape: Shape): void {
  const { reader } = shape;
  if (reader.at('CASE')) addCase(shape);
  else if (reader.at('(') && !atSubquery(reader)) addBrackets(shape);
  else addCallOrPlainOperand(shape);
}

function addCallOrPlainOperand(shape: Shape): void {
  const { reader } = shape;
  const special = readSpecialCall(reader);
  const build = special ? undefined : liftCallName(reader);
  if (build) addArguments(shape, build);
  else shape.addLink(special ?? readOperand(reader));
}

/** Written as a call, the one form in which the library reads both `(a)` and a row `(a, b)` reliably. */
function addBrackets(shape: Shape): void {
  const { reader } = shape;
  if (reader.peek().keyword === ')') throw reader.error(reader.peek().start);
  addArguments(shape, (items) => (items.length === 1 && items[0] ? items[0] : { kind: 'row', items }));
}

function addArguments(shape: Shape, build: (args: Expression[]) => Expression): void {
  const { reader } = shape;
  shape.openCall(build);
  reader.expect('(');
  if (!reader.at(')')) {
    do addExpression(shape);
    while (shape.pass(','));
  }
  shape.closeOperand(')');
  reader.expect(')');
}

function addCase(shape: Shape): void {
  const { reader } = shape;
  shape.openOperand('CASE');
  reader.take();
  if (!reader.at('WHEN')) addExpression(shape);
  while (shape.pass('WHEN', 'THEN', 'ELSE')) addExpression(shape);
  shape.closeOperand('END');
  reader.expect('END');
}
