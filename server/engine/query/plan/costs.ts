import type { Dialect } from '../../../dialect/index.js';
import { keyBytes, PAGE_BYTES, shortestRecord } from '../../catalog/record-sizes.js';
import type { IndexDefinition } from '../../catalog/schema.js';
import type { Statistics } from '../../statistics/index.js';

/** The optimizer's prices, for tables that are wholly in the buffer pool. */
export interface Costs {
  page: number;
  row: number;
  comparison: number;
  temporaryTable: number;
}

const OLD_COSTS: Costs = { page: 1, row: 0.2, comparison: 0.1, temporaryTable: 2 };
const MEMORY_AWARE_COSTS: Costs = { page: 0.25, row: 0.1, comparison: 0.05, temporaryTable: 1 };

/** Fewer rows than this are priced a page each, however close together they lie. */
const FEWEST_ROWS_IN_A_RUN = 3;
/** A sweep is priced in blocks of 4 KB. */
const BLOCKS_IN_A_PAGE = 4;
/** The server's picture of a disk: a seek costs nine tenths of a read, and a tenth more for every 128 blocks passed. */
const SEEK = { base: 0.9, forABlockPassed: 0.1 / 128 };

export function costsOf(dialect: Dialect): Costs {
  return dialect.optimizer.memoryAwareCosts ? MEMORY_AWARE_COSTS : OLD_COSTS;
}

export function tablePages(
  { leafPages, definition }: Statistics,
  partitions = definition.partitioning?.names.length ?? 1,
): number {
  return Math.max(partitions, leafPages === 1 ? 1 : leafPages + 1);
}

/** The optimizer takes an index's pages to be half full, of keys at their longest. */
export function keysPerPage({ definition }: Statistics, index: IndexDefinition): number {
  return Math.floor(PAGE_BYTES / 2 / (keyBytes(index.parts) + keyBytes(definition.clustered.parts))) + 1;
}

/** Reading `rows` records of an index and nothing else. */
export function indexOnlyCost(costs: Costs, statistics: Statistics, index: IndexDefinition, rows: number): number {
  const perPage = keysPerPage(statistics, index);
  return ((rows + perPage - 1) / perPage) * costs.page;
}

/** Reading whole rows through an index. */
export function rowReadCost(
  costs: Costs,
  statistics: Statistics,
  index: IndexDefinition,
  ranges: number,
  rows: number,
): number {
  if (!index.clustered) return (ranges + rows) * costs.page;
  if (rows < FEWEST_ROWS_IN_A_RUN) return Math.floor(rows) * costs.page;
  const pages = tablePages(statistics);
  // Twice what the pages could hold, in case the table has grown since they were counted.
  const mostRows = Math.floor((2 * statistics.leafPages * PAGE_BYTES) / shortestRecord(statistics.definition));
  return (mostRows < rows ? pages : ranges + (Math.floor(rows) / mostRows) * pages) * costs.page;
}

/** Fetching `rows` rows in the order of the clustered index, as an index merge does. */
export function sweepCost(costs: Costs, statistics: Statistics, rows: number, uninterrupted: boolean): number {
  if (rows < 1) return 0;
  const blocks = tablePages(statistics) * BLOCKS_IN_A_PAGE;
  const touched = Math.max(1, blocks * (1 - (1 - 1 / blocks) ** Math.floor(rows)));
  const random = touched * costs.page;
  return uninterrupted ? Math.min(random, touched * SEEK.base + SEEK.forABlockPassed * blocks) : random;
}

/** How many rows share a value of the index's first `fields` fields, as the optimizer is told. */
export function rowsPerKey(dialect: Dialect, statistics: Statistics, index: IndexDefinition, fields: number): number {
  const exact = statistics.rowsPerKey(index, fields);
  // 5.6 halves the figure, to favour indexes over scans.
  return Math.max(1, dialect.optimizer.exactRowsPerKey ? Math.fround(exact) : Math.floor(exact / 2));
}
