// Draws rows evenly from a table without scanning it, unless it is small.
import { unique } from '../../advice/wording/words.js';
import { backticked } from '../../sql/index.js';
import type { Connection, Row } from '../connection.js';
import { endsOf, fromOf, keyRanges, orderOf } from './key-ranges.js';
import { literal } from './literals.js';
import type { Field, LiveTable } from './table.js';

/** A table of up to this many rows is counted and scanned. */
const SCANNED_ROWS = 20_000;
/** Whole numbers are tried at random as keys where at least this share of them are in use. */
const LEAST_DENSITY = 0.05;
/** Other keys are cut into ranges, and from each come about this many neighbours. */
const ROWS_A_RANGE = 4;
/** They start up to this far into it, since a range starts where a value of the key's first column does. */
const LONGEST_SKIP = 32;
/** An index with no more values than this is taken for a state or a kind, and each of its values gets a row. */
const FEW_VALUES = 50;
const KEYS_A_QUERY = 500;

/** The same table gives the same sample. */
const scatter = (at: number): number => (at * Math.SQRT2 * at) % 1;

export class Sample {
  /** In the whole table. */
  total: number;
  /** The table has no key by which to draw evenly, so these are its first rows. */
  isUneven = false;
  private readonly found = new Map<string, Row>();

  constructor(
    private readonly monitor: Connection,
    readonly table: LiveTable,
  ) {
    this.total = table.rows ?? 0;
  }

  get rows(): Row[] {
    return [...this.found.values()];
  }

  async draw(size: number): Promise<void> {
    const from = `FROM ${backticked(this.table.name)}`;
    if (this.total <= SCANNED_ROWS) {
      // Statistics can be far too low.
      const [[counted] = []] = await this.ask(`SELECT COUNT(*) FROM (SELECT 1 ${from} LIMIT ${SCANNED_ROWS + 1}) t`);
      this.total = Number(counted);
    }
    const { key } = this.table;
    if (this.total <= SCANNED_ROWS)
      await this.add([`${from} WHERE RAND(1) < ${size / (this.total || 1)} LIMIT ${size * 2}`]);
    else if (!key) {
      this.isUneven = true;
      await this.add([`${from} LIMIT ${size}`]);
    } else if (!(await this.drawByNumber(key, size))) await this.drawByRange(key, size);
    if (key && this.total > this.found.size) await this.addExtremes();
  }

  /** Adds a row for each of these values of these columns that has none yet. Returns whether it found any. */
  async addRowsWith(fields: Field[], tuples: Row[]): Promise<boolean> {
    const textOf = (tuple: Row): string =>
      fields.map(({ name, kind }, at) => `${backticked(name)} = ${literal(tuple[at], kind)}`).join(' AND ');
    const present = new Set(this.valuesOf(fields).map(textOf));
    const missing = unique(tuples.filter((tuple) => !tuple.includes(null)).map(textOf)).filter(
      (text) => !present.has(text),
    );
    const before = this.found.size;
    await this.add(missing.map((condition) => `FROM ${backticked(this.table.name)} WHERE ${condition} LIMIT 1`));
    return this.found.size > before;
  }

  valuesOf(fields: Field[]): Row[] {
    const places = fields.map((field) => this.table.copied.indexOf(field));
    return this.rows.map((row) => places.map((at) => row[at] ?? null));
  }

  private async drawByNumber(key: NonNullable<LiveTable['key']>, size: number): Promise<boolean> {
    const [field, ...others] = key.fields;
    if (field?.kind !== 'integer' || others.length > 0) return false;
    const [low = 0n, high = 0n] = (await endsOf(this.monitor, this.table, key)).map(([value]) => BigInt(value ?? 0));
    const width = Number(high - low) + 1;
    if (this.total / width < LEAST_DENSITY) return false;
    const tries = Math.ceil((size * width) / Math.min(this.total, width));
    const keys = Array.from(
      { length: tries },
      (_, at) => low + BigInt(Math.floor(((at + scatter(at)) * width) / tries)),
    );
    await this.add(
      inBatches(keys).map((some) => `${fromOf(this.table, key)} WHERE ${backticked(field.name)} IN (${some})`),
    );
    return true;
  }

  private async drawByRange(key: NonNullable<LiveTable['key']>, size: number): Promise<void> {
    const ranges = await keyRanges(this.monitor, { ...this.table, rows: this.total }, key, size / ROWS_A_RANGE);
    const total = ranges.reduce((sum, { rows }) => sum + rows, 0);
    let owed = 0;
    const queries = ranges.flatMap(({ condition, rows }, at) => {
      owed += (rows * size) / total;
      const count = Math.round(owed);
      owed -= count;
      const skip = Math.floor(scatter(at) * Math.min(LONGEST_SKIP, rows / 4));
      return count > 0 ? `${fromOf(this.table, key)} WHERE ${condition} ${orderOf(key)} LIMIT ${skip}, ${count}` : [];
    });
    await this.add(queries);
  }

  /** The ends of each index decide its outer gaps, and a rare value is often the very one that a statement seeks. */
  private async addExtremes(): Promise<void> {
    for (const index of this.table.indexes) {
      const { leading, cardinalities } = index;
      if (!leading) continue;
      const [from, column] = [fromOf(this.table, index), backticked(leading.name)];
      await this.add(['ASC', 'DESC'].map((direction) => `${from} ORDER BY ${column} ${direction} LIMIT 1`));
      if ((cardinalities[0] ?? 0) > FEW_VALUES) continue;
      const values = `SELECT ${leading.expression} FROM (SELECT ${column} ${from} GROUP BY ${column} LIMIT ${FEW_VALUES}) t`;
      await this.addRowsWith([leading], await this.ask(values));
    }
  }

  /** @param queries Each from its FROM on. */
  private async add(queries: string[]): Promise<void> {
    const { copied, key } = this.table;
    const values = copied.map(({ expression }) => expression).join() || '1';
    const places = key?.fields.map((field) => copied.indexOf(field));
    for (const some of inBatches(queries)) {
      for (const row of await this.ask(some.map((query) => `(SELECT ${values} ${query})`).join(' UNION ALL ')))
        this.found.set(JSON.stringify(places?.map((at) => row[at]) ?? this.found.size), row);
    }
  }

  private ask(sql: string): Promise<Row[]> {
    return this.monitor.rows(sql, `read ${this.table.name}`);
  }
}

function inBatches<T>(items: T[]): T[][] {
  const count = Math.ceil(items.length / KEYS_A_QUERY);
  return Array.from({ length: count }, (_, at) => items.slice(at * KEYS_A_QUERY, (at + 1) * KEYS_A_QUERY));
}
