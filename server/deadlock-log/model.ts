import type { Extent, TableMode } from '../engine/index.js';
import type { Span } from '../transcript/model.js';

/** One line of a record's dump. */
export interface LoggedField {
  /** Its number in the dump, from 0. An article may have left others out. */
  position: number;
  /** `default` is a column that was added without rebuilding the table, and that this record predates. */
  content: Uint8Array | 'null' | 'default';
  /** The whole length in bytes, when the dump shows only the start. */
  totalLength?: number;
  span: Span;
}

export interface LoggedRecord {
  heapNumber: number | undefined;
  /** How many fields the record has, dumped or not. */
  fieldCount: number | undefined;
  supremum: boolean;
  deleteMarked: boolean;
  fields: LoggedField[];
  span: Span;
}

/** One lock structure: a table lock, or one mode on some records of one page. */
export interface LoggedLock {
  kind: 'record' | 'table';
  database?: string;
  /** Empty where an article left it out. */
  table: string;
  partition?: string;
  index?: string;
  /** Tablespace and page. With a heap number it identifies a record. */
  page?: string;
  mode: TableMode;
  /** Absent for a table lock. */
  extent?: Extent;
  /** The log says "locks gap before rec", which it never does of the supremum. */
  gapFlag: boolean;
  waiting: boolean;
  transactionId?: string;
  records: LoggedRecord[];
  span: Span;
}

export interface LoggedTransaction {
  /** As in the heading `*** (1) TRANSACTION`. */
  number: number;
  id?: string;
  activeSeconds?: number;
  lockStructures?: number;
  rowLocks?: number;
  undoEntries?: number;
  /** How many tables its statement uses. */
  tablesInUse?: number;
  /** Its last statement; empty if the log has none. */
  sql: string;
  sqlSpan?: Span;
  /** Its locks that stand in another's way. One may itself be waiting. */
  holds: LoggedLock[];
  waitsFor?: LoggedLock;
  /** Its first line. */
  span: Span;
}

/** `8.0` is the layout of 8.0.18 and later; `5.7` lasted until 8.0.17. */
export type LogFormat = '5.6' | '5.7' | '8.0' | 'mariadb';

export interface LoggedDeadlock {
  format: LogFormat;
  /** `2024-01-31 10:00:00`, in the log's own time zone. */
  time?: string;
  /** Each waits for the next. */
  transactions: LoggedTransaction[];
  /** The number of the transaction that was rolled back, where the log says. */
  victim?: { number: number; span: Span };
  /** The server gave up following a long chain of waits, so there may have been no cycle. */
  searchTooDeep: boolean;
  /** From 1. */
  line: number;
  span: Span;
}
