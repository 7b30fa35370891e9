import {
  type IndexAddress,
  type IndexRecord,
  type Key,
  type KeyPart,
  SUPREMUM,
  sqlLiteral,
  type Value,
} from '../../engine/index.js';
import { shorten } from './words.js';

const LONGEST_VALUE = 40;
const COLUMNS_NAMING_A_KEYLESS_ROW = 3;

/** A record, or the key of one that is about to be inserted. */
type Keyed = { key: Key; row?: IndexRecord['row'] };

interface Field {
  name: string;
  text: string;
}

/** `child.PRIMARY` */
export function placeText({ table, index, partition }: IndexAddress): string {
  return `${table.name}.${index.name}${partition === undefined ? '' : ` (partition ${partition})`}`;
}

/** Rows of a table with no primary key lie in the order of their insertion. */
export function isKeyless({ index }: IndexAddress): boolean {
  return index.parts.every((part) => part.column.hidden === 'row-id');
}

/** `id`, or `(a, b)`: what the index is sorted by. */
export function columnsText({ index }: IndexAddress): string {
  return tuple(index.parts.map(partName));
}

/** `102`, or `('a', 3)`: the declared parts of the key, or with `whole` the primary key's too. */
export function keyText(address: IndexAddress, record: Keyed, whole = false): string {
  if (record === SUPREMUM) return infinity(address, 'high');
  const { own, primary } = fieldsOf(address, record);
  return tuple((whole ? [...own, ...primary] : own).map((field) => field.text));
}

/** `row id = 102`, or `entry age = 30 (row id = 3)`. */
export function recordText(address: IndexAddress, record: Keyed): string {
  if (record === SUPREMUM) return 'the end of the index';
  const { own, primary } = fieldsOf(address, record);
  if (address.index.clustered) return own.length > 0 ? `row ${equation(own)}` : 'a new row';
  return `entry ${equation(own)}${primary.length > 0 ? ` (row ${equation(primary)})` : ''}`;
}

/** The two ends of a stretch of an index, with the primary key where nothing else tells them apart. */
export function endsText(address: IndexAddress, low: IndexRecord | undefined, high: IndexRecord): [string, string] {
  if (!low) return [infinity(address, 'low'), keyText(address, high)];
  const whole = keyText(address, low) === keyText(address, high);
  return [keyText(address, low, whole), keyText(address, high, whole)];
}

export function isDescending({ index }: IndexAddress): boolean {
  return index.parts[0]?.descending ?? false;
}

function infinity(address: IndexAddress, end: 'low' | 'high'): string {
  return (end === 'high') === isDescending(address) ? '-∞' : '+∞';
}

interface KeyFields {
  own: Field[];
  primary: Field[];
}

/** A hint words each key several ways, and the set-up's records outlive edits. */
const worded = new WeakMap<Keyed, { address: IndexAddress; fields: KeyFields }>();

function fieldsOf(address: IndexAddress, record: Keyed): KeyFields {
  const known = worded.get(record);
  if (known?.address === address) return known.fields;
  const fields = readFields(address, record);
  worded.set(record, { address, fields });
  return fields;
}

function readFields(address: IndexAddress, { key, row }: Keyed): KeyFields {
  const { index, table } = address;
  if (isKeyless(address)) {
    // The hidden row id means nothing to the user, so the row goes by its first columns.
    const columns = row ? table.columns.filter((column) => !column.hidden).slice(0, COLUMNS_NAMING_A_KEYLESS_ROW) : [];
    return { own: columns.map((column) => field({ column, descending: false }, row?.[column.position])), primary: [] };
  }
  const fields = index.fields.filter((part) => part.column.hidden !== 'row-id').map((part, i) => field(part, key[i]));
  return { own: fields.slice(0, index.parts.length), primary: fields.slice(index.parts.length) };
}

function field(part: KeyPart, value: Value | undefined): Field {
  const literal = sqlLiteral(value ?? null, part.column.type);
  // A string that is cut short keeps its closing quote.
  const text = literal.endsWith("'")
    ? `${shorten(literal.slice(0, -1), LONGEST_VALUE - 1)}'`
    : shorten(literal, LONGEST_VALUE);
  return { name: partName(part), text };
}

function partName({ column, prefixLength }: KeyPart): string {
  if (column.hidden === 'functional') return 'expression';
  return prefixLength === undefined ? column.name : `${column.name}(${prefixLength})`;
}

function equation(fields: Field[]): string {
  return `${tuple(fields.map(({ name }) => name))} = ${tuple(fields.map(({ text }) => text))}`;
}

function tuple(items: string[]): string {
  return items.length === 1 ? items.join('') : `(${items.join(', ')})`;
}
