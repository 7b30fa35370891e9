/** A table that is known only from the statements that use it. */
import { type Expression, quoteName } from '../sql/index.js';
import type { Reference } from './references.js';

export interface GuessedTable {
  sql: string;
  /** Its indexes in words, such as `a primary key on id and an index on (owner)`. */
  keys: string;
}

const TEXT_NAME = /name|email|status|state|code|sku|title|type|key$|token|slug|uuid|note|text|body/i;
const TIME_NAME = /_at$|[a-z]At$|date|time/;
const MOST_KEY_PARTS = 3;

/** Most tables have an index for each of their searches, so this one has. */
export function guessTable(name: string, all: Reference[]): GuessedTable {
  const isNamed = (wanted = ''): Reference[] => all.filter(({ table }) => table.toLowerCase() === wanted.toLowerCase());
  const references = [...isNamed(name), ...isNamed(name).flatMap(({ inserted }) => isNamed(inserted?.copies))];
  const columns = columnsOf(references);
  const searches = references.flatMap(searchesOf);
  const primary = primaryKeyOf(name, columns, searches);
  if (!columns.has(primary) && !padToWidestRow(columns, references, primary))
    columns.set(primary, { spelled: primary, values: [] });
  padToWidestRow(columns, references, primary);
  const spell = (key: string[]): string =>
    key.map((column) => quoteName(columns.get(column)?.spelled ?? column)).join(', ');
  const unique = uniqueKeyOf(references, searches, primary);
  const wanted = searches.filter((key) => key.length > 0 && !key.includes(primary));
  const indexes = [...new Set(wanted.map((key) => spell(key.slice(0, MOST_KEY_PARTS))))].filter(
    (key) => key !== (unique && spell(unique)),
  );
  const inOrder = [...columns].sort(([a], [b]) => Number(b === primary) - Number(a === primary));
  const lines = inOrder.map(([column, { spelled, values }]) => {
    const type = typeOf(spelled, values);
    const key = type.endsWith('int') ? ' AUTO_INCREMENT PRIMARY KEY' : ' PRIMARY KEY';
    return `${quoteName(spelled)} ${type}${column === primary ? key : ''}`;
  });
  lines.push(...(unique ? [`UNIQUE KEY (${spell(unique)})`] : []), ...indexes.map((key) => `KEY (${key})`));
  const keys = [
    `a primary key on ${spell([primary])}`,
    ...(unique ? [`a unique index on (${spell(unique)})`] : []),
    ...indexes.map((key) => `an index on (${key})`),
  ];
  return { sql: `CREATE TABLE ${quoteName(name)} (\n  ${lines.join(',\n  ')}\n)`, keys: keys.join(', ') };
}

/** Each join has an index of its own. In another, what is equal comes before what is a range. */
function searchesOf({ conditions }: Reference): string[][] {
  const columnsWith = (...operators: string[]): string[] =>
    conditions.flatMap(({ operator, column }) => (operators.includes(operator) ? column : []));
  return [
    [...new Set([...columnsWith('='), ...columnsWith('<', '>', 'like')])],
    ...columnsWith('join').map((column) => [column]),
  ];
}

type Columns = Reference['columns'];

function columnsOf(references: Reference[]): Columns {
  const columns: Columns = new Map();
  for (const [name, { spelled, values }] of references.flatMap((reference) => [...reference.columns])) {
    const known = columns.get(name);
    columns.set(name, { spelled: known?.spelled ?? spelled, values: [...(known?.values ?? []), ...values] });
  }
  return columns;
}

/** `id`, or `order_id` in `orders`. */
function primaryKeyOf(table: string, columns: Columns, searches: string[][]): string {
  const stem = table.toLowerCase().replace(/(?:ie|e)?s$/, '');
  const isOwnId = (column: string): boolean =>
    /id$/.test(column) && column.startsWith(stem) && column.length <= stem.length + 4;
  return columns.has('id') ? 'id' : (searches.flat().find(isOwnId) ?? 'id');
}

/** An INSERT that names no columns shows how many there are. Says whether there is one. */
function padToWidestRow(columns: Columns, references: Reference[], primary: string): boolean {
  const row = references.find(({ inserted }) => inserted && !inserted.namesColumns)?.inserted?.rows[0];
  if (!row) return false;
  const names = [primary, ...[...columns.keys()].filter((name) => name !== primary)];
  for (const [at, value] of row.entries()) {
    const name = names[at] ?? `column${at + 1}`;
    const known = columns.get(name);
    columns.set(name, { spelled: known?.spelled ?? name, values: [...(known?.values ?? []), value] });
  }
  return true;
}

/** An upsert that gives no id needs some other key to collide on. */
function uniqueKeyOf(references: Reference[], searches: string[][], primary: string): string[] | undefined {
  const upsert = references.find(({ inserted }) => inserted?.isUpsert && inserted.namesColumns);
  if (!upsert || upsert.columns.has(primary)) return undefined;
  const isInserted = (key: string[]): boolean => key.length > 0 && key.every((column) => upsert.columns.has(column));
  return searches.find(isInserted) ?? [...upsert.columns.keys()].slice(0, 1);
}

function typeOf(name: string, values: Expression[]): string {
  const literals = values.filter((value) => value.kind === 'literal');
  const has = (...types: string[]): boolean => literals.some(({ type }) => types.includes(type));
  const calls = values.flatMap((value) => (value.kind === 'call' ? value.name : []));
  const isDate = literals.some(({ text }) => /^\d{4}-\d\d-\d\d/.test(text));
  if (isDate || calls.some((call) => /NOW|DATE|TIMESTAMP$/.test(call) && call !== 'UNIX_TIMESTAMP')) return 'datetime';
  if (has('string') || (calls.length > 0 && !has('integer', 'decimal'))) return 'varchar(255)';
  if (has('decimal', 'float')) return 'decimal(12,2)';
  if (has('integer', 'boolean')) return literals.some(({ text }) => text.length > 9) ? 'bigint' : 'int';
  if (/id$/i.test(name) && !/uuid/i.test(name)) return 'int';
  return TIME_NAME.test(name) ? 'datetime' : TEXT_NAME.test(name) ? 'varchar(255)' : 'int';
}
