import type { IndexAddress } from '../catalog/schema.js';
import type { Database } from '../storage/database.js';
import type { Index } from '../storage/index-tree.js';
import type { IndexRecord } from '../storage/record.js';
import type { Table } from '../storage/table.js';
import { statisticsOf } from './index.js';

/** A leaf of an index, as far as lock structures care: each page needs one of its own. */
export interface Page {
  /** How many of the production table's pages lie between this page's first record and the next one's. */
  readonly standsFor: number;
}

interface Layout {
  pages: Page[];
  /** The first record of each page but the first. */
  starts: IndexRecord[];
  compare: Index['compare'];
}

/** By the index as it was last analyzed, so that all simulations from one set-up share the pages. */
const layouts = new WeakMap<Index, { stated: Table['stated']; layout: Layout | undefined }>();

/** Undefined if the index has one page. Pages do not split: a new record joins the page of the record before it. */
export function pageOf(database: Database, address: IndexAddress, record: IndexRecord): Page | undefined {
  const table = address.partition === undefined ? database.table(address.table.name) : undefined;
  const analyzed = table?.definition === address.table && table.counts.largestPart[address.index.position];
  if (!table || !analyzed) return undefined;
  let known = layouts.get(analyzed);
  if (!known || known.stated !== table.stated) {
    known = { stated: table.stated, layout: layoutOf(table, analyzed) };
    layouts.set(analyzed, known);
  }
  return known.layout && find(known.layout, record);
}

function layoutOf(table: Table, analyzed: Index): Layout | undefined {
  const rowsForARecord = Math.max(1, (table.stated?.rows ?? 0) / Math.max(1, analyzed.size));
  const perPage = statisticsOf(table).recordsPerPage(analyzed.address.index) / rowsForARecord;
  if (analyzed.size <= perPage) return undefined;
  // The first split leaves half a page behind.
  const numberOf = (position: number): number => Math.floor(position / perPage + 0.5);
  const starts = analyzed
    .records()
    .filter((_, position) => position > 0 && numberOf(position) > numberOf(position - 1));
  const standsFor = Math.max(1, Math.round(1 / perPage));
  const pages = Array.from({ length: starts.length + 1 }, () => Object.freeze({ standsFor }));
  return { pages, starts, compare: analyzed.compare };
}

function find({ pages, starts, compare }: Layout, record: IndexRecord): Page {
  let [low, high] = [0, starts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compare(starts[middle] as IndexRecord, record) <= 0) low = middle + 1;
    else high = middle;
  }
  return pages[low] as Page;
}
