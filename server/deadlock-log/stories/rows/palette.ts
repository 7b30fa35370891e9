import {
  BIGINT,
  type Column,
  comparatorOf,
  implicitDefault,
  storeValue,
  type TableDefinition,
  type Value,
  valueBetween,
} from '../../../engine/index.js';
import { isWritable, type MadeRow } from './made-row.js';

const PLAIN_NUMBER = 1000;

export type Side = 'low' | 'high';

interface Sequence {
  values: Value[];
  ended: boolean;
}

/** Values for the columns that nothing else decides: all beyond the known ones, so that they disturb no gap between. */
export class Palette {
  private readonly known = new Map<string, Value[]>();
  private readonly sequences = new Map<Column, Sequence>();
  private readonly drawn = new Map<TableDefinition, number>();

  constructor(private readonly sideOf: (table: TableDefinition, column: Column) => Side) {}

  learn(table: TableDefinition, column: Column, value: Value | undefined): void {
    if (value === undefined || value === null) return;
    const key = keyOf(table, column);
    const values = this.known.get(key) ?? [];
    values.push(value);
    this.known.set(key, values);
  }

  learnRow({ table, values }: MadeRow): void {
    for (const column of table.columns) this.learn(table, column, values[column.position]);
  }

  /** Gives a value to each open column that is indexed or must have one. Each call takes new ones. */
  complete(row: MadeRow, options: { withParents: boolean } = { withParents: false }): MadeRow {
    const { table } = row;
    const turn = this.nextTurn(table);
    const values = table.columns.map((column) => {
      const given = row.values[column.position];
      if (given !== undefined || !isWritable(column)) return given;
      if (options.withParents && column.nullable && foreignKeyOf(table, column)) return undefined;
      if (isIndexed(table, column)) return this.nth(table, column, turn);
      return column.nullable || column.default ? undefined : plainValue(column);
    });
    return { ...row, values };
  }

  fresh(table: TableDefinition, column: Column): Value {
    return this.nth(table, column, this.nextTurn(table));
  }

  /** A value that differs from this one; for an indexed column, one that no row has. */
  other(table: TableDefinition, column: Column, value: Value | undefined): Value {
    if (isIndexed(table, column)) return this.fresh(table, column);
    return beyond(value ?? undefined, column, 'high') ?? beyond(value, column, 'low') ?? plainValue(column);
  }

  /** The first value beyond all that are known. */
  edge(table: TableDefinition, column: Column, side: Side): Value | undefined {
    return beyond(this.extreme(table, column, side), column, side);
  }

  private nextTurn(table: TableDefinition): number {
    const turn = this.drawn.get(table) ?? 0;
    this.drawn.set(table, turn + 1);
    return turn;
  }

  /** A type with few values repeats them. */
  private nth(table: TableDefinition, column: Column, turn: number): Value {
    const side = this.sideOf(table, column);
    const sequence = this.sequences.get(column) ?? { values: [], ended: false };
    this.sequences.set(column, sequence);
    const { values } = sequence;
    while (!sequence.ended && values.length <= turn) {
      const next = beyond(values.at(-1) ?? this.extreme(table, column, side), column, side);
      if (next === undefined) sequence.ended = true;
      else values.push(next);
    }
    return values[turn % values.length] ?? this.extreme(table, column, side) ?? plainValue(column);
  }

  private extreme(table: TableDefinition, column: Column, side: Side): Value | undefined {
    return this.known
      .get(keyOf(table, column))
      ?.sort(comparatorOf(column.type))
      .at(side === 'low' ? 0 : -1);
  }
}

function beyond(last: Value | undefined, column: Column, side: Side): Value | undefined {
  const numbered = side === 'low' && column.type.kind === 'string' ? numberedBelow(last, column) : undefined;
  if (numbered !== undefined) return numbered;
  const next = side === 'low' ? valueBetween(undefined, last, column.type) : valueBetween(last, undefined, column.type);
  // Inserting 0 into an AUTO_INCREMENT column, or into its children, does not store 0.
  return next === 0 && column.type.kind === 'integer' ? beyond(next, column, side) : next;
}

/** Few single characters sort below a word, so low strings count down from `0999`. */
function numberedBelow(last: Value | undefined, { type }: Column): string | undefined {
  const number = /^0\d{3}$/.test(String(last)) ? Number(last) - 1 : 999;
  const text = String(number).padStart(4, '0');
  return number >= 0 && type.length >= text.length && last !== undefined && comparatorOf(type)(text, last) < 0
    ? text
    : undefined;
}

export function plainValue({ type }: Column): Value {
  if (type.kind === 'json') return '{}';
  // Far enough from both ends that adding to it or taking from it stays in range.
  const isNumber = type.kind === 'decimal' || (type.kind === 'integer' && type.name !== 'tinyint');
  if (isNumber) return storeValue(PLAIN_NUMBER, BIGINT, { name: '', type }, { strict: false, row: 1 });
  return valueBetween(undefined, undefined, type) ?? implicitDefault(type);
}

export function isIndexed(table: TableDefinition, column: Column): boolean {
  return table.indexes.some(({ parts }) => parts.some((part) => part.column === column));
}

function foreignKeyOf(table: TableDefinition, column: Column): TableDefinition['foreignKeys'][number] | undefined {
  return table.foreignKeys.find(({ columns }) => columns.includes(column));
}

/** A foreign key's column shares its known values with its parent's. */
function keyOf(table: TableDefinition, column: Column): string {
  const key = foreignKeyOf(table, column);
  const name = key?.parentColumns[key.columns.indexOf(column)] ?? column.name;
  return `${key?.parentTable ?? table.name}.${name.toLowerCase()}`;
}
