/** Rows for tables that have none: those that the statements look for, and others round them to make gaps. */
import { type Column, type Database, findColumn, sqlLiteral, type TableDefinition } from '../engine/index.js';
import { quoteName } from '../sql/index.js';
import type { Reference } from './references.js';
import { anyValue, comparable, sampleValue } from './sample-values.js';
import { insertedRows, literalOf, type PartialRow, sharesKey, WantedRows } from './wanted-rows.js';

export interface MadeUpRows {
  table: string;
  /** An INSERT with no terminator. */
  sql: string;
  /** The rows' primary keys in words, such as `id 10, 20, 30`. */
  keys: string;
  /** It needs foreign-key checks to be off. */
  hasOrphans?: boolean;
}

/** With fewer, the optimizer would scan the table where a real one is searched by an index. */
const OTHER_ROWS = 5;

/**
 * Fills these tables, after any empty parent that they need.
 * @param duplicates INSERTs that are known to hit an existing key.
 */
export function makeUpRows(
  database: Database,
  tables: TableDefinition[],
  references: Reference[],
  duplicates: ReadonlySet<Reference> = new Set(),
): MadeUpRows[] {
  const maker = new RowMaker(database, references, new WantedRows(database, references, duplicates));
  for (const table of tables) maker.fill(table);
  return maker.inserts;
}

class RowMaker {
  readonly inserts: MadeUpRows[] = [];
  private readonly orphaned = new Set<TableDefinition>();
  private readonly rows = new Map<TableDefinition, PartialRow[]>();

  constructor(
    private readonly database: Database,
    private readonly references: Reference[],
    private readonly wanted: WantedRows,
  ) {}

  /** Its rows, which are made up if it has none. A table that is being filled has none yet. */
  fill(table: TableDefinition): PartialRow[] {
    const known = this.rows.get(table);
    if (known) return known;
    const stored = this.storedRows(table);
    this.rows.set(table, stored);
    if (stored.length > 0) return stored;
    const own = this.references.filter((reference) => this.database.definition(reference.table) === table);
    const columns = table.columns.filter((column) => isNeeded(column, table, own));
    const used = new Map(columns.map((column) => [column, this.usedValues(column, table, own)]));
    const others = Array.from({ length: OTHER_ROWS }, (): PartialRow => new Map());
    const rows: PartialRow[] = [];
    const counts = new Map<Column, number>();
    for (const [at, partial] of [...this.wanted.of(table), ...others].entries()) {
      const row = new Map([...this.parentKeys(table, at), ...partial]);
      for (const column of columns.filter((each) => !row.has(nameOf(each)))) {
        const n = counts.get(column) ?? 0;
        const isKey =
          isIndexed(column, table) ||
          own.some(({ conditions }) => conditions.some((each) => each.column === nameOf(column)));
        row.set(
          nameOf(column),
          isKey ? sampleValue(column.type, n, used.get(column) ?? new Set()) : anyValue(column.type),
        );
        counts.set(column, n + 1);
      }
      if (!rows.some((other) => sharesKey(table, row, other))) rows.push(row);
    }
    this.rows.set(table, rows);
    this.inserts.push({ ...insertOf(table, columns, rows), hasOrphans: this.orphaned.has(table) });
    return rows;
  }

  private storedRows(table: TableDefinition): PartialRow[] {
    const records = this.database.table(table.name)?.parts.flatMap(({ indexes }) => indexes[0]?.records() ?? []) ?? [];
    return records
      .slice(0, OTHER_ROWS)
      .map(
        ({ row }) =>
          new Map(
            table.columns.map((column) => [nameOf(column), sqlLiteral(row[column.position] ?? null, column.type)]),
          ),
      );
  }

  /** In a circle of foreign keys one has no parent to point to, and so has one to a table that nobody defined. */
  private parentKeys(table: TableDefinition, n: number): [string, string][] {
    return table.foreignKeys.flatMap(({ columns, parentTable, parentColumns }) => {
      const parent = this.database.definition(parentTable);
      const rows = parent ? this.fill(parent) : [];
      const row = rows[n % rows.length];
      return columns.flatMap((column, at): [string, string][] => {
        const value = row?.get(parentColumns[at]?.toLowerCase() ?? '') ?? (column.nullable ? 'NULL' : undefined);
        if (value === undefined) this.orphaned.add(table);
        return value === undefined ? [] : [[nameOf(column), value]];
      });
    });
  }

  private usedValues(column: Column, table: TableDefinition, own: Reference[]): Set<string> {
    const name = nameOf(column);
    const named = own.flatMap(({ columns }) => columns.get(name)?.values.map(literalOf) ?? []);
    const rows = [...this.wanted.of(table), ...own.flatMap((reference) => insertedRows(reference, table))];
    return new Set(
      [...named, ...rows.map((row) => row.get(name))].flatMap((value) => (value ? comparable(value) : [])),
    );
  }
}

function nameOf({ name }: Column): string {
  return name.toLowerCase();
}

function isIndexed(column: Column, { indexes }: TableDefinition): boolean {
  return indexes.some(({ parts }) => parts.some((part) => part.column === column));
}

function isNeeded(column: Column, table: TableDefinition, own: Reference[]): boolean {
  if (column.generated || column.hidden) return false;
  const isNamed = own.some(({ columns, inserted }) => !inserted && columns.has(nameOf(column)));
  return isIndexed(column, table) || isNamed || column.position === 0 || (!column.nullable && !column.default);
}

/** IGNORE, where a made-up value may break a CHECK or fit no partition. */
function insertOf(table: TableDefinition, columns: Column[], rows: PartialRow[]): MadeUpRows {
  const key = table.clustered.parts.flatMap(({ column }) => findColumn(table, column.name) ?? []);
  const shown = key.length > 0 ? key : columns.slice(0, 1);
  const tuple = (row: PartialRow, of: Column[]): string => of.map((column) => row.get(nameOf(column))).join(', ');
  const inOrder = rows.toSorted((a, b) => tuple(a, shown).localeCompare(tuple(b, shown), 'en', { numeric: true }));
  const bracketed = (text: string): string => (shown.length > 1 ? `(${text})` : text);
  const verb = table.checks.length > 0 || table.partitioning ? 'INSERT IGNORE' : 'INSERT';
  const names = columns.map(({ name }) => quoteName(name)).join(', ');
  return {
    table: table.name,
    sql: `${verb} INTO ${quoteName(table.name)} (${names}) VALUES ${inOrder.map((row) => `(${tuple(row, columns)})`).join(', ')}`,
    keys: `${bracketed(shown.map(({ name }) => name).join(', '))} ${inOrder.map((row) => bracketed(tuple(row, shown))).join(', ')}`,
  };
}
