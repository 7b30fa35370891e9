/** What a statement's locks on the rows given come to on the production table. */
import { type Execution, type PlanNote, SUPREMUM } from '../../engine/index.js';
import { number } from '../wording/words.js';
import { isRecordLock } from './neighbours.js';

/** A share that rests on fewer of the sample's rows than this is chance. */
const TELLING_COUNT = 3;
const FOUND = ['scanned', 'unique-match', 'range-start'];

export interface LockedRows {
  locked: number;
  /** How many it changes or returns. Absent if the rows given cannot tell. */
  wanted: number | undefined;
  /** The most that `wanted` is likely to be. */
  mostWanted: number;
  isWholeTable: boolean;
  isEstimate: boolean;
}

/** Undefined if the statement did not succeed, or how many rows it would keep locked is unknown. */
export function lockedRowsOf({ locks, outcome }: Execution, plan: PlanNote): LockedRows | undefined {
  const { size, limit, table, access } = plan;
  const own = locks.filter(isRecordLock).filter((lock) => lock.kind === 'record' && lock.address.table === table);
  if (outcome.status !== 'ok' || own.length === 0) return undefined;
  const read = own.filter(
    ({ address, reason, record }) =>
      record !== SUPREMUM && FOUND.includes(reason) && (access === 'index-merge' || address.index === plan.index),
  );
  const kept = read.filter(({ end }) => end !== 'unmatched').length;
  const given = 'rows' in outcome ? outcome.rows.length : outcome.affected;
  const stopped = limit !== undefined && !limit.sortsFirst && given >= limit.rows;
  const scansAll = access === 'table-scan' && !stopped && kept === read.length;
  if (!size || stopped)
    return { locked: kept, wanted: given, mostWanted: given, isWholeTable: scansAll, isEstimate: false };
  const { searchedRows = access === 'table-scan' ? size.tableRows : undefined, measured } = size;
  if (searchedRows === undefined || (kept < read.length && !measured)) return undefined;
  const atSize = (rows: number): number => (read.length > 0 ? (searchedRows * rows) / read.length : searchedRows);
  const most = limit?.rows ?? Infinity;
  const allMatch = given > 0 && given === read.length && access !== 'table-scan';
  const isTold = size.searchedRows !== undefined && (given >= most || allMatch || (measured && given >= TELLING_COUNT));
  const stopsAfter = limit && !limit.sortsFirst ? (most * Math.max(1, kept)) / Math.max(1, given) : Infinity;
  const locked = Math.min(atSize(kept), stopsAfter);
  return {
    locked,
    wanted: isTold ? Math.min(most, atSize(given)) : undefined,
    mostWanted: Math.min(most, measured ? atSize(given + 1) : Infinity),
    isWholeTable: scansAll && locked === searchedRows,
    isEstimate: true,
  };
}

/** `the whole table, 2.4 million rows` or `about 15,000 rows to change 87`: the fullest way to say it first. */
export function lockedRowsTexts(
  { statement }: Execution,
  { locked, wanted, isWholeTable, isEstimate }: LockedRows,
): string[] {
  const amount = isEstimate ? roughly : number;
  const rows = `${amount(locked)} ${Math.round(locked) === 1 ? 'row' : 'rows'}`;
  const what = isWholeTable ? `the whole table, ${rows}` : `${isEstimate ? 'about ' : ''}${rows}`;
  if (wanted === undefined || amount(wanted) === amount(locked)) return [what, rows];
  const purpose = `to ${statement?.kind === 'select' ? 'return' : 'change'} ${amount(wanted)}`;
  return [`${what}${isWholeTable ? ',' : ''} ${purpose}`, what, rows];
}

/** To two digits, which is all that an estimate is good for. */
export function roughly(value: number): string {
  const rounded = Math.round(Number(value.toPrecision(2)));
  if (rounded >= 1e9) return `${rounded / 1e9} billion`;
  return rounded >= 1e6 ? `${rounded / 1e6} million` : number(rounded);
}

/** The largest of a statement's estimates. */
export function widestEstimate(execution: Execution): { plan: PlanNote; rows: LockedRows } | undefined {
  const reads = execution.plans.flatMap((plan) => {
    const rows = plan.size && plan.access !== 'const' ? lockedRowsOf(execution, plan) : undefined;
    const isMore =
      rows?.isEstimate && Math.round(rows.locked) > Math.max(1, execution.locks.filter(isUniqueMatch).length);
    return isMore ? { plan, rows } : [];
  });
  return reads.sort((a, b) => b.rows.locked - a.rows.locked)[0];
}

/** A row found by its key stands for itself alone. */
function isUniqueMatch({ reason }: Execution['locks'][number]): boolean {
  return reason === 'unique-match';
}
