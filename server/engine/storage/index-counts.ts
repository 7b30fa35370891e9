import type { Index } from './index-tree.js';
import type { IndexRecord } from './record.js';

/** A table as it was when last analyzed. */
export class IndexCounts {
  readonly rows: number;
  private counted: number[][] | undefined;
  /** The indexes of the largest partition. */
  readonly largestPart: Index[];

  constructor(parts: { indexes: Index[] }[]) {
    const sizes = parts.map(({ indexes: [clustered] }) => clustered?.liveSize ?? 0);
    this.rows = sizes.reduce((sum, size) => sum + size, 0);
    this.largestPart = parts[sizes.indexOf(Math.max(...sizes))]?.indexes ?? [];
  }

  /** For each index, the number of distinct values of its first field, of its first two, and so on. */
  get distinct(): number[][] {
    this.counted ??= this.largestPart.map(distinctPrefixes);
    return this.counted;
  }
}

function distinctPrefixes(index: Index): number[] {
  const { fields, parts, unique } = index.address.index;
  const records = index.liveRecords();
  const wholeKey = unique && parts.every((part) => !part.column.nullable) ? parts.length : fields.length;
  return fields.map((_, field) => {
    if (field + 1 >= wholeKey) return records.length;
    let count = 0;
    let previous: IndexRecord['key'] | undefined;
    for (const record of records) {
      if (previous && index.startsWith(record, previous)) continue;
      previous = record.key.slice(0, field + 1);
      count++;
    }
    return count;
  });
}
