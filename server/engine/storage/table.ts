import type { IndexDefinition, TableDefinition } from '../catalog/schema.js';
import type { StatedSize } from '../catalog/stated-size.js';
import { IndexCounts } from './index-counts.js';
import { Index } from './index-tree.js';

export interface TablePart {
  name?: string;
  indexes: Index[];
}

export class Table {
  /** InnoDB's running estimate: rollbacks do not correct it. */
  rowCount = 0;
  /** `rowCount` when a session last opened the table for its first time. Rows per key are worked out from it. */
  rowCountWhenOpened = 0;
  nextAutoIncrement = 1n;
  /** Read views from before this point in the history of commits cannot use the table. */
  createdAt = 0;
  /** The same for each index that was added later, by name. */
  indexesBuiltAt: ReadonlyMap<string, number> | undefined;
  /** The server would still have the row versions from before this point, and the simulation has not. */
  historyLostAt = 0;
  counts: IndexCounts;
  /** Set when its rows are only a sample of a larger table. */
  stated: StatedSize | undefined;

  private constructor(
    readonly definition: TableDefinition,
    /** One, unless the table is partitioned. */
    readonly parts: TablePart[],
    counts: IndexCounts | undefined,
  ) {
    this.counts = counts ?? new IndexCounts(cloneParts(parts));
  }

  static empty(table: TableDefinition): Table {
    for (const unchanging of [table, ...table.indexes, ...table.columns]) Object.freeze(unchanging);
    const parts = (table.partitioning?.names ?? [undefined]).map((partition) => ({
      name: partition,
      indexes: table.indexes.map((index) => Index.empty(Object.freeze({ table, index, partition }))),
    }));
    return new Table(table, parts, undefined);
  }

  clone(): Table {
    const copy = new Table(this.definition, cloneParts(this.parts), this.counts);
    copy.stated = this.stated;
    copy.createdAt = this.createdAt;
    copy.indexesBuiltAt = this.indexesBuiltAt;
    copy.historyLostAt = this.historyLostAt;
    copy.rowCount = this.rowCount;
    copy.rowCountWhenOpened = this.rowCountWhenOpened;
    copy.nextAutoIncrement = this.nextAutoIncrement;
    return copy;
  }

  index(definition: IndexDefinition, part = 0): Index {
    return (this.parts[part] as TablePart).indexes[definition.position] as Index;
  }

  /** Whether the index was built after a read view was made, and so lacks the row versions that the view needs. */
  isNewerThan(view: number | undefined, index: IndexDefinition): boolean {
    return view !== undefined && view < (this.indexesBuiltAt?.get(index.name) ?? 0);
  }

  /** What ANALYZE TABLE does. */
  analyze(): void {
    this.counts = new IndexCounts(cloneParts(this.parts));
    this.rowCount = this.counts.rows;
    this.rowCountWhenOpened = this.rowCount;
  }
}

function cloneParts(parts: TablePart[]): TablePart[] {
  return parts.map(({ name, indexes }) => ({ name, indexes: indexes.map((index) => index.clone()) }));
}
