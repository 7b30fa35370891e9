/** Conditions on columns, each with some values that meet it. */
import { type Column, comparatorOf, type TableDefinition, type Value, valueBetween } from '../../../engine/index.js';
import type { ComparisonOperator } from '../../../sql/index.js';
import { sameValue } from './made-row.js';

export const MAX_ALTERNATIVES = 4;
const ORDERS: Record<ComparisonOperator, number[]> = {
  '=': [0],
  '<=>': [0],
  '<>': [-1, 1],
  '<': [-1],
  '<=': [0, -1],
  '>': [1],
  '>=': [0, 1],
};

/** One use of a table in a statement. */
export interface Source {
  table: TableDefinition;
  alias: string;
}

export interface Place {
  source: Source;
  column: Column;
}

export interface Test extends Place {
  accepts(value: Value): boolean;
  /** Some values that it accepts. */
  examples: Value[];
}

/** Conditions that hold together: one branch of each OR. */
export interface Conjunction {
  tests: Test[];
  links: [Place, Place][];
}

export const ANYTHING: Conjunction[] = [{ tests: [], links: [] }];

export function oneOf(place: Place, values: Value[]): Test {
  return { ...place, examples: values, accepts: (value) => values.some((own) => sameValue(own, value, place.column)) };
}

export function compared(place: Place, operator: ComparisonOperator, bound: Value): Test {
  const { type } = place.column;
  const orders = ORDERS[operator];
  const examples = orders.flatMap((order) => (order === 0 ? [bound] : stepsFrom(bound, order, place.column)));
  const accepts = (value: Value): boolean =>
    value === null
      ? bound === null && operator === '<=>'
      : orders.includes(Math.sign(comparatorOf(type)(value, bound)));
  return { ...place, examples, accepts };
}

function stepsFrom(start: Value, direction: number, { type }: Column): Value[] {
  const values: Value[] = [];
  for (let last: Value | undefined = start; values.length < 3; values.push(last)) {
    last = direction > 0 ? valueBetween(last ?? undefined, undefined, type) : valueBetween(undefined, last, type);
    if (last === undefined) break;
  }
  return values;
}

export function both(left: Conjunction[], right: Conjunction[]): Conjunction[] {
  const pairs = left.flatMap((a) =>
    right.map((b) => ({ tests: [...a.tests, ...b.tests], links: [...a.links, ...b.links] })),
  );
  return pairs.slice(0, MAX_ALTERNATIVES);
}

export function valueFor(tests: Test[], turn: number): Value | undefined {
  const accepted = tests
    .flatMap(({ examples }) => examples)
    .filter((value) => tests.every((test) => test.accepts(value) && (value !== null || test.column.nullable)));
  // Of a long list, the first, the last and the second tell the most.
  const distinct = [...new Set(accepted)];
  return [distinct[0], distinct.at(-1), distinct[1]][turn % Math.min(3, Math.max(1, distinct.length))];
}
