/** The rows that statements expect to find. */
import { type Database, findColumn, type TableDefinition } from '../engine/index.js';
import { type Expression, printExpression } from '../sql/index.js';
import type { Condition, Reference } from './references.js';
import { beside, comparable } from './sample-values.js';

/** Some of a row's values, as SQL literals, by lower-case column name. */
export type PartialRow = Map<string, string>;

const MOST_FROM_A_LIST = 20;

export class WantedRows {
  private readonly wanted = new Map<TableDefinition, PartialRow[]>();
  private readonly inserted = new Map<TableDefinition, PartialRow[]>();

  /** @param duplicates INSERTs that are known to hit an existing key. */
  constructor(
    private readonly database: Database,
    references: Reference[],
    duplicates: ReadonlySet<Reference>,
  ) {
    const uses = references.flatMap((reference) => {
      const table = database.definition(reference.table);
      return table ? { reference, table } : [];
    });
    for (const { reference, table } of uses) {
      for (const row of insertedRows(reference, table)) {
        if (duplicates.has(reference)) this.want(table, row);
        else this.inserted.set(table, [...(this.inserted.get(table) ?? []), row]);
      }
    }
    for (const { reference, table } of uses) {
      for (const row of insertedRows(reference, table)) this.wantParents(table, row);
      for (const row of searchedRows(reference)) if (!this.isInserted(table, row)) this.want(table, row);
    }
  }

  of(table: TableDefinition): PartialRow[] {
    return this.wanted.get(table) ?? [];
  }

  /** A search for what is inserted finds nothing before the insert, and the new row after it. */
  private isInserted(table: TableDefinition, row: PartialRow): boolean {
    const isSame = (other: PartialRow): boolean => sharesKey(table, row, other) || agrees(row, other, [...row.keys()]);
    return this.inserted.get(table)?.some(isSame) ?? false;
  }

  private want(table: TableDefinition, values: PartialRow): void {
    const row = new Map([...values].filter(([name]) => findColumn(table, name)));
    const rows = this.of(table);
    if (row.size === 0) return;
    const same = rows.find((other) => sharesKey(table, row, other) || agrees(row, other, [...row.keys()]));
    if (same) for (const [name, value] of row) same.set(name, same.get(name) ?? value);
    else this.wanted.set(table, [...rows, row]);
    if (!same) this.wantParents(table, row);
  }

  private wantParents(table: TableDefinition, row: PartialRow): void {
    for (const { columns, parentTable, parentColumns } of table.foreignKeys) {
      const parent = this.database.definition(parentTable);
      const values = columns.map(({ name }) => row.get(name.toLowerCase()) ?? 'NULL');
      if (!parent || values.includes('NULL')) continue;
      const key = new Map(parentColumns.map((name, at) => [name.toLowerCase(), values[at] as string]));
      if (!this.isInserted(parent, key)) this.want(parent, key);
    }
  }
}

/** They cannot both be in the table. */
export function sharesKey({ indexes }: TableDefinition, a: PartialRow, b: PartialRow): boolean {
  return indexes.some(
    ({ unique, parts }) =>
      unique &&
      agrees(
        a,
        b,
        parts.map(({ column }) => column.name.toLowerCase()),
      ),
  );
}

function agrees(a: PartialRow, b: PartialRow, names: string[]): boolean {
  return names.every((name) => {
    const [left, right] = [a.get(name), b.get(name)];
    return left !== undefined && right !== undefined && left !== 'NULL' && comparable(left) === comparable(right);
  });
}

export function literalOf(value: Expression | undefined): string | undefined {
  return value?.kind === 'literal' ? printExpression(value) : undefined;
}

export function insertedRows({ inserted, columns }: Reference, table: TableDefinition): PartialRow[] {
  const all = table.columns.filter(({ hidden }) => !hidden).map(({ name }) => name.toLowerCase());
  const names = inserted?.namesColumns ? [...columns.keys()] : all;
  return (inserted?.rows ?? []).slice(0, MOST_FROM_A_LIST).map((row) => {
    const given = row.flatMap((value, at): [string, string][] => {
      const [name, literal] = [names[at], literalOf(value)];
      const isGenerated = findColumn(table, name ?? '')?.autoIncrement && /^(?:NULL|0)$/.test(literal ?? '');
      return name && literal && !isGenerated ? [[name, literal]] : [];
    });
    return new Map(given);
  });
}

/** One for each member of the longest list. */
function searchedRows({ conditions }: Reference): PartialRow[] {
  const choices = conditions
    .map((condition): [string, string[]] => [condition.column, passingValues(condition)])
    .filter(([, values]) => values.length > 0);
  const length = Math.min(MOST_FROM_A_LIST, Math.max(0, ...choices.map(([, values]) => values.length)));
  return Array.from(
    { length },
    (_, at) => new Map(choices.map(([name, values]) => [name, values[at % values.length] as string])),
  );
}

function passingValues({ operator, values, other }: Condition): string[] {
  if (other) {
    const known = other.reference.conditions.find(({ column, other: further }) => column === other.column && !further);
    return known ? passingValues(known) : [];
  }
  return values.flatMap((value) => {
    const literal = literalOf(value);
    if (literal === undefined) return [];
    if (operator === '<' || operator === '>') return beside(literal, operator) ?? [];
    return operator === 'like' ? literal.replaceAll('%', '') : literal;
  });
}
