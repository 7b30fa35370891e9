/** What the locks of a log have to do with one another. */
import { conflicts, TABLE_CONFLICTS } from '../engine/index.js';
import type { LoggedDeadlock, LoggedLock, LoggedRecord, LoggedTransaction } from './model.js';

/** One transaction's wait, and what the log shows to be in its way. */
export interface LoggedWait {
  waiter: LoggedTransaction;
  wants: LoggedLock;
  /** The next in the cycle. Absent when the log has only one transaction. */
  blocker: LoggedTransaction | undefined;
  /** Absent when the log does not list it, as before 8.0.18 it never does for the first transaction. */
  behind: LoggedLock | undefined;
}

export function sessionOf({ number }: Pick<LoggedTransaction, 'number'>): string {
  return `T${number}`;
}

export function waitsOf({ transactions }: LoggedDeadlock): LoggedWait[] {
  return transactions.flatMap((waiter, position) => {
    const wants = waiter.waitsFor;
    if (!wants) return [];
    const blocker = transactions.length > 1 ? transactions[(position + 1) % transactions.length] : undefined;
    return [{ waiter, wants, blocker, behind: blocker?.holds.find((held) => standsInWay(held, wants)) }];
  });
}

/** The blocker's own request, when that is for the same record and is enough to explain this wait. */
export function queuedBehind({ wants, blocker }: LoggedWait): LoggedLock | undefined {
  const request = blocker?.waitsFor;
  return request && standsInWay(request, wants) ? request : undefined;
}

/** An insert intention with no gap flag is on the supremum, whether or not the record is dumped. */
export function isOnSupremum(lock: LoggedLock): boolean {
  const [record] = lock.records;
  return record ? record.supremum : lock.extent === 'insert-intention' && !lock.gapFlag;
}

export function onSameIndex(a: LoggedLock, b: LoggedLock): boolean {
  return a.kind === b.kind && a.table === b.table && a.partition === b.partition && a.index === b.index;
}

function onSamePage(a: LoggedLock, b: LoggedLock): boolean {
  return onSameIndex(a, b) && (a.page === undefined || b.page === undefined || a.page === b.page);
}

export function sameRecord(a: LoggedRecord, b: LoggedRecord): boolean {
  if (a.heapNumber !== undefined && b.heapNumber !== undefined) return a.heapNumber === b.heapNumber;
  return String(a.fields[0]?.content) === String(b.fields[0]?.content);
}

export function standsInWay(held: LoggedLock, wanted: LoggedLock): boolean {
  if (!onSamePage(held, wanted)) return false;
  if (!held.extent || !wanted.extent) return TABLE_CONFLICTS[wanted.mode].includes(held.mode);
  const [record] = wanted.records;
  if (record && held.records.length > 0 && !held.records.some((other) => sameRecord(other, record))) return false;
  const request = { mode: wanted.mode === 'S' ? 'S' : 'X', extent: wanted.extent } as const;
  return conflicts(request, { mode: held.mode === 'S' ? 'S' : 'X', extent: held.extent }, isOnSupremum(wanted));
}

/** As `data_locks` spells it: `X,GAP,INSERT_INTENTION`. */
export function modeTextOf({ mode, extent, gapFlag }: LoggedLock): string {
  const flags = [
    gapFlag && 'GAP',
    extent === 'record' && 'REC_NOT_GAP',
    extent === 'insert-intention' && 'INSERT_INTENTION',
  ];
  return [mode, ...flags.filter(Boolean)].join(',');
}

export function locksOf({ transactions }: LoggedDeadlock): LoggedLock[] {
  return transactions.flatMap(({ holds, waitsFor }) => (waitsFor ? [...holds, waitsFor] : holds));
}
