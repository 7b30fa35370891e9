/** A query log's text, in pieces of any size, to its transactions. */
import { LOG_FORMATS, type LogFormat, LogReader } from '../transcript/index.js';
import type { LoggedTransaction } from './model.js';
import { type LogNote, TransactionCutter } from './transactions.js';

export interface ReadLog {
  format: string;
  notes: LogNote[];
  /** What the log's own migrations define. */
  definitions: string[];
  /** What stands before its first entry, where people paste the tables. */
  preamble: string;
}

export class QueryLogReader {
  private readonly cutter: TransactionCutter;
  private readonly lines: LogReader = new LogReader((entry) => this.cutter.add(entry, this.lines.format as LogFormat));
  private rest = '';

  constructor(emit: (transaction: LoggedTransaction) => void) {
    this.cutter = new TransactionCutter(emit);
  }

  push(piece: string): void {
    const lines = piece.split('\n');
    lines[0] = this.rest + lines[0];
    this.rest = lines.pop() ?? '';
    for (const line of lines) this.lines.push(line);
  }

  /** Throws if the text is no query log. */
  end(): ReadLog {
    this.lines.push(this.rest);
    this.lines.end();
    const { format } = this.lines;
    const known = LOG_FORMATS.map(({ name }) => name).join(', ');
    if (!format) throw new Error(`This is no query log that LockLens knows. It reads these: ${known}.`);
    return {
      format: format.name,
      notes: this.cutter.end(format),
      definitions: this.cutter.definitions,
      preamble: this.lines.preamble,
    };
  }
}
