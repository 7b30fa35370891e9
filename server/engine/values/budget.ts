import { WORK_LIMITS, workLimitMessage } from '../../base/limits.js';
import { checkTime } from '../../base/time-limit.js';
import { LimitReached } from '../errors.js';

/** What a JavaScript array and each of its places take, beside a string's characters. */
const ROW_BYTES = 64;
const CELL_BYTES = 16;
/** An event of the trace, with the lock or the record that it keeps alive. */
const EVENT_BYTES = 200;
const CALLS_A_CHECK = 1024;

/** Counts the work of the present statement and of the whole simulation, and stops either at its limit. */
export class WorkBudget {
  private rows = 0;
  private calls = 0;
  private bytes = 0;
  private rowsAtStart = 0;
  private bytesAtStart = 0;
  private lastRow: number = WORK_LIMITS.statement.rows;

  constructor(private readonly events: { length: number }) {}

  /** Statements that this one wakes count with it. */
  startStatement(): void {
    checkTime();
    this.rowsAtStart = this.rows;
    this.bytesAtStart = this.bytes;
    this.lastRow = Math.min(this.rows + WORK_LIMITS.statement.rows, WORK_LIMITS.file.rows);
    if (this.isOutOfMemory) this.lastRow = 0;
  }

  /** Counts rows read, or other work that takes about as long. */
  spend(rows: number): void {
    this.rows += rows;
    if (this.rows > this.lastRow) this.stop();
    if (++this.calls % CALLS_A_CHECK === 0) checkTime();
  }

  /** Counts a row that stays in memory: in a table, a result, a sort or a join buffer. */
  keepRow(row: readonly unknown[]): void {
    let bytes = ROW_BYTES + CELL_BYTES * row.length;
    for (const value of row) if (typeof value === 'string') bytes += value.length;
    this.keep(bytes);
  }

  keepValue(value: unknown): void {
    if (typeof value === 'string') this.keep(value.length);
  }

  private keep(bytes: number): void {
    this.bytes += bytes;
    if (++this.calls % CALLS_A_CHECK === 0) checkTime();
    if (this.bytes - this.bytesAtStart > WORK_LIMITS.statement.bytes || this.isOutOfMemory) this.stop();
  }

  private get isOutOfMemory(): boolean {
    return this.bytes + this.events.length * EVENT_BYTES > WORK_LIMITS.file.bytes;
  }

  private stop(): never {
    if (this.isOutOfMemory) throw new LimitReached(workLimitMessage('file', 'bytes'));
    if (this.rows > WORK_LIMITS.file.rows) throw new LimitReached(workLimitMessage('file', 'rows'));
    const measure = this.rows - this.rowsAtStart > WORK_LIMITS.statement.rows ? 'rows' : 'bytes';
    throw new LimitReached(workLimitMessage('statement', measure));
  }
}
