import type { PastedResult } from '../model.js';
import type { SizeFact } from './facts.js';
import { readHistogram } from './histogram.js';

const PAGE_BYTES = 16384;

/** A result's rows, each by its columns' names in lower case. */
export function recordsOf({ result }: PastedResult): Map<string, string | null>[] {
  if (result.status !== 'rows') return [];
  const names = result.columns.map((name) => name.toLowerCase());
  return result.rows.map((row) => new Map(names.map((name, at) => [name, row[at] ?? null])));
}

/** What the output of SHOW TABLE STATUS, SHOW INDEX or their views in `information_schema` says. It is known by its columns. */
export function pastedSizes(pasted: PastedResult, sql: string): SizeFact[] {
  const at = { line: pasted.line, span: pasted.span, pasted: true };
  const asked = (column: string): string | undefined =>
    new RegExp(`\\b${column}\\s*=\\s*['"]([^'"]+)`, 'i').exec(sql)?.[1];
  const facts: SizeFact[] = [];
  for (const record of recordsOf(pasted)) {
    const field = (...names: string[]): string | undefined =>
      names.map((name) => record.get(name)).find(Boolean) ?? undefined;
    const isStatus = record.has('name') && (record.has('engine') || /^show\s+table\s+status/i.test(sql));
    const table =
      field(...(isStatus ? ['name'] : []), 'table_name', ...(record.has('key_name') ? ['table'] : [])) ??
      asked('table_name');
    if (!table) continue;
    const rows = Number(field('table_rows', 'n_rows', ...(isStatus ? ['rows'] : [])));
    const pages = Number(field('data_length')) / PAGE_BYTES || Number(field('clustered_index_size'));
    if (rows > 0) facts.push({ ...at, kind: 'rows', table, count: rows });
    if (rows > 0 && pages >= 1) facts.push({ ...at, kind: 'pages', table, count: Math.round(pages) });
    const [index, distinct] = [field('key_name', 'index_name'), Number(field('cardinality'))];
    const last = facts.at(-1);
    // The columns of an index are listed one after the other.
    if (index && distinct > 0 && last?.kind === 'cardinality' && last.table === table && last.index === index)
      last.distinct.push(distinct);
    else if (index && distinct > 0) facts.push({ ...at, kind: 'cardinality', table, index, distinct: [distinct] });
    const [column, histogram] = [field('column_name') ?? asked('column_name'), readHistogram(field('histogram') ?? '')];
    if (column && histogram) facts.push({ ...at, kind: 'histogram', table, column, ...histogram });
  }
  return facts;
}
