/** The rows that a log's record dumps show. */
import type { Column, Value } from '../../../engine/index.js';
import { type DecodedField, type DecodedRecord, decodeRecord, indexOf, type Tables } from '../../decode.js';
import type { LoggedDeadlock, LoggedLock, LoggedRecord } from '../../model.js';
import { tokensOf } from '../../sql-text.js';
import { agreeOn, blankRow, type MadeRow } from './made-row.js';

/** A held lock may list a whole page. Those at its two ends show its range. */
const RECORDS_AT_EACH_END = 4;

export interface Seeds {
  rows: MadeRow[];
  rowOf: Map<LoggedRecord, MadeRow>;
}

interface Dump {
  lock: LoggedLock;
  record: DecodedRecord;
  /** Of two dumps of one row, the higher is nearer to how it was before the transactions. */
  age: number;
}

export function seedsOf({ transactions }: LoggedDeadlock, tables: Tables): Seeds {
  const locks = [
    ...transactions.flatMap(({ waitsFor }) => waitsFor ?? []),
    ...transactions.flatMap(({ holds }) => holds),
  ];
  const writers = transactions.map(({ id }) => id);
  const completions = new Completions(transactions.map(({ sql }) => sql));
  const seeds: Seeds = { rows: [], rowOf: new Map() };
  const ages = new Map<MadeRow, number[]>();
  for (const { lock, record, age } of locks.flatMap((lock) => dumpsOf(lock, tables))) {
    const table = tables(lock.table);
    if (!table) continue;
    const owner = transactions.findIndex(({ waitsFor }) => waitsFor === lock);
    const dumped = blankRow(table);
    for (const field of record.fields) {
      if (field.column) dumped.values[field.column.position] = completions.valueOf(field, lock, record, owner);
    }
    const isSame = (row: MadeRow): boolean =>
      row.table === table && agreeOn(table.clustered.parts, row.values, dumped.values);
    const row = seeds.rows.find(isSame) ?? { ...blankRow(table), loose: new Set<Column>() };
    if (!ages.has(row)) seeds.rows.push(row);
    const known = ages.get(row) ?? [];
    ages.set(row, known);
    const wasChanged = record.writer !== undefined && writers.includes(record.writer) && !record.inserted;
    for (const column of table.columns) {
      const { position } = column;
      if (dumped.values[position] === undefined || (known[position] ?? -1) >= age) continue;
      row.values[position] = dumped.values[position];
      known[position] = age;
      if (wasChanged && !record.key.some((field) => field.column === column)) row.loose?.add(column);
      else row.loose?.delete(column);
    }
    row.deleteMarked ||= record.logged.deleteMarked;
    seeds.rowOf.set(record.logged, row);
  }
  return seeds;
}

/** An UPDATE leaves the old value in a delete-marked secondary entry, and reaches the clustered record first. */
function dumpsOf(lock: LoggedLock, tables: Tables): Dump[] {
  const index = indexOf(lock, tables(lock.table));
  return lock.records
    .filter((_, at, all) => at < RECORDS_AT_EACH_END || at >= all.length - RECORDS_AT_EACH_END)
    .map((record) => decodeRecord(record, lock, tables))
    .filter(({ key }) => key.some(({ value }) => value !== undefined))
    .map((record) => ({ lock, record, age: index?.clustered ? 0 : record.logged.deleteMarked ? 2 : 1 }));
}

/** A dump shows 30 bytes of a field, and a UUID has 36. The rest is taken from a statement, or else made up. */
class Completions {
  private readonly strings: string[][];
  private readonly chosen = new Map<string, string>();

  constructor(statements: string[]) {
    this.strings = statements.map((sql) =>
      tokensOf(sql).flatMap(({ kind, value }) => (kind === 'string' ? value : [])),
    );
  }

  /** @param waiter The position of the transaction that waits for this lock, or -1. */
  valueOf(field: DecodedField, lock: LoggedLock, record: DecodedRecord, waiter: number): Value | undefined {
    const { value, column, logged } = field;
    if (!field.cut || typeof value !== 'string' || !column) return value;
    const identity = [lock.page, lock.index, record.logged.heapNumber, logged.position, value].join();
    const known = this.chosen.get(identity) ?? (waiter < 0 ? undefined : this.fromStatement(value, lock, waiter));
    const isRowKey = !record.writer && record.key.at(-1) === field;
    const whole =
      known ?? (isRowKey || waiter < 0 ? this.chosen.get(value) : undefined) ?? this.madeUp(value, field, lock);
    this.chosen.set(identity, whole);
    if (!this.chosen.has(value)) this.chosen.set(value, whole);
    return whole;
  }

  /** An insert waits on the record after its own key, so that one is not among its values. */
  private fromStatement(start: string, lock: LoggedLock, waiter: number): string | undefined {
    if (lock.extent === 'insert-intention') return undefined;
    return this.strings[waiter]?.find((text) => text.startsWith(start) && text.length > start.length);
  }

  private madeUp(start: string, { logged, column }: DecodedField, lock: LoggedLock): string {
    const isAfterInsert = lock.extent === 'insert-intention';
    const quoted = isAfterInsert ? undefined : this.strings.flat().find((text) => text.startsWith(start));
    const missing = Math.min(
      (logged.totalLength ?? 0) - logged.content.length,
      (column?.type.length ?? 0) - start.length,
      10,
    );
    return quoted ?? start + (isAfterInsert ? 'z' : '0').repeat(Math.max(0, missing));
  }
}
