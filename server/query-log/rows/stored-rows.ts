import { groupBy } from '../../advice/wording/words.js';
import {
  type Column,
  type Database,
  type Setup,
  sqlLiteral,
  type TableDefinition,
  type Value,
} from '../../engine/index.js';
import { plainOf } from '../kinds/literals.js';

export type Row = readonly Value[];

export function literalIn(row: Row, { position, type }: Column): string {
  return sqlLiteral(row[position] ?? null, type);
}

export function holds(row: Row, column: Column, literal: string): boolean {
  return plainOf(literalIn(row, column)) === plainOf(literal);
}

/** The rows of a set-up, found by their values as a log spells them. */
export class StoredRows {
  private readonly database: Database;
  private readonly byTable = new Map<TableDefinition, Row[]>();
  private readonly byColumn = new Map<Column, Map<string, Row[]>>();

  constructor({ database }: Setup) {
    this.database = database.fork();
  }

  of(table: TableDefinition): Row[] {
    let rows = this.byTable.get(table);
    if (!rows) {
      const parts = this.database.table(table.name)?.parts ?? [];
      rows = parts.flatMap(({ indexes }) => indexes[0]?.records() ?? []).map(({ row }) => row);
      this.byTable.set(table, rows);
    }
    return rows;
  }

  /** Those that have all of these values. */
  matching(table: TableDefinition, values: Iterable<readonly [Column, string]>): Row[] {
    const [first, ...rest] = values;
    if (!first) return this.of(table);
    const [column, literal] = first;
    const index = this.byColumn.get(column) ?? groupBy(this.of(table), (row) => plainOf(literalIn(row, column)));
    this.byColumn.set(column, index);
    const rows = index.get(plainOf(literal)) ?? [];
    return rest.length === 0 ? rows : rows.filter((row) => rest.every(([other, value]) => holds(row, other, value)));
  }

  /** The stored row of which this is a version, if there is one. */
  original(table: TableDefinition, version: Row): Row | undefined {
    return this.matching(
      table,
      table.clustered.parts.map(({ column }) => [column, literalIn(version, column)]),
    )[0];
  }
}
