import { ER } from '../../../base/server-errors.js';
import type {
  Aggregate,
  Expression,
  FrameBound,
  WindowCall,
  WindowFunctionName,
  WindowSpecification,
} from '../../ast/index.js';
import { childrenOf } from '../../ast/walk.js';
import { readOrderBy } from '../query/clauses.js';
import { invalid } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readExpression } from './expressions.js';

/** The least and most arguments of each. */
const WINDOW_FUNCTIONS: Record<WindowFunctionName, [number, number]> = {
  ROW_NUMBER: [0, 0],
  RANK: [0, 0],
  DENSE_RANK: [0, 0],
  PERCENT_RANK: [0, 0],
  CUME_DIST: [0, 0],
  NTILE: [1, 1],
  LAG: [1, 3],
  LEAD: [1, 3],
  FIRST_VALUE: [1, 1],
  LAST_VALUE: [1, 1],
  NTH_VALUE: [2, 2],
};

export type NamedWindows = Map<string, WindowSpecification>;

/** A call of a function that exists only over a window. Takes nothing unless one comes next. */
export function readWindowFunction(reader: TokenReader): WindowCall | undefined {
  if (!Object.hasOwn(WINDOW_FUNCTIONS, reader.token.keyword) || !reader.has('windows')) return undefined;
  const name = reader.take().keyword as WindowFunctionName;
  const [least, most] = WINDOW_FUNCTIONS[name];
  const args = reader.parenthesized(() => {
    const read: Expression[] = [];
    while (read.length < least || (read.length < most && reader.at(','))) {
      if (read.length > 0) reader.expect(',');
      read.push(readExpression(reader));
    }
    return read;
  });
  reader.accept('FROM', 'FIRST');
  reader.accept('RESPECT', 'NULLS');
  return { kind: 'window', name, args, over: readOver(reader) };
}

/** The aggregate, or a window call of it if OVER follows. */
export function withWindow(reader: TokenReader, aggregate: Aggregate): Expression {
  if (!reader.at('OVER') || !reader.has('windows')) return aggregate;
  const { name, args, distinct } = aggregate;
  if (distinct || name === 'GROUP_CONCAT') {
    const what = distinct ? '<window function>(DISTINCT ..)' : 'group_concat as window function';
    throw invalid(ER.NOT_SUPPORTED_YET, `This version of MySQL doesn't yet support '${what}'`, reader.token.start);
  }
  return { kind: 'window', name, args, over: readOver(reader) };
}

function readOver(reader: TokenReader): WindowSpecification {
  reader.expect('OVER');
  return reader.at('(') ? readSpecification(reader) : { base: reader.name(), partitionBy: [], orderBy: [] };
}

function readSpecification(reader: TokenReader): WindowSpecification {
  return reader.parenthesized(() => {
    const base = reader.atName() ? reader.name() : undefined;
    const partitionBy = reader.accept('PARTITION', 'BY') ? reader.list(() => readExpression(reader)) : [];
    const orderBy = reader.at('ORDER') ? readOrderBy(reader) : [];
    return { base, partitionBy, orderBy, frame: readFrame(reader) };
  });
}

function readFrame(reader: TokenReader): WindowSpecification['frame'] {
  const unit = reader.acceptAny('ROWS', 'RANGE');
  if (!unit) return undefined;
  if (!reader.accept('BETWEEN')) return { unit, start: readBound(reader), end: { side: 'CURRENT ROW' } };
  const start = readBound(reader);
  reader.expect('AND');
  return { unit, start, end: readBound(reader) };
}

function readBound(reader: TokenReader): FrameBound {
  if (reader.accept('CURRENT', 'ROW')) return { side: 'CURRENT ROW' };
  const distance = reader.accept('UNBOUNDED') ? undefined : readExpression(reader);
  return { side: reader.expectAny('PRECEDING', 'FOLLOWING'), distance };
}

/** The WINDOW clause, by lower-case name. */
export function liftNamedWindows(reader: TokenReader): NamedWindows {
  const windows: NamedWindows = new Map();
  if (!reader.has('windows') || !reader.accept('WINDOW')) return windows;
  reader.list(() => {
    const name = reader.name().toLowerCase();
    reader.expect('AS');
    windows.set(name, readSpecification(reader));
  });
  return windows;
}

/** Writes into each window call of a fresh tree the clauses of the named window that it refers to. */
export function fillNamedWindows(expression: Expression, windows: NamedWindows, offset: number): void {
  // A long chain of operators is refused only later, so this must not recurse.
  const pending = [expression];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === 'window') fillWindow(next, windows, offset);
    else for (const child of childrenOf(next)) pending.push(child);
  }
}

function fillWindow(expression: WindowCall, windows: NamedWindows, offset: number): void {
  for (let steps = 0; expression.over.base !== undefined; steps++) {
    const { base: name, partitionBy, orderBy, frame } = expression.over;
    const base = windows.get(name.toLowerCase());
    if (!base) throw invalid(ER.WINDOW_NO_SUCH_WINDOW, `Window name '${name}' is not defined.`, offset);
    if (steps === windows.size)
      throw invalid(
        ER.WINDOW_CIRCULARITY_IN_WINDOW_GRAPH,
        'There is a circularity in the window dependency graph.',
        offset,
      );
    expression.over = {
      base: base.base,
      partitionBy: partitionBy.length > 0 ? partitionBy : base.partitionBy,
      orderBy: orderBy.length > 0 ? orderBy : base.orderBy,
      frame: frame ?? base.frame,
    };
  }
}
