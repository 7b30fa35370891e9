import { ER } from '../../../base/server-errors.js';
import type { Expression, FrameBound, WindowCall } from '../../../sql/ast/index.js';
import { SqlError } from '../../errors.js';
import { windowFunction } from '../../values/index.js';
import type { SortTerm, Term, Windows } from '../plan/model.js';
import { bindLimit } from './bind-query.js';
import type { Names } from './names.js';
import { bindTerm, combine } from './terms.js';

const WHOLE_SO_FAR = { unit: 'RANGE', start: { side: 'PRECEDING' }, end: { side: 'CURRENT ROW' } } as const;

/** Undefined where a window function may not stand. */
export function bindWindow(node: WindowCall, names: Names): Term | undefined {
  if (!names.allowsWindows || !names.allowsAggregates) return undefined;
  const { binder, gathered } = names;
  const inside = { ...names, allowsWindows: false };
  const bind = (expression: Expression): Term => bindTerm(expression, inside);
  const { partitionBy, orderBy, frame = WHOLE_SO_FAR } = node.over;
  const args = node.args.map(bind);
  const partition = partitionBy.map(bind);
  const order = orderBy.map(({ expression, descending }) => ({ term: bind(expression), descending }));
  const boundOf = ({ side, distance }: FrameBound): number | Term => {
    const sign = side === 'PRECEDING' ? -1 : 1;
    if (!distance) return side === 'CURRENT ROW' ? 0 : sign * Infinity;
    if (frame.unit === 'ROWS') return sign * bindLimit({ count: distance }, binder).limit;
    const [key, another] = orderBy;
    if (!key || another) {
      const rule =
        'RANGE N PRECEDING/FOLLOWING frame requires exactly one ORDER BY expression, of numeric or temporal type';
      throw new SqlError(ER.WINDOW_RANGE_FRAME_ORDER_TYPE, `Window '<unnamed window>' with ${rule}`);
    }
    return bind({
      kind: 'arithmetic',
      operator: sign < 0 === key.descending ? '+' : '-',
      left: key.expression,
      right: distance,
    });
  };
  const computed = windowFunction(
    node,
    args.map(({ type }) => type),
  );
  gathered.windows ??= { functions: [], slot: binder.newSlot(), order: [] };
  const { functions, slot } = gathered.windows;
  const position = functions.length;
  functions.push({
    ...computed,
    args,
    partition,
    order,
    unit: frame.unit,
    bounds: [boundOf(frame.start), boundOf(frame.end)],
    streams: node.name === 'ROW_NUMBER' && partition.length + order.length === 0,
  });
  const parts = [...args, ...partition, ...order.map(({ term }) => term)];
  return combine({ type: computed.type, evaluate: ({ rows }) => rows[slot]?.[position] ?? null }, parts, true);
}

/** What is left of ORDER BY for the optimizer. The windows keep it if it must wait for them. */
export function orderBeforeWindows(order: SortTerm[], windows: Windows | undefined): SortTerm[] {
  const sorts = windows?.functions.some((window) => window.partition.length + window.order.length > 0);
  if (!windows || !(sorts || order.some(({ term }) => term.volatile))) return order;
  windows.order = order;
  return [];
}
