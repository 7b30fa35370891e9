import { ER } from '../../../base/server-errors.js';
import type { Partitioning, TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { DataType, Value } from '../../values/index.js';
import { type End, type Interval, isPoint, type Keys } from './intervals.js';
import { KeyConditions } from './key-conditions.js';
import type { Conjunction, Source } from './model.js';
import type { Planning } from './plan.js';

/** An interval of up to this many integers is pruned by trying each. */
const LONGEST_WALK = 32;

/** The partitions that can hold a wanted row; undefined if the table has none. */
export function prunePartitions(planning: Planning, source: Source, filter: Conjunction): number[] | undefined {
  if (source.origin.kind !== 'table') return undefined;
  const { definition, node } = source.origin;
  const { partitioning } = definition;
  if (!partitioning) {
    if (node.partitions)
      throw new SqlError(ER.PARTITION_CLAUSE_ON_NONPARTITIONED, 'PARTITION () clause on non partitioned table');
    return undefined;
  }
  const named = node.partitions?.map((name) => {
    const part = partitioning.names.findIndex((known) => known.toLowerCase() === name.toLowerCase());
    if (part < 0) throw new SqlError(ER.UNKNOWN_PARTITION, `Unknown partition '${name}' in table '${definition.name}'`);
    return part;
  });
  const keys = new KeyConditions(
    planning,
    source,
    filter,
    partitioning.columns.map((column) => ({ column })),
  ).all();
  const allowed = partitionsOf(definition, keys, 0, []);
  return partitioning.names
    .map((_, part) => part)
    .filter((part) => (named?.includes(part) ?? true) && (allowed?.includes(part) ?? true));
}

function partitionsOf(table: TableDefinition, keys: Keys, depth: number, row: Value[]): number[] | undefined {
  const partitioning = table.partitioning as Partitioning;
  const column = partitioning.columns[depth];
  if (keys?.intervals.length === 0) return [];
  if (!column) return [partitioning.locate(row) ?? -1];
  if (keys?.part !== depth) return undefined;
  const at = (value: Value): Value[] => Object.assign([...row], { [column.position]: value });
  const found = keys.intervals.flatMap((interval) => {
    const bounds = closed(interval, column.type);
    const values = isPoint(interval, keys.compare) ? [interval.low?.value as Value] : walk(bounds, column.type);
    if (values) return values.map((value) => partitionsOf(table, interval.next, depth + 1, at(value)));
    if (!partitioning.ordered) return [undefined];
    return [span(partitioning, bounds, at), mayHoldInvalidDates(table, interval) ? [0] : []];
  });
  return found.includes(undefined) ? undefined : (found as number[][]).flat();
}

/** With its ends moved inward where they are left out, so that `< '2024-02-01'` does not reach February's partition. */
function closed({ low, high }: Interval, type: DataType): Interval {
  const moved = (end: End | undefined, step: number): End | undefined => {
    if (!end?.open) return end;
    if (type.kind === 'integer' && typeof end.value === 'number') return { value: end.value + step, open: false };

    const isMoment = type.kind === 'date' || type.kind === 'datetime' || type.kind === 'timestamp';
    const time = isMoment && step < 0 ? Date.parse(`${String(end.value).replace(' ', 'T')}Z`) : Number.NaN;
    if (Number.isNaN(time)) return end;
    const before = new Date(time - 1).toISOString().replace('T', ' ');
    return { value: before.slice(0, type.kind === 'date' ? 10 : 19), open: false };
  };
  return { low: moved(low, 1), high: moved(high, -1) };
}

function walk({ low, high }: Interval, type: DataType): number[] | undefined {
  const [first, last] = [low?.value, high?.value];
  if (type.kind !== 'integer' || typeof first !== 'number' || typeof last !== 'number' || last - first >= LONGEST_WALK)
    return undefined;
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);
}

/** TO_DAYS() of a date such as 2024-02-00 is NULL, which belongs in the first partition. */
function mayHoldInvalidDates({ source }: TableDefinition, { low, high }: Interval): boolean {
  const [by] = source.partitioning?.by ?? [];
  if (by?.kind !== 'call' || (by.name !== 'TO_DAYS' && by.name !== 'TO_SECONDS')) return false;
  const month = (end: End | undefined): string => String(end?.value).slice(0, 'YYYY-MM'.length);
  return !low || !high || month(low) !== month(high);
}

function span(partitioning: Partitioning, { low, high }: Interval, at: (value: Value) => Value[]): number[] {
  const first = low ? (partitioning.locate(at(low.value)) ?? Infinity) : 0;
  const last = high ? (partitioning.locate(at(high.value)) ?? Infinity) : Infinity;
  return partitioning.names.map((_, part) => part).filter((part) => part >= first && part <= last);
}
