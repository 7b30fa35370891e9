import type { IndexDefinition, KeyPart, TableDefinition } from '../catalog/schema.js';
import type { StatedSize } from '../catalog/stated-size.js';
import type { Index } from '../storage/index-tree.js';
import type { Key, KeyRange } from '../storage/record.js';
import type { Table } from '../storage/table.js';
import { CountedStatistics } from './counted.js';
import { shareInRange } from './histogram.js';
import type { Statistics } from './statistics.js';

/** From this many rows on, a sample shows how the values are spread. Fewer were picked by hand. */
const TELLING_SAMPLE = 100;
/** A key that the sample has less often may be there by chance, or because the user put it there. */
const FREQUENT = 3;
/** A column of at most this many values is a state or a kind, and even a few rows hint at which is the common one. */
const FEW_VALUES = 20;
/** What a range that holds none of the sample's rows is taken to hold. */
const UNSEEN = 0.5;

/** For each number of fields, how many keys a sample has, and how many of them just once. */
const keyCounts = new WeakMap<Index, { keys: number; singles: number }[]>();

/** Of a table whose rows are a sample of a stated number. */
export class SampledStatistics implements Statistics {
  readonly definition: TableDefinition;
  readonly basis: Statistics['basis'];
  private readonly sample: CountedStatistics;
  private readonly sampleRows: number;

  constructor(
    private readonly table: Table,
    private readonly stated: StatedSize,
  ) {
    this.definition = table.definition;
    this.sample = new CountedStatistics(table);
    this.sampleRows = table.counts.rows;
    this.basis = this.sampleRows >= TELLING_SAMPLE ? 'measured' : 'stated';
  }

  get leafPages(): number {
    return Math.ceil(this.stated.pages ?? this.stated.rows / this.recordsPerPage(this.definition.clustered)) || 1;
  }

  rows(partitions?: readonly number[]): number {
    if (!partitions) return this.stated.rows;
    const evenShare = partitions.length / this.table.parts.length;
    return Math.round(
      this.stated.rows * (this.basis === 'measured' ? this.sample.rows(partitions) / this.sampleRows : evenShare),
    );
  }

  rowsPerKey(index: IndexDefinition, fields: number): number {
    return this.stated.rows / this.table.parts.length / this.distinct(index, fields);
  }

  recordsIn(index: IndexDefinition, range: KeyRange, partitions?: readonly number[]): number {
    const { rows } = this.stated;
    const width = Math.max(range.low?.key.length ?? 0, range.high?.key.length ?? 0);
    if (width === 0) return this.rows(partitions);
    const first = index.fields[0] as KeyPart;
    const histogram = this.stated.histograms.get(first.column.name.toLowerCase());
    const byHistogram = histogram && rows * shareInRange(histogram, first, range);
    if (byHistogram !== undefined && width === 1) return Math.round(byHistogram);
    const fixed = fixedFields(range);
    const seen = this.sample.recordsIn(index, range, partitions);
    const estimate =
      fixed.length === width
        ? this.withKey(index, width, seen)
        : (rows * (seen || UNSEEN)) / Math.max(1, this.sampleRows);
    const bound = { key: fixed, inclusive: true };
    const underPrefix =
      fixed.length > 0 && fixed.length < width ? this.recordsIn(index, { low: bound, high: bound }) : rows;
    return Math.round(Math.min(estimate, underPrefix, byHistogram ?? rows, mostKeysIn(index, range, fixed.length)));
  }

  recordsPerPage(index: IndexDefinition): number {
    const { pages, rows } = this.stated;
    return index.clustered && pages ? rows / pages : this.sample.recordsPerPage(index);
  }

  /** How many rows have one key, which the sample has `seen` times. */
  private withKey(index: IndexDefinition, fields: number, seen: number): number {
    const { rows } = this.stated;
    const distinct = this.distinct(index, fields);
    if (this.basis !== 'measured')
      return distinct <= FEW_VALUES ? (rows * (seen + 1)) / (this.sampleRows + distinct) : rows / distinct;
    if (seen >= FREQUENT) return (rows * seen) / this.sampleRows;
    return Math.min(rows / distinct, (rows * (seen + UNSEEN)) / this.sampleRows);
  }

  private distinct(index: IndexDefinition, fields: number): number {
    const { rows, cardinalities, histograms } = this.stated;
    if (fields > index.parts.length || (index.unique && fields === index.parts.length)) return Math.max(1, rows);
    const { name, type } = (index.fields[0] as KeyPart).column;
    const buckets = fields === 1 ? histograms.get(name.toLowerCase()) : undefined;
    const known =
      cardinalities.get(index.name.toLowerCase())?.[fields - 1] ??
      buckets?.reduce((sum, bucket) => sum + bucket.distinct, 0) ??
      (fields === 1 && type.kind === 'enum' ? type.members.length : undefined);
    const analyzed = this.table.counts.largestPart[index.position];
    return Math.max(1, known ?? (analyzed ? distinctIn(analyzed, fields, rows) : rows));
  }
}

/** The first fields, as far as both bounds give them one value. */
function fixedFields({ low, high }: KeyRange): Key {
  const differs =
    low?.key.findIndex((value, field) => field >= (high?.key.length ?? 0) || value !== high?.key[field]) ?? 0;
  return differs < 0 ? (low?.key ?? []) : (low?.key.slice(0, differs) ?? []);
}

/** A unique key that ends in an integer has no more records between two bounds than there are integers. */
function mostKeysIn({ unique, parts }: IndexDefinition, { low, high }: KeyRange, field: number): number {
  const [from, to] = [low?.key[field], high?.key[field]];
  const isCountable = unique && field === parts.length - 1 && parts[field]?.column.type.kind === 'integer';
  return isCountable && from != null && to != null ? Math.abs(Number(to) - Number(from)) + 1 : Infinity;
}

/** Haas and Stokes's estimator: the more keys the sample has just once, the more it has missed. */
function distinctIn(sample: Index, fields: number, rows: number): number {
  const known = keyCounts.get(sample) ?? [];
  keyCounts.set(sample, known);
  known[fields] ??= countKeys(sample, fields);
  const { keys, singles } = known[fields];
  const size = sample.liveSize;
  return size === 0 ? rows : Math.min(rows, (size * keys) / (size - singles + (singles * size) / rows));
}

function countKeys(sample: Index, fields: number): { keys: number; singles: number } {
  const repeats: number[] = [];
  let key: Key | undefined;
  for (const record of sample.liveRecords()) {
    repeats.push(key && sample.startsWith(record, key) ? (repeats.pop() as number) + 1 : 1);
    key = record.key.slice(0, fields);
  }
  return { keys: repeats.length, singles: repeats.filter((times) => times === 1).length };
}
