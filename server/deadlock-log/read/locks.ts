/** The lines of a report that describe locks and records. */
import type { Extent, TableMode } from '../../engine/index.js';
import type { LoggedField, LoggedLock, LoggedRecord } from '../model.js';
import { type Landmark, tableNameOf, unquote } from './landmarks.js';

const SUPREMUM_HEAP_NUMBER = 1;
const SUPREMUM_HEX = /^73757072656d756d(?:00)?$/;
const DELETE_MARK = 32;

export function optionalNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits);
}

export function lockOf({ kind, parts, span }: Landmark): LoggedLock {
  const flags = (parts.flags ?? '').replace(/[\s>]+/g, ' ');
  const lock: LoggedLock = {
    kind: kind === 'tableLock' ? 'table' : 'record',
    ...tableNameOf(parts.table ?? ''),
    mode: (parts.mode?.startsWith('AUTO') ? 'AUTO_INC' : parts.mode) as TableMode,
    gapFlag: flags.includes('gap before rec'),
    waiting: flags.includes('waiting'),
    transactionId: parts.owner,
    records: [],
    span,
  };
  if (lock.kind === 'table') return lock;
  const page = parts.page === undefined ? undefined : `${parts.space ?? ''}:${parts.page}`;
  return { ...lock, index: parts.index && unquote(parts.index.trim()), page, extent: extentOf(flags) };
}

function extentOf(flags: string): Extent {
  if (flags.includes('insert intention')) return 'insert-intention';
  if (flags.includes('gap before rec')) return 'gap';
  return flags.includes('not gap') ? 'record' : 'next-key';
}

export function addRecord(lock: LoggedLock, { parts, span }: Landmark): LoggedRecord {
  const heapNumber = optionalNumber(parts.heap);
  const record: LoggedRecord = {
    heapNumber,
    fieldCount: optionalNumber(parts.count),
    supremum: heapNumber === SUPREMUM_HEAP_NUMBER,
    deleteMarked: (Number(parts.bits ?? 0) & DELETE_MARK) !== 0,
    fields: [],
    span,
  };
  lock.records.push(record);
  return record;
}

export function addField(lock: LoggedLock, { parts, span }: Landmark): void {
  const position = Number(parts.position);
  let record = lock.records.at(-1);
  // An article may keep the fields and drop the "Record lock" line above them.
  if (!record || position <= (record.fields.at(-1)?.position ?? -1)) {
    if (position > 0) return;
    record = addRecord(lock, { kind: 'record', parts: {}, span });
    record.supremum = SUPREMUM_HEX.test(parts.hex ?? '');
  }
  record.fields.push({ position, ...contentOf(parts), span });
}

function contentOf(parts: Landmark['parts']): Pick<LoggedField, 'content' | 'totalLength'> {
  if (parts.special) return { content: parts.special === 'NULL' ? 'null' : 'default' };
  const hex = parts.hex ?? '';
  const content = new Uint8Array(hex.length >> 1);
  for (let at = 0; at < content.length; at++) content[at] = Number.parseInt(hex.slice(at * 2, at * 2 + 2), 16);
  const totalLength = Number(parts.total ?? parts.length);
  return totalLength > content.length ? { content, totalLength } : { content };
}
