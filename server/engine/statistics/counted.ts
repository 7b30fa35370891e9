import { averageRecord } from '../catalog/record-sizes.js';
import type { IndexDefinition, Row, TableDefinition } from '../catalog/schema.js';
import type { IndexCounts } from '../storage/index-counts.js';
import type { Index } from '../storage/index-tree.js';
import type { KeyRange, Position } from '../storage/record.js';
import type { Table } from '../storage/table.js';
import type { Statistics } from './statistics.js';

/** Rows inserted in key order leave a sixteenth of each page free. */
const FILLED_PAGE_BYTES = 15100;
/** Where keys arrive in no order, pages end up between half full and full. */
const SCATTERED_PAGE_BYTES = 12000;
/** So many rows tell how long a record is, and fewer are taken to fit one page. */
const ROWS_MEASURED = 16;

const recordsPerPage = new WeakMap<IndexCounts, number[]>();

/** Of a table whose rows are all there. */
export class CountedStatistics implements Statistics {
  readonly definition: TableDefinition;
  readonly basis = 'counted';

  constructor(private readonly table: Table) {
    this.definition = table.definition;
  }

  get leafPages(): number {
    const { rows } = this.table.counts;
    if (rows < ROWS_MEASURED) return 1;
    const filled = rows / this.recordsPerPage(this.definition.clustered);
    // The first split leaves half a page behind.
    return filled <= 1 ? 1 : Math.ceil(filled + 0.5);
  }

  rows(partitions?: readonly number[]): number {
    return partitions ? this.recordsIn(this.definition.clustered, {}, partitions) : this.table.rowCount;
  }

  rowsPerKey(index: IndexDefinition, fields: number): number {
    const { counts, rowCountWhenOpened, parts } = this.table;
    return rowCountWhenOpened / parts.length / (counts.distinct[index.position]?.[fields - 1] || 1);
  }

  recordsIn(index: IndexDefinition, range: KeyRange, partitions?: readonly number[]): number {
    const parts = partitions ?? this.table.parts.map((_, part) => part);
    return parts.reduce((sum, part) => sum + this.table.index(index, part).count(range), 0);
  }

  recordsPerPage(index: IndexDefinition): number {
    const { counts } = this.table;
    let known = recordsPerPage.get(counts);
    if (!known) {
      const rows = (counts.largestPart[0]?.records() ?? []).slice(0, ROWS_MEASURED).map(({ row }) => row);
      known = counts.largestPart.map((each) => {
        const bytes = arriveInOrder(each, rows) ? FILLED_PAGE_BYTES : SCATTERED_PAGE_BYTES;
        return bytes / averageRecord(this.definition, each.address.index, rows);
      });
      recordsPerPage.set(counts, known);
    }
    return known[index.position] as number;
  }
}

/** Whether the index's keys rise with the primary key, as times of creation do. */
function arriveInOrder(index: Index, rows: readonly Row[]): boolean {
  const positions = rows.map((row): Position => ({ key: index.keyOf(row), side: 0 }));
  return positions.every((position, at) => at === 0 || index.compare(positions[at - 1] as Position, position) < 0);
}
