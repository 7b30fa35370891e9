import type { IndexDefinition, KeyPart, Row } from '../../catalog/schema.js';
import type { Bound, Key, KeyRange } from '../../storage/record.js';
import { comparatorOf, keyPrefix, type Value } from '../../values/index.js';

function fieldOf(row: Row, { column, prefixLength }: KeyPart): Value {
  const value = row[column.position] ?? null;
  return prefixLength === undefined ? value : keyPrefix(value, column.type, prefixLength);
}

/** The first `length` fields of the record that the index holds for a row. */
export function keyOf(index: IndexDefinition, row: Row, length = index.fields.length): Key {
  return index.fields.slice(0, length).map((part) => fieldOf(row, part));
}

/** Where a row's record stands against a key or the start of one, in the index's order. */
export function compareToKey(index: IndexDefinition, row: Row, key: Key): number {
  for (const [i, value] of key.entries()) {
    const part = index.fields[i] as KeyPart;
    const order = comparatorOf(part.column.type)(fieldOf(row, part), value);
    if (order !== 0) return part.descending ? -order : order;
  }
  return 0;
}

export function compareRows(index: IndexDefinition, a: Row, b: Row): number {
  return compareToKey(index, a, keyOf(index, b));
}

export function isWithin(index: IndexDefinition, row: Row, ranges: readonly KeyRange[]): boolean {
  const passes = (bound: Bound | undefined, side: number): boolean => {
    const order = bound ? side * compareToKey(index, row, bound.key) : 1;
    return order > 0 || (order === 0 && bound?.inclusive === true);
  };
  return ranges.some(({ low, high }) => passes(low, 1) && passes(high, -1));
}
