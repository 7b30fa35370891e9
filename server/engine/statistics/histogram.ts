import type { KeyPart } from '../catalog/schema.js';
import type { Bucket } from '../catalog/stated-size.js';
import type { Bound, KeyRange } from '../storage/record.js';
import { comparatorOf, type Value } from '../values/index.js';

/** The share of rows whose value lies in a range, going by the range's first field alone. */
export function shareInRange(buckets: readonly Bucket[], { column, descending }: KeyPart, range: KeyRange): number {
  const compare = comparatorOf(column.type);
  const [from, to] = descending ? [range.high, range.low] : [range.low, range.high];
  const includes = (bound: Bound): boolean => bound.inclusive || bound.key.length > 1;
  const below = (bound: Bound, countsEqual: boolean): number =>
    buckets.reduce((sum, bucket) => sum + partBelow(bucket, bound.key[0] as Value, countsEqual, compare), 0);
  return Math.max(0, (to ? below(to, includes(to)) : 1) - (from ? below(from, !includes(from)) : 0));
}

function partBelow(
  bucket: Bucket,
  value: Value,
  countsEqual: boolean,
  compare: (a: Value, b: Value) => number,
): number {
  const { low, high, share, distinct } = bucket;
  if (compare(value, low) < 0) return 0;
  if (compare(value, high) > 0) return share;
  const oneValue = share / distinct;
  return (share - oneValue) * placeBetween(low, value, high) + (countsEqual ? oneValue : 0);
}

/** From 0 to 1. Text has no distance, and is taken to lie halfway. */
function placeBetween(low: Value, value: Value, high: Value): number {
  if (value === low || value === high) return Number(value !== low);
  const [start, at, end] = [low, value, high].map(numberOf) as [number, number, number];
  const place = (at - start) / (end - start);
  return Number.isFinite(place) ? place : 0.5;
}

function numberOf(value: Value): number {
  if (typeof value !== 'string') return Number(value);
  return /^\d{4}-\d\d-\d\d( |$)/.test(value)
    ? Date.parse(`${value.padEnd(16, ' 00:00').replace(' ', 'T')}Z`)
    : Number.NaN;
}
