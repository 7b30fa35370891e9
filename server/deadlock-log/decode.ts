/** Record dumps → column values. */

import {
  type Column,
  columnsAfterKey,
  decodeField,
  findIndex,
  type IndexDefinition,
  lockDataText,
  sqlLiteral,
  type TableDefinition,
  type Value,
} from '../engine/index.js';
import { guessField, hexText, unsignedOf } from './guess.js';
import type { LoggedField, LoggedLock, LoggedRecord } from './model.js';

export const SUPREMUM_TEXT = 'supremum pseudo-record';
/** A long value is stored on other pages, and the record holds a pointer of this many bytes. */
const POINTER_LENGTH = 20;

export interface DecodedField {
  logged: LoggedField;
  /** The column's name, or `DB_TRX_ID` and the like. Absent when only a guess. */
  name?: string;
  column?: Column;
  /** Present when the column's type is known. Of a cut field, only the start. */
  value?: Value;
  /** For a person: a date reads as a date. */
  text: string;
  /** As in LOCK_DATA, where a date is a number. */
  data: string;
  cut: boolean;
  guessed: boolean;
}

export interface DecodedRecord {
  logged: LoggedRecord;
  fields: DecodedField[];
  /** The fields that place it in its index. */
  key: DecodedField[];
  /** The id of the transaction that last wrote it, which only a clustered record has. */
  writer?: string;
  /** That write was its insert. */
  inserted?: boolean;
  /** The table's definition was at hand, and the dump does not fit it. */
  misfit: boolean;
}

type Slot = Column | 'DB_TRX_ID' | 'DB_ROLL_PTR' | undefined;

/** Finds a table by the name that a log gives it. */
export type Tables = (name: string) => TableDefinition | undefined;

export function indexOf(lock: LoggedLock, table: TableDefinition | undefined): IndexDefinition | undefined {
  return table && lock.index !== undefined ? findIndex(table, lock.index) : undefined;
}

export function decodeRecord(record: LoggedRecord, lock: LoggedLock, tables: Tables): DecodedRecord {
  if (record.supremum) return { logged: record, fields: [], key: [], misfit: false };
  const table = tables(lock.table);
  const index = indexOf(lock, table);
  const known = table && index ? layoutsOf(table, index).find((layout) => fits(record, layout)) : undefined;
  const layout = known ?? guessLayout(record);
  const fields = record.fields.map((field) =>
    decode(field, layout[field.position], index?.fields[field.position]?.prefixLength),
  );
  const keyLength = layout.includes('DB_TRX_ID') ? layout.indexOf('DB_TRX_ID') : Number.POSITIVE_INFINITY;
  const named = (name: Slot): DecodedField | undefined => fields.find(({ logged }) => layout[logged.position] === name);
  const rollPointer = named('DB_ROLL_PTR')?.logged.content;
  return {
    logged: record,
    fields,
    key: fields.filter(({ logged }) => logged.position < keyLength),
    writer: named('DB_TRX_ID')?.text,
    inserted: rollPointer instanceof Uint8Array ? (rollPointer[0] ?? 0) >= 0x80 : undefined,
    misfit: table !== undefined && (known === undefined || known.includes(undefined)),
  };
}

/** The record as LOCK_DATA; undefined when its fields are not in the log. */
export function lockDataOf({ logged, key }: DecodedRecord): string | undefined {
  if (logged.supremum) return SUPREMUM_TEXT;
  return key.length > 0 ? key.map(({ data }) => data).join(', ') : undefined;
}

export function isGuessed({ key }: DecodedRecord): boolean {
  return key.some(({ guessed }) => guessed);
}

/**
 * Adding or dropping a column without a rebuild leaves clustered records in an order that the definition does not
 * show. Their key still leads, so the second layout reads that alone.
 */
function layoutsOf(table: TableDefinition, index: IndexDefinition): Slot[][] {
  const key = index.fields.map(({ column }) => column);
  if (!index.clustered) return [key];
  const lead: Slot[] = [...key, 'DB_TRX_ID', 'DB_ROLL_PTR'];
  return [
    [...lead, ...columnsAfterKey(table)],
    [...lead, undefined],
  ];
}

function fits(record: LoggedRecord, layout: Slot[]): boolean {
  const isPartial = layout.includes(undefined);
  if (!isPartial && (record.fieldCount ?? layout.length) !== layout.length) return false;
  return record.fields.every(({ position, content, totalLength }) => {
    const slot = layout[position];
    if (slot === undefined) return isPartial;
    if (typeof slot === 'string') return content.length === (slot === 'DB_TRX_ID' ? 6 : 7);
    if (typeof content === 'string') return content === 'default' || slot.nullable;
    return hasAnyLength(slot) || totalLength !== undefined || storedValue(content, slot) !== undefined;
  });
}

function hasAnyLength({ type }: Column): boolean {
  return type.kind === 'string' || type.kind === 'binary' || type.large;
}

/** Undefined for bytes that no value of the column's type has. */
function storedValue(bytes: Uint8Array, column: Column): Value | undefined {
  return decodeField(bytes, column.type) ?? undefined;
}

/** Six bytes and then seven are a transaction id and a roll pointer, which end a clustered record's key. */
function guessLayout({ fields }: LoggedRecord): Slot[] {
  const lengthAt = (at: number): number | undefined => {
    const content = fields[at]?.content;
    return content instanceof Uint8Array ? content.length : undefined;
  };
  const startsWithZero = (field: LoggedField): boolean => field.content[0] === 0;
  const id = fields.find(
    (field, at) => at > 0 && lengthAt(at) === 6 && lengthAt(at + 1) === 7 && startsWithZero(field),
  );
  return id ? [...Array.from<Slot>({ length: id.position }), 'DB_TRX_ID', 'DB_ROLL_PTR'] : [];
}

function decode(logged: LoggedField, slot: Slot, prefixLength: number | undefined): DecodedField {
  const { content } = logged;
  const cut = logged.totalLength !== undefined;
  const column = typeof slot === 'object' ? slot : undefined;
  const name = typeof slot === 'object' ? slot.name : slot;
  const plain = (text: string, guessed = false): DecodedField => ({
    logged,
    name,
    column,
    text,
    data: text,
    cut,
    guessed,
  });
  if (content === 'null') return { ...plain('NULL'), value: null };
  if (content === 'default') return plain('its default');
  if (slot === 'DB_TRX_ID') return plain(String(unsignedOf(content)));
  if (slot === 'DB_ROLL_PTR') return plain(hexText(content));
  if (column?.type.large && isPointer(content)) return plain('stored on other pages');
  const value = column && storedValue(content, column);
  if (column?.type.kind === 'json') return plain('a JSON document');
  if (!column || value === undefined) return plain(guessField(content, cut), true);
  if (!cut)
    return { ...plain(sqlLiteral(value, column.type)), data: lockDataText(value, column.type, prefixLength), value };
  const start = typeof value === 'string' ? value.replace(/\ufffd+$/, '') : value;
  return { ...plain(sqlLiteral(start, column.type).replace(/'?$/, '…$&')), value: start };
}

function isPointer(bytes: Uint8Array): boolean {
  return bytes.length === POINTER_LENGTH && bytes[0] === 0 && bytes[4] === 0;
}
