import type { Dialect } from '../../../dialect/index.js';
import type { Column, IndexDefinition, KeyPart, TableDefinition } from '../../catalog/schema.js';
import type { Table } from '../../storage/table.js';
import { keyLength } from '../../values/index.js';
import { remembered } from './remembered.js';

/** The optimizer's prices, for tables that are wholly in the buffer pool. */
export interface Costs {
  page: number;
  row: number;
  comparison: number;
  temporaryTable: number;
}

const OLD_COSTS: Costs = { page: 1, row: 0.2, comparison: 0.1, temporaryTable: 2 };
const MEMORY_AWARE_COSTS: Costs = { page: 0.25, row: 0.1, comparison: 0.05, temporaryTable: 1 };

const PAGE_BYTES = 16384;
/** Rows inserted in key order leave a sixteenth of each page free. */
const FILLED_PAGE_BYTES = 15100;
/** A record's header, transaction id and roll pointer. */
const RECORD_OVERHEAD = 18;
const ROWS_SAMPLED = 16;

export function costsOf(dialect: Dialect): Costs {
  return dialect.optimizer.memoryAwareCosts ? MEMORY_AWARE_COSTS : OLD_COSTS;
}

function isVariable({ type }: Column): boolean {
  if (type.large || type.name.startsWith('var')) return true;
  return type.kind === 'string' && keyLength(type) > type.length;
}

const shortestRecord = remembered((definition: TableDefinition): number => {
  const stored = definition.columns.filter((column) => column.generated?.stored !== false);
  const nullBytes = Math.ceil(stored.filter((column) => column.nullable).length / 8);
  const bytes = stored.map((column) => {
    if (!isVariable(column)) return keyLength(column.type);
    return column.type.large || keyLength(column.type) > 129 ? 2 : 1;
  });
  return bytes.reduce((sum, size) => sum + size, RECORD_OVERHEAD + nullBytes);
});

const leafPagesByStatistics = new WeakMap<object, number>();

function leafPages(table: Table): number {
  const { definition, statistics } = table;
  if (statistics.rows < ROWS_SAMPLED) return 1;
  let pages = leafPagesByStatistics.get(statistics);
  if (pages === undefined) {
    const bytes = statistics.rows * (shortestRecord(definition) + variableBytes(table));
    pages = Math.ceil(bytes / FILLED_PAGE_BYTES);
    // The first split leaves half a page behind.
    if (pages > 1) pages = Math.ceil(bytes / FILLED_PAGE_BYTES + 0.5);
    leafPagesByStatistics.set(statistics, pages);
  }
  return pages;
}

function variableBytes(table: Table): number {
  const columns = table.definition.columns.filter(isVariable);
  if (columns.length === 0) return 0;
  const sample = table.index(table.definition.clustered).records().slice(0, ROWS_SAMPLED);
  const lengths = sample.flatMap(({ row }) => columns.map((column) => String(row[column.position] ?? '').length));
  return lengths.reduce((sum, length) => sum + length, 0) / Math.max(1, sample.length);
}

export function tablePages(table: Table, partitions = table.parts.length): number {
  const leaves = leafPages(table);
  return Math.max(partitions, leaves === 1 ? 1 : leaves + 1);
}

export function keyBytes(parts: readonly KeyPart[]): number {
  let bytes = 0;
  for (const { column, prefixLength } of parts)
    bytes += keyLength(column.type, prefixLength) + (column.nullable ? 1 : 0);
  return bytes;
}

/** Reading `rows` records of an index and nothing else. Pages are taken to be half full. */
export function indexOnlyCost(costs: Costs, table: Table, index: IndexDefinition, rows: number): number {
  const recordBytes = keyBytes(index.parts) + keyBytes(table.definition.clustered.parts);
  const perPage = Math.floor(PAGE_BYTES / 2 / recordBytes) + 1;
  return ((rows + perPage - 1) / perPage) * costs.page;
}

/** Reading whole rows through an index. */
export function rowReadCost(costs: Costs, table: Table, index: IndexDefinition, ranges: number, rows: number): number {
  if (!index.clustered) return (ranges + rows) * costs.page;
  if (rows < 3) return Math.floor(rows) * costs.page;
  const pages = tablePages(table);
  const mostRows = Math.floor((2 * leafPages(table) * PAGE_BYTES) / shortestRecord(table.definition));
  return (mostRows < rows ? pages : ranges + (Math.floor(rows) / mostRows) * pages) * costs.page;
}

/** Fetching `rows` rows in the order of the clustered index, as an index merge does. */
export function sweepCost(costs: Costs, table: Table, rows: number, uninterrupted: boolean): number {
  if (rows < 1) return 0;
  const blocks = tablePages(table) * 4;
  const touched = Math.max(1, blocks * (1 - (1 - 1 / blocks) ** Math.floor(rows)));
  const random = touched * costs.page;
  return uninterrupted ? Math.min(random, touched * 0.9 + (0.1 / 128) * blocks) : random;
}

/** How many rows share a value of the index's first `fields` fields, by the table's statistics. */
export function rowsPerKey(dialect: Dialect, table: Table, index: IndexDefinition, fields: number): number {
  const distinct = table.statistics.distinct[index.position]?.[fields - 1] ?? 0;
  const rows = table.rowCountWhenOpened / table.parts.length;
  const exact = distinct === 0 ? rows : rows / distinct;
  // 5.6 halves the figure, to favour indexes over scans.
  return Math.max(1, dialect.optimizer.exactRowsPerKey ? Math.fround(exact) : Math.floor(exact / 2));
}
