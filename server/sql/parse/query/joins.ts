import type { TableSource } from '../../ast/index.js';
import type { LibraryTable } from '../../library/index.js';
import type { Shape } from './shape.js';

type Join = Extract<TableSource, { kind: 'join' }>;
/** A join whose left side is whatever comes before it. */
type Step = Omit<Join, 'left'>;

/**
 * The library refuses the second ON of `a LEFT JOIN b JOIN c ON x ON y`, so that is given to it as the condition of
 * one more join, to a table of this name.
 */
export const LATE_CONDITION = 'late_condition';

const JOIN_TYPES: Record<string, Join['type']> = {
  'LEFT JOIN': 'left',
  'RIGHT JOIN': 'right',
  STRAIGHT_JOIN: 'straight',
};

/** The library lists the tables flat. A comma binds less tightly than JOIN: `a, b JOIN c` is `a, (b JOIN c)`. */
export function tablesFrom(shape: Shape, tables: LibraryTable[]): TableSource {
  const groups: { first: TableSource; steps: Step[] }[] = [];
  for (const entry of tables) {
    const steps = entry.join ? groups.at(-1)?.steps : undefined;
    if (!steps) groups.push({ first: shape.tables.get(entry.table).source, steps: [] });
    else if (entry.table === LATE_CONDITION) nestUnder(conditionOf(shape, entry), steps);
    else steps.push(stepOf(shape, entry));
  }
  return groups
    .map(({ first, steps }) => joinAll(first, steps))
    .reduce((left, right) => ({ kind: 'join', type: 'inner', left, right }));
}

function stepOf(shape: Shape, entry: LibraryTable): Step {
  const { source: right, natural } = shape.tables.get(entry.table);
  const type = JOIN_TYPES[entry.join ?? ''] ?? 'inner';
  return { kind: 'join', type, right, ...(natural ? { natural } : conditionOf(shape, entry)) };
}

function conditionOf(shape: Shape, { on, using }: LibraryTable): Pick<Join, 'on' | 'using'> {
  return { on: shape.optional(on), using: using?.map(({ value }) => shape.names.get(value)) };
}

/** Gives a condition to the last join that has none. The joins after that one become its right side. */
function nestUnder(condition: Pick<Join, 'on' | 'using'>, steps: Step[]): void {
  const [outer, ...inner] = steps.splice(steps.findLastIndex(({ on, using, natural }) => !on && !using && !natural));
  if (outer) steps.push({ ...outer, ...condition, right: joinAll(outer.right, inner) });
}

function joinAll(first: TableSource, steps: Step[]): TableSource {
  return steps.reduce<TableSource>((left, step) => ({ ...step, left }), first);
}
