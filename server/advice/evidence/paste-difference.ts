import type { Execution, Outcome } from '../../engine/index.js';
import type { PastedResult } from '../../transcript/model.js';
import { count, list, shorten } from '../wording/words.js';

type Row = (string | null)[];
type PastedRows = Extract<PastedResult['result'], { status: 'rows' }>;
type SimulatedRows = Extract<Outcome, { rows: Row[] }>;

const CHANGES_ROWS = /^(?:insert|replace|update|delete)\b/i;
/** These describe the server that they ran on, which the simulation does not claim to be. */
const ABOUT_THE_SERVER =
  /^(?:show|explain|desc|describe|analyze|optimize|check)\b|\b(?:information_schema|sys|mysql)`?\.|\bperformance_schema`?\.`?(?!data_locks\b)/i;
const UNREPEATABLE =
  /\b(?:version|connection_id|database|user|current_user|rand|uuid|uuid_short|unix_timestamp)\s*\(|@@(?:\w+\.)?version/i;
const STABLE_LOCK_COLUMN = /^(?:object_name|partition_name|index_name|lock_(?:type|mode|status|data))$/i;
const TIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/;
const LONGEST_ROW = 90;

/** How the pasted result differs from the simulated one, as a sentence. Undefined if they agree or cannot be compared. */
export function differenceFrom(
  pasted: PastedResult['result'],
  sql: string,
  { outcome, uncertain }: Execution,
): string | undefined {
  if (uncertain || outcome.status === 'unsupported' || ABOUT_THE_SERVER.test(sql)) return undefined;
  if (pasted.status === 'rows' && 'rows' in outcome) return rowDifference(pasted, outcome, sql);
  if (endsAlike(pasted, outcome, sql)) return undefined;
  return `The paste shows ${pastedText(pasted)}, but in the simulation the statement ${outcomeText(outcome)}.`;
}

function endsAlike(pasted: PastedResult['result'], outcome: Outcome, sql: string): boolean {
  if (pasted.status === 'error') return outcome.status === 'error' && outcome.code === pasted.code;
  const hasCounts = pasted.status === 'affected' && 'affected' in outcome && CHANGES_ROWS.test(sql);
  return hasCounts ? pasted.affected === outcome.affected : outcome.status === 'ok';
}

export function pastedRowCount(pasted: PastedResult['result']): number {
  if (pasted.status === 'error') return 0;
  return pasted.status === 'affected' ? pasted.affected : (pasted.count ?? pasted.rows.length);
}

export function simulatedRowCount(outcome: Outcome): number {
  if (outcome.status !== 'ok') return 0;
  return 'rows' in outcome ? outcome.rows.length : outcome.affected;
}

export function readsLocks(sql: string): boolean {
  return /\bdata_locks\b/i.test(sql);
}

function pastedText(pasted: PastedResult['result']): string {
  if (pasted.status === 'error') return `error ${pasted.code}`;
  return count(pastedRowCount(pasted), 'row') + (pasted.status === 'affected' ? ' affected' : '');
}

function outcomeText(outcome: Outcome): string {
  if (outcome.status === 'error') return `fails with error ${outcome.code}`;
  if (outcome.status !== 'ok') return 'is still waiting at the end';
  return `${'rows' in outcome ? 'returns' : 'affects'} ${count(simulatedRowCount(outcome), 'row')}`;
}

/** Rows are compared in any order, on the columns that both have and that would be the same in another run. */
function rowDifference(pasted: PastedRows, outcome: SimulatedRows, sql: string): string | undefined {
  const noun = readsLocks(sql) ? 'lock' : 'row';
  const pairs = comparableColumns(pasted, outcome, sql);
  const theirs = pasted.rows.map((row) => rowText(pairs.map(([column]) => row[column] ?? null)));
  const ours = outcome.rows.map((row) => rowText(pairs.map(([, column]) => row[column] ?? null)));
  const [missing, extra] = pairs.length > 0 ? [without(theirs, ours), without(ours, theirs)] : [[], []];
  const shown = pastedRowCount(pasted);
  if (shown === outcome.rows.length && missing.length === 0) return undefined;
  const parts = [
    shown === outcome.rows.length
      ? `The paste shows other ${noun}s than the simulation.`
      : `The paste shows ${count(shown, noun)}, but the simulation has ${outcome.rows.length}.`,
  ];
  if (missing.length > 0) parts.push(`Only in the paste: ${list(missing, (row) => shorten(row, LONGEST_ROW))}.`);
  if (extra.length > 0) parts.push(`Only in the simulation: ${list(extra, (row) => shorten(row, LONGEST_ROW))}.`);
  return parts.join('\n');
}

function comparableColumns(pasted: PastedRows, outcome: SimulatedRows, sql: string): [number, number][] {
  if (UNREPEATABLE.test(sql)) return [];
  const names = outcome.columns.map((name) => name.toLowerCase());
  return pasted.columns.flatMap((name, column): [number, number][] => {
    const ours = names[column] === name.toLowerCase() ? column : names.indexOf(name.toLowerCase());
    const isStable = readsLocks(sql)
      ? STABLE_LOCK_COLUMN.test(name)
      : !pasted.rows.some((row) => TIME.test(row[column] ?? ''));
    return ours >= 0 && isStable ? [[column, ours]] : [];
  });
}

/** A table of results cannot show the spaces round a value, and a hidden row id is different on every server. */
function rowText(row: Row): string {
  return `(${row.map((cell) => cell?.trim().replace(/\b0x[\dA-F]{12}\b/, 'row id') ?? 'NULL').join(' | ')})`;
}

function without(rows: string[], others: string[]): string[] {
  const left = new Map<string, number>();
  for (const row of others) left.set(row, (left.get(row) ?? 0) + 1);
  return rows.filter((row) => {
    const matches = left.get(row) ?? 0;
    left.set(row, matches - 1);
    return matches <= 0;
  });
}
