import type { Histogram } from './facts.js';

/** The JSON of `information_schema.COLUMN_STATISTICS`. Undefined if the text is not that. */
export function readHistogram(text: string): Histogram | undefined {
  try {
    const { buckets: given, 'null-values': nulls = 0 } = JSON.parse(text);
    let below = 0;
    const buckets = (given as unknown[][]).map((bucket) => {
      // A bucket is [value, share so far] or [low, high, share so far, distinct values].
      const [low, high, upTo, distinct] = bucket.length === 2 ? [bucket[0], ...bucket, 1] : bucket;
      const share = Number(upTo) - below;
      below = Number(upTo);
      return { low: decoded(low), high: decoded(high), share, distinct: Math.max(1, Number(distinct)) };
    });
    const isSound =
      buckets.length > 0 && buckets.every(({ share, distinct }) => share >= 0 && share <= 1 && distinct >= 1);
    const json = JSON.stringify({ buckets: given, 'null-values': nulls });
    return isSound ? { buckets, nullShare: Number(nulls) || 0, json } : undefined;
  } catch {
    return undefined;
  }
}

function decoded(value: unknown): string | number {
  if (typeof value === 'number') return value;
  const base64 = /^base64:type\d+:(.*)$/s.exec(String(value))?.[1];
  if (base64 === undefined) return String(value);
  return new TextDecoder().decode(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
}
