// Cuts a table into ranges of its key that hold about as many rows each, by index dives alone.

import { backticked } from '../../sql/index.js';
import type { Connection, Row } from '../connection.js';
import { literal, type ValueKind } from './literals.js';
import type { LiveTable } from './table.js';

type Key = NonNullable<LiveTable['key']>;

export interface KeyRange {
  condition: string;
  /** The optimizer's estimate. */
  rows: number;
}

interface Stretch {
  first: Row;
  last: Row;
}

/** Each halves every range that is too large. Keys that lie in clumps need many. */
const MOST_ROUNDS = 48;

/** The keys of a table's first and last row. */
export async function endsOf(monitor: Connection, table: LiveTable, key: Key): Promise<Row[]> {
  const queries = [endQuery(table, key, 'TRUE', 'ASC', 0), endQuery(table, key, 'TRUE', 'DESC', 1)];
  return inOrder(await monitor.rows(queries.join(' UNION ALL '), `read ${table.name}`)).flatMap((row) =>
    row ? [row] : [],
  );
}

export async function keyRanges(monitor: Connection, table: LiveTable, key: Key, count: number): Promise<KeyRange[]> {
  const ask = (sql: string): Promise<Row[]> => monitor.rows(sql, `read ${table.name}`);
  const [first, last] = await endsOf(monitor, table, key);
  if (!first || !last) return [];
  const done: KeyRange[] = [];
  let open = [{ first, last, rows: table.rows ?? 0 }];
  for (let round = 0; round < MOST_ROUNDS && open.length > 0 && open.length + done.length < count * 2; round++) {
    const probes = open.flatMap((range, at) => {
      const [below, above] = halvesOf(range, key);
      return [endQuery(table, key, below, 'DESC', at * 2), endQuery(table, key, above, 'ASC', at * 2 + 1)];
    });
    const ends = inOrder(await ask(probes.join(' UNION ALL ')));
    const halves = open.flatMap(({ first, last, rows }, at): Stretch[] => {
      const [below, above] = [ends[at * 2], ends[at * 2 + 1]];
      if (below && above)
        return [
          { first, last: below },
          { first: above, last },
        ];
      done.push({ condition: conditionOf({ first, last }, key), rows });
      return [];
    });
    const estimates = await estimated(
      halves.map((half) => `SELECT 1 ${fromOf(table, key)} WHERE ${conditionOf(half, key)}`),
      ask,
    );
    const sized = halves.map((half, at) => ({ ...half, rows: estimates[at] ?? 1 }));
    const share = [...done, ...sized].reduce((sum, { rows }) => sum + rows, 0) / count;
    open = sized.filter(({ rows }) => rows > share * 2);
    for (const half of sized)
      if (!open.includes(half)) done.push({ condition: conditionOf(half, key), rows: half.rows });
  }
  return [...done, ...open.map((range) => ({ condition: conditionOf(range, key), rows: range.rows }))];
}

export const fromOf = ({ name }: LiveTable, index: { name: string }): string =>
  `FROM ${backticked(name)} FORCE INDEX (${backticked(index.name)})`;

export const orderOf = ({ fields }: Key, direction = 'ASC'): string =>
  `ORDER BY ${fields.map(({ name }) => `${backticked(name)} ${direction}`).join()}`;

function endQuery(table: LiveTable, key: Key, condition: string, direction: string, number: number): string {
  const values = key.fields.map(({ expression }) => expression).join();
  return `(SELECT ${number}, ${values} ${fromOf(table, key)} WHERE ${condition} ${orderOf(key, direction)} LIMIT 1)`;
}

/** By the number in their first column. A query that found nothing leaves a hole. */
function inOrder(rows: Row[]): (Row | undefined)[] {
  const ordered: (Row | undefined)[] = [];
  for (const [number, ...values] of rows) ordered[Number(number)] = values;
  return ordered;
}

async function estimated(queries: string[], ask: (sql: string) => Promise<Row[]>): Promise<number[]> {
  if (queries.length === 0) return [];
  const plans = await ask(`EXPLAIN FORMAT=TRADITIONAL ${queries.join(' UNION ALL ')}`);
  // From 5.7 on, `filtered` stands between `rows` and `Extra`.
  return plans.map((plan) => Number(plan.at(plan.length > 10 ? -3 : -2) ?? 1));
}

/** The key's first field in which a range's ends differ. The range holds every row between them in that field. */
function splitField({ first, last }: Stretch, { fields }: Key): number {
  const at = first.findIndex((value, each) => value !== last[each]);
  return at < 0 ? fields.length - 1 : at;
}

function conditionOf(range: Stretch, key: Key): string {
  const terms = key.fields.slice(0, splitField(range, key) + 1).map(({ name, kind }, at) => {
    const [low, high] = [literal(range.first[at], kind), literal(range.last[at], kind)];
    return `${backticked(name)} ${low === high ? `= ${low}` : `BETWEEN ${low} AND ${high}`}`;
  });
  return terms.join(' AND ');
}

function halvesOf(range: Stretch, key: Key): [string, string] {
  const at = splitField(range, key);
  const { name, kind } = key.fields[at] as Key['fields'][number];
  const middle = literal(between(range.first[at] ?? '', range.last[at] ?? '', kind), kind);
  const within = `${conditionOf(range, key)} AND ${backticked(name)}`;
  return [`${within} < ${middle}`, `${within} >= ${middle}`];
}

/** Above `low` and at most `high`, about halfway. Where a collation sorts otherwise, the range just stays whole. */
export function between(low: string, high: string, kind: ValueKind): string {
  if (kind === 'integer') return String((BigInt(low) + BigInt(high) + 1n) >> 1n);
  if (kind === 'number') return String((Number(low) + Number(high)) / 2);
  if (kind === 'time') {
    const [from, to] = [low, high].map((text) => Date.parse(`${text.replace(' ', 'T')}Z`)) as [number, number];
    return to - from > 2000 ? new Date((from + to) / 2).toISOString().slice(0, 19).replace('T', ' ') : high;
  }
  const [lows, highs] = [[...low], [...high]];
  const at = Math.max(
    0,
    highs.findIndex((character, each) => character !== lows[each]),
  );
  const [from, to] = [Number.parseInt(lows[at] ?? '0', 36), Number.parseInt(highs[at] ?? '', 36)];
  const digit = to > from ? ((from + to + 1) >> 1).toString(36) : (highs[at] ?? '');
  const text = highs.slice(0, at).join('') + (/[A-Z]/.test(highs[at] ?? '') ? digit.toUpperCase() : digit);
  return kind === 'bytes' && text.length % 2 === 1 ? `${text}0` : text;
}
