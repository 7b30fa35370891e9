/** The simulated deadlock as SHOW ENGINE INNODB STATUS prints it, so that it can be laid beside a real log. */

import type { Dialect } from '../../../dialect/index.js';
import type { Column, IndexAddress, TableDefinition } from '../../catalog/schema.js';
import { type IndexRecord, SUPREMUM } from '../../storage/record.js';
import type { Deadlock, DeadlockMember, Lock, RecordLock, TraceEvent } from '../../trace/trace.js';
import { encodeField, type Value } from '../../values/index.js';

const DATABASE = 'test';
const TIME = '2025-01-01 00:00:00';
/** The dump of a longer field, and a longer statement, are cut off. */
const DUMPED_BYTES = 30;
const STATEMENT_LENGTH = 3000;
const FLAGS = {
  'next-key': '',
  record: ' locks rec but not gap',
  gap: ' locks gap before rec',
  'insert-intention': ' locks gap before rec insert intention',
};

/** What the report needs to know of the instant of the deadlock. */
interface Instant {
  dialect: Dialect;
  at: number;
  events: readonly TraceEvent[];
}

export function engineStatus(deadlock: Deadlock | undefined, dialect: Dialect, events: readonly TraceEvent[]): string {
  const report = deadlock
    ? reportLines(deadlock, { dialect, at: deadlock.at, events: events.slice(0, deadlock.at) })
    : [];
  return [
    '',
    ...framed(`${TIME} 0 INNODB MONITOR OUTPUT`, '='),
    'Simulated by LockLens: only the deadlock section is shown, and its times, ids and page numbers are made up.',
    ...(deadlock ? [...framed('LATEST DETECTED DEADLOCK', '-'), `${TIME} 0`, ...report] : []),
    ...framed('END OF INNODB MONITOR OUTPUT', '='),
    '',
  ].join('\n');
}

/** The columns that follow the key, the transaction id and the roll pointer in a clustered record. */
export function columnsAfterKey({ columns, clustered }: TableDefinition): Column[] {
  const inKey = new Set(clustered.fields.filter((part) => part.prefixLength === undefined).map((part) => part.column));
  return columns.filter((column) => !inKey.has(column) && (column.generated?.stored ?? true));
}

function framed(title: string, rule: string): string[] {
  return [rule.repeat(title.length), title, rule.repeat(title.length)];
}

/** The report starts with the transaction that waits for the one whose request closed the cycle. */
function reportLines({ cycle, victim }: Deadlock, instant: Instant): string[] {
  const whole = instant.dialect.reporting.logListsWholeCycle;
  const rotated = [...cycle.slice(-2), ...cycle.slice(0, -2)];
  const listed = whole ? rotated : rotated.slice(0, 2);
  const lines = listed.flatMap((member, position) => {
    const heading = (title: string): string[] => [
      ...(whole && (position > 0 || title !== 'TRANSACTION') ? [''] : []),
      `*** (${position + 1}) ${title}:`,
    ];
    const held = whole || position > 0 ? rotated.at(position - 1)?.blockedBy : undefined;
    return [
      ...heading('TRANSACTION'),
      ...transactionLines(member, whole || position === 0, instant.dialect),
      ...(held ? [...heading('HOLDS THE LOCK(S)'), ...lockLines(held, member, instant)] : []),
      ...heading('WAITING FOR THIS LOCK TO BE GRANTED'),
      ...lockLines(member.waitsFor, member, instant),
    ];
  });
  return [...lines, `*** WE ROLL BACK TRANSACTION (${listed.indexOf(victim) + 1})`];
}

function idOf({ execution }: DeadlockMember): number {
  return execution.transaction?.id ?? 0;
}

function transactionLines(member: DeadlockMember, isQueued: boolean, dialect: Dialect): string[] {
  const { execution, lockStructures, rowLocks, undoRecords } = member;
  const tables = new Set(execution.plans.map(({ table }) => table.name));
  if (execution.statement?.kind === 'insert') tables.add(execution.statement.table.name);
  const used = Math.max(1, tables.size);
  const isOld = !dialect.reporting.smallerLockHeap;
  const heapSize = isOld ? 1184 : dialect.reporting.smallestLockHeap ? 1128 : 1136;
  const undo = undoRecords > 0 ? `, undo log entries ${undoRecords}` : '';
  const id = idOf(member);
  return [
    `TRANSACTION ${id}, ACTIVE 0 sec ${activityOf(member)}`,
    `mysql tables in use ${used}, locked ${used}`,
    `${isQueued ? 'LOCK WAIT ' : ''}${lockStructures} lock struct(s), heap size ${heapSize}, ${rowLocks} row lock(s)${undo}`,
    `MySQL thread id ${id}, OS thread handle ${isOld ? '0x0' : 0}, query id ${execution.entry.line} localhost ${execution.session} ${threadStateOf(member, dialect)}`,
    statementOf(member).slice(0, STATEMENT_LENGTH),
  ];
}

/** Inside a stored program, the log shows the statement of its body. */
function statementOf({ waitsFor: { within }, execution: { entry } }: DeadlockMember): string {
  if (within) return within.definition.slice(within.start, within.end);
  return entry.kind === 'statement' ? entry.sql : '';
}

function activityOf({ waitsFor, execution }: DeadlockMember): string {
  if (waitsFor.reason === 'auto-increment') return 'setting auto-inc lock';
  if (/^(insert|duplicate|foreign|modified)/.test(waitsFor.reason)) {
    return execution.statement?.kind === 'insert' && waitsFor.reason !== 'modified'
      ? 'inserting'
      : 'updating or deleting';
  }
  const isScanned = (lock: Lock): boolean => lock.kind === 'record' && lock.reason !== 'row-lookup';
  const read = execution.locks.filter((lock) => isScanned(lock) && lock.requestedAt <= waitsFor.requestedAt);
  return read.length > 1 ? 'fetching rows' : 'starting index read';
}

function threadStateOf({ execution: { statement } }: DeadlockMember, dialect: Dialect): string {
  if (statement?.kind === 'insert' && statement.source.kind === 'values') return 'update';
  if (statement?.kind === 'update' || statement?.kind === 'delete') return 'updating';
  return dialect.reporting.executingState ? 'executing' : 'Sending data';
}

function isWaiting(lock: Lock, { at }: Instant): boolean {
  return lock.grantedAt === undefined || lock.grantedAt >= at;
}

function tableText(table: TableDefinition, partition: string | undefined): string {
  const name = `\`${DATABASE}\`.\`${table.name.replaceAll('`', '``')}\``;
  return partition === undefined ? name : `${name} /* Partition \`${partition}\` */`;
}

function lockLines(lock: Lock, owner: DeadlockMember, instant: Instant): string[] {
  if (lock.kind === 'metadata') return [];
  const waiting = isWaiting(lock, instant) ? ' waiting' : '';
  if (lock.kind === 'table') {
    const mode = lock.mode.replace('_', '-');
    return [
      `TABLE LOCK table ${tableText(lock.table, lock.partition)} trx id ${idOf(owner)} lock mode ${mode}${waiting}`,
    ];
  }
  const { table, index, partition } = lock.address;
  const name = instant.dialect.reporting.bareIndexNames ? index.name : `\`${index.name}\``;
  const page = index.position + (instant.dialect.reporting.dictionaryPage ? 4 : 3);
  const flags = lock.record === SUPREMUM ? FLAGS[lock.extent].replace(FLAGS.gap, '') : FLAGS[lock.extent];
  const mode = `${lock.mode === 'X' ? 'lock_mode X' : 'lock mode S'}${flags}${waiting}`;
  const records = waiting ? [lock.record] : recordsOfStructure(lock, instant);
  return [
    `RECORD LOCKS space id 1 page no ${page} n bits 72 index ${name} of table ${tableText(table, partition)} trx id ${idOf(owner)} ${mode}`,
    ...currentVersions(records, lock.address, instant).flatMap((record) => [...recordLines(record, lock.address), '']),
  ];
}

/** One structure holds all of a transaction's granted locks of one mode on a page. */
function recordsOfStructure(lock: RecordLock, instant: Instant): IndexRecord[] {
  const records = new Map([[lock.record.heapNumber, lock.record]]);
  for (const event of instant.events) {
    if (!('lock' in event) || event.lock.kind !== 'record') continue;
    const other = event.lock;
    const stands = !isWaiting(other, instant) && (other.endedAt === undefined || other.endedAt >= instant.at);
    const isAlike = other.address === lock.address && other.mode === lock.mode && other.extent === lock.extent;
    if (stands && isAlike && other.session === lock.session) records.set(other.record.heapNumber, other.record);
  }
  return [...records.values()].sort((a, b) => a.heapNumber - b.heapNumber);
}

/** A lock keeps its record as it was when the lock was asked for; the server dumps it as it is now. */
function currentVersions(records: IndexRecord[], address: IndexAddress, { events }: Instant): IndexRecord[] {
  const current = new Map(records.map((record) => [record.heapNumber, record]));
  for (const event of events) {
    if (event.type !== 'written' || event.address !== address) continue;
    if (current.has(event.record.heapNumber)) current.set(event.record.heapNumber, event.record);
  }
  return [...current.values()];
}

function recordLines(record: IndexRecord, address: IndexAddress): string[] {
  const fields = record === SUPREMUM ? [new TextEncoder().encode('supremum')] : fieldsOf(record, address);
  return [
    `Record lock, heap no ${record.heapNumber} PHYSICAL RECORD: n_fields ${fields.length}; compact format; info bits ${record.deleteMarked ? 32 : 0}`,
    ...fields.map((bytes, position) => ` ${position}: ${bytes ? dump(bytes) : 'SQL NULL'};`),
  ];
}

function fieldsOf(record: IndexRecord, { table, index }: IndexAddress): (Uint8Array | null)[] {
  const encode = (value: Value | undefined, { type }: Column): Uint8Array | null =>
    value === null || value === undefined ? null : encodeField(value, type);
  const key = index.fields.map(({ column }, field) => encode(record.key[field], column));
  if (!index.clustered) return key;
  const writer = new Uint8Array(6);
  new DataView(writer.buffer).setUint32(2, record.writer);
  // A roll pointer's first bit says that the record was inserted, and has no earlier version.
  const rollPointer = Uint8Array.of(record.previous ? 0 : 0x80, 0, 0, 0, 0, 0, 0);
  return [
    ...key,
    writer,
    rollPointer,
    ...columnsAfterKey(table).map((column) => encode(record.row[column.position], column)),
  ];
}

function dump(bytes: Uint8Array): string {
  const shown = [...bytes.subarray(0, DUMPED_BYTES)];
  const hex = shown.map((byte) => byte.toString(16).padStart(2, '0')).join('');
  const text = String.fromCharCode(...shown.map((byte) => (byte >= 0x20 && byte < 0x7f ? byte : 0x20)));
  const total = bytes.length > DUMPED_BYTES ? ` (total ${bytes.length} bytes)` : '';
  return `len ${shown.length}; hex ${hex}; asc ${text};${total}`;
}
