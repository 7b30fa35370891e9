import type { Expression } from '../../../sql/ast/index.js';
import type { Inputs, Value } from '../../values/index.js';
import { resumable } from '../../values/progress.js';
import { awaited } from '../pausing.js';
import type { Term } from '../plan/model.js';
import type { Names } from './names.js';
import { bindTerm, combine } from './terms.js';

/** The server works out the constant parts of these clauses once. Elsewhere it calls even a deterministic function for each row. */
const CONDITION_CLAUSES = ['where clause', 'on clause', 'having clause'];

/** A call of a function that can pause. Undefined for a built-in one. */
export function bindCallable(node: Expression & { kind: 'call' }, names: Names): Term | undefined {
  const { binder } = names;
  const callable = binder.context.callable?.(node);
  if (!callable) return undefined;
  binder.reusable = false;
  const args = node.args.map((arg) => bindTerm(arg, names));
  const operands = args.map((arg) => ({ type: arg.type, read: resumable(arg.evaluate) }));
  const isConstant =
    callable.deterministic &&
    CONDITION_CLAUSES.includes(names.clause) &&
    !binder.resolve &&
    args.every((arg) => arg.tables === 0 && !arg.volatile);
  if (isConstant) callable.noteCalledOnce?.();
  let constant: Value | undefined;
  const evaluate = (inputs: Inputs): Value => {
    if (constant !== undefined) return constant;
    const values = operands.map(({ type, read }) => ({ value: read(inputs), type }));
    const result = awaited(inputs, node, () => callable.call(values));
    if (isConstant) constant = result;
    return result;
  };
  return { ...combine({ type: callable.type, evaluate }, args, !callable.deterministic), pauses: true };
}
