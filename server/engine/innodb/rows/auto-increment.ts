import type { Column, Row } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { Table } from '../../storage/table.js';
import { integerRange, type Value } from '../../values/index.js';
import type { InnoDbContext } from '../context.js';
import { lockTable } from './table-locks.js';

const LARGEST_BATCH = 65535;
const NO_END = 2n ** 64n;

/** One statement's use of a table's AUTO_INCREMENT counter. What it reserves and does not use is lost. */
export class AutoIncrement {
  /** The first value that it generated for a row that was inserted. */
  first: Value | undefined;
  private readonly step: bigint;
  /** The next value, and the end of those reserved. */
  private next = 0n;
  private end = 0n;
  private batches = 0;
  /** How many of the rows that the last reservation was for have yet to be written. */
  private rowsLeft = 0;
  private generated: bigint | undefined;

  constructor(
    private readonly context: InnoDbContext,
    private readonly table: Table,
    private readonly column: Column,
    /** Undefined for a bulk insert, which cannot know. */
    private readonly rowCount: number | undefined,
  ) {
    this.step = context.counter.step;
  }

  /** Gives the row a value if it has none. */
  *fill(row: Value[]): Running<void> {
    const given = row[this.column.position] as Value;
    if (given !== null && (given !== 0 || this.context.counter.keepsZero)) {
      if (this.next > 0n && wholeNumber(given) >= this.next) this.next = valueAbove(this.context, wholeNumber(given));
    } else {
      if (this.next >= this.end) yield* this.reserve();
      const largest = this.column.type.kind === 'integer' ? BigInt(integerRange(this.column.type).max) : this.next;
      this.generated = this.next < largest ? this.next : largest;
      this.next += this.step;
      row[this.column.position] = asValue(this.generated);
    }
    this.rowsLeft = Math.max(0, this.rowsLeft - 1);
  }

  *inserted(row: Row): Running<void> {
    if (this.generated === undefined) yield* this.lock();
    else this.first ??= asValue(this.generated);
    this.generated = undefined;
    noteAutoIncrementValue(this.context, this.table, row);
  }

  /** The row was skipped, or updated another, so the statement's next row gets its value. */
  notInserted(): void {
    if (this.generated !== undefined) this.next = this.generated;
    this.generated = undefined;
  }

  private *reserve(): Running<void> {
    const dictated = this.context.takeInsertId();
    if (dictated !== undefined) {
      [this.next, this.end] = [dictated, NO_END];
      return;
    }
    yield* this.lock();
    const { table } = this;
    this.context.recorder.onCounter?.(table.definition);
    const wanted = this.batches === 0 && this.rowCount ? this.rowCount : Math.min(2 ** this.batches, LARGEST_BATCH);
    this.batches++;
    this.rowsLeft ||= wanted;
    if (this.next < table.nextAutoIncrement) this.next = valueAbove(this.context, table.nextAutoIncrement - 1n);
    // The traditional mode hands out one value at a time, and counts it only once its row is in.
    const traditional = this.context.counter.lockMode === 0 || table.definition.engine !== 'innodb';
    this.end = this.next + this.step * BigInt(traditional ? 1 : this.rowsLeft);
    if (!traditional) table.nextAutoIncrement = this.end;
  }

  /** In mode 1 an insert that knows its row count takes the lock only if another statement holds or wants it. */
  private *lock(): Running<void> {
    const { context, table } = this;
    const mode = context.counter.lockMode;
    if (mode === 2 || (table.definition.partitioning && context.rules.partitionsSkipAutoIncrementLock)) return;
    if (mode === 1 && this.rowCount !== undefined) {
      const { address } = table.index(table.definition.clustered);
      if (!context.locks.locksOn(address).some((lock) => lock.mode === 'AUTO_INC')) return;
    }
    // An INSERT ... SELECT has locked what it read by now, and another insert can get the table lock first.
    if (this.rowCount === undefined && context.mayBeOvertaken) yield 'request';
    yield* lockTable(context, table, 0, 'AUTO_INC', 'auto-increment');
  }
}

/** Keeps the counter above a value that a row now has. */
export function noteAutoIncrementValue(context: InnoDbContext, table: Table, row: Row): void {
  const column = table.definition.columns.find((candidate) => candidate.autoIncrement);
  const value = column && row[column.position];
  if (value === undefined || value === null) return;
  context.recorder.onCounter?.(table.definition, value);
  if ((value as number) < table.nextAutoIncrement) return;
  table.nextAutoIncrement = valueAbove(context, wholeNumber(value));
}

function valueAbove({ counter: { step, offset } }: InnoDbContext, value: bigint): bigint {
  return step === 1n ? value + 1n : ((value + step - offset) / step) * step + offset;
}

function wholeNumber(value: Value): bigint {
  return typeof value === 'bigint' ? value : BigInt(Math.trunc(value as number));
}

function asValue(value: bigint): Value {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}
