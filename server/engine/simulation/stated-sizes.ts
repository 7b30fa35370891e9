import type { Problem, Transcript } from '../../transcript/model.js';
import type { SizeFact } from '../../transcript/sizes/facts.js';
import { type Column, findColumn, findIndex } from '../catalog/schema.js';
import type { Bucket, StatedSize } from '../catalog/stated-size.js';
import type { Database } from '../storage/database.js';
import type { Table } from '../storage/table.js';
import { storeValue, VARCHAR, type Value } from '../values/index.js';

interface Sized {
  database: Database;
  problems: Problem[];
}

/** An edit that leaves the sizes alone gets the same database, and so can resume from a checkpoint. */
const lastSized = new WeakMap<Database, { facts: string; sized: Sized }>();

/** Tells the tables how large they are in production. The set-up's own database stays as it is. */
export function withStatedSizes(loaded: Database, { sizes = [] }: Transcript): Sized {
  if (sizes.length === 0) return { database: loaded, problems: [] };
  const facts = JSON.stringify(sizes);
  const last = lastSized.get(loaded);
  const sized = last?.facts === facts ? last.sized : applySizes(loaded, sizes);
  lastSized.set(loaded, { facts, sized });
  return sized;
}

function applySizes(loaded: Database, sizes: SizeFact[]): Sized {
  const database = loaded.fork();
  const problems: Problem[] = [];
  const byTable = new Map<Table, SizeFact[]>();
  for (const fact of sizes) {
    const table = database.table(fact.table);
    const lacking = table ? lackingIn(table, fact) : `The set-up has no table ${fact.table}.`;
    if (table && !lacking) byTable.set(table, [...(byTable.get(table) ?? []), fact]);
    // SHOW TABLE STATUS lists every table of a schema, and a transcript needs only some.
    else if (lacking && !fact.pasted) problems.push(refusal(fact, lacking));
  }
  for (const [table, facts] of byTable) {
    table.stated = sizeFrom(table, facts);
    const name = table.definition.name;
    if (!table.stated)
      problems.push(
        refusal(facts[0] as SizeFact, `This counts only once the size of ${name} is known. Add -- @rows ${name} = N.`),
      );
  }
  database.freeze();
  return { database, problems };
}

function refusal({ line, span, pasted }: SizeFact, message: string): Problem {
  return { line, span, code: 'directive', severity: pasted ? 'info' : 'error', message };
}

function lackingIn({ definition }: Table, fact: SizeFact): string | undefined {
  if (fact.kind === 'cardinality' && !findIndex(definition, fact.index))
    return `${definition.name} has no index ${fact.index}.`;
  if (fact.kind === 'histogram' && !findColumn(definition, fact.column))
    return `${definition.name} has no column ${fact.column}.`;
  return undefined;
}

function sizeFrom({ definition, counts }: Table, facts: SizeFact[]): StatedSize | undefined {
  const counted: { rows?: number; pages?: number } = {};
  const cardinalities = new Map<string, number[]>();
  const histograms = new Map<string, Bucket[]>();
  // A directive wins over a paste, as it wins over a setting.
  for (const fact of facts.toSorted((a, b) => Number(!a.pasted) - Number(!b.pasted))) {
    if (fact.kind === 'cardinality') cardinalities.set(fact.index.toLowerCase(), fact.distinct);
    else if (fact.kind === 'histogram')
      histograms.set(fact.column.toLowerCase(), bucketsOf(fact, findColumn(definition, fact.column) as Column));
    else counted[fact.kind] = fact.count;
  }
  // SHOW INDEX gives the size too: the primary key has as many values as the table has rows.
  const rows = counted.rows ?? cardinalities.get(definition.clustered.name.toLowerCase())?.at(-1);
  return rows === undefined
    ? undefined
    : { rows: Math.max(rows, counts.rows), pages: counted.pages, cardinalities, histograms };
}

function bucketsOf({ buckets, nullShare }: SizeFact & { kind: 'histogram' }, column: Column): Bucket[] {
  const stored = (value: string | number): Value =>
    column.type.kind === 'enum' && typeof value === 'number'
      ? value
      : storeValue(String(value), VARCHAR, column, { strict: false, row: 1 });
  const nulls = nullShare > 0 ? [{ low: null, high: null, share: nullShare, distinct: 1 }] : [];
  return [...nulls, ...buckets.map((bucket) => ({ ...bucket, low: stored(bucket.low), high: stored(bucket.high) }))];
}
