/** INSERTs that could have taken the lock that a member waits behind. */
import { findColumn, type IndexDefinition, type TableDefinition } from '../../../engine/index.js';
import { quoteName } from '../../../sql/index.js';
import { blankRow, insertSql, isWritable, type MadeRow } from '../rows/made-row.js';
import type { World } from '../rows/world.js';
import { IMPLAUSIBILITY } from '../scores.js';
import type { Move } from '../storyline.js';
import { type Edge, MAX_TARGETS } from './edge.js';
import type { Values } from './searches.js';

export class InsertMoves {
  private readonly world: World;

  /** @param modes Those that the lock may have had. */
  constructor(
    private readonly edge: Edge,
    private readonly table: TableDefinition,
    private readonly index: IndexDefinition,
    private readonly modes: ('S' | 'X')[],
  ) {
    this.world = edge.world;
  }

  /** The record is the blocker's own new row. */
  insertOf(values: Values): Move {
    const effect = `inserts the row that ${this.edge.waiter.session} will wait for`;
    const isSame = (row: MadeRow): boolean =>
      row.table === this.table &&
      row.values.every(
        (value, at) => value === undefined || value === values[at] || this.table.columns[at]?.hidden === 'row-id',
      );
    const existing = this.world.rows.find(isSame);
    const row = existing ?? this.withKeyOf(values);
    return { sql: insertSql(this.table, [row]), effect, inserts: row, needs: this.world.missingParents(row) };
  }

  private withKeyOf(values: Values): MadeRow {
    const row = blankRow(this.table);
    for (const { column } of this.index.parts) row.values[column.position] = values[column.position];
    return this.world.completed(row);
  }

  /** A duplicate check locks the entry that it finds, with its gap, under any isolation level. */
  duplicates(values: Values, effect: string): Move[] {
    const column = this.index.parts.at(-1)?.column;
    if (!this.index.unique || !column || !isWritable(column)) return [];
    const row = this.withKeyOf(values);
    const insert = insertSql(this.table, [row]);
    const name = quoteName(column.name);
    const needs = this.world.missingParents(row);
    return this.modes.map((mode) => ({
      sql:
        mode === 'S'
          ? insert.replace('INSERT', 'INSERT IGNORE')
          : `${insert} ON DUPLICATE KEY UPDATE ${name} = ${name}`,
      effect: `meets a duplicate key, and so ${effect}`,
      ...(needs.length > 0 && { needs }),
    }));
  }

  /** The row goes into the primary key first. A duplicate on another key takes it out again, and its gap stays locked. */
  undoneInserts(effect: string): Move[] {
    const { table, world } = this;
    const [own] = this.edge.blocker.demand.inserted.filter((row) => row.table === table);
    const isGenerated = table.clustered.parts.every(({ column }) => column.autoIncrement || !isWritable(column));
    const keys =
      this.index.clustered && own ? table.indexes.filter(({ unique, clustered }) => unique && !clustered) : [];
    return keys.slice(0, MAX_TARGETS).map(({ name, parts }) => {
      const existing = world.completed(blankRow(table));
      const row = world.completed(blankRow(table));
      for (const { column } of table.clustered.parts) row.values[column.position] = own?.values[column.position];
      for (const { column } of parts) row.values[column.position] = existing.values[column.position];
      return {
        sql: insertSql(table, [row]).replace('INSERT', 'INSERT IGNORE'),
        effect: `meets a duplicate on ${name}, as an upsert or a failed INSERT would, and so ${effect}`,
        needs: [existing, ...world.missingParents(existing), ...world.missingParents(row)],
        overlaps: true,
        implausibility: isGenerated ? 0 : IMPLAUSIBILITY.arbitraryRange,
      };
    });
  }

  childInserts(values: Values): Move[] {
    if (!this.modes.includes('S')) return [];
    const keys = this.world.incident
      .childrenOf(this.table)
      .flatMap((child) => child.foreignKeys.map((key) => ({ child, key })));
    return keys
      .filter(({ key }) => key.parentTable === this.table.name)
      .slice(0, MAX_TARGETS)
      .map(({ child, key }) => {
        const row = blankRow(child);
        for (const [at, { position }] of key.columns.entries()) {
          row.values[position] = values[findColumn(this.table, key.parentColumns[at] ?? '')?.position ?? 0];
        }
        const effect = `checks its foreign key, which locks the parent row that ${this.edge.waiter.session} will wait for`;
        return {
          sql: insertSql(child, [this.world.completed(row)]),
          effect,
          inserts: row,
          needs: this.world.missingParents(row),
        };
      });
  }
}
