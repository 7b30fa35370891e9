/** The rows that a reproduction starts from. */

import { unique } from '../../../advice/wording/words.js';
import { type Column, findColumn, type TableDefinition, valueBetween } from '../../../engine/index.js';
import type { LoggedRecord } from '../../model.js';
import { isOnSupremum } from '../../relations.js';
import type { Incident, Member } from '../incident.js';
import { valueFor } from './conditions.js';
import { checkedValues } from './demand.js';
import { agreeOn, blankRow, collide, copyRow, isWritable, type MadeRow, sameValue } from './made-row.js';
import { crossedRows, partialMatches } from './merges.js';
import { isIndexed, Palette, type Side } from './palette.js';
import { Match, testsOf, wishOf } from './satisfy.js';

/** The choices that the log leaves open. */
export interface Recipe {
  /** How many rows each statement's conditions find, at least. */
  matches: number;
  /** Whether a dumped record that a logged INSERT could have written is left to it. */
  insertsOwnRecords: boolean;
  /** Rows that only make the optimizer choose the log's index, for each table. */
  fillers: number;
  /**
   * `apart` puts each column's values on the side that the statements do not reach; `alike` has them match in every
   * column but the one that leads the log's index, which makes every other index look worse.
   */
  placing: 'apart' | 'alike' | Side;
  /**
   * For an index merge: rows that meet one of a statement's conditions and not the others. Each search reads on to
   * the next of them, so it matters whether some come `before` the dumped rows as well as `after`. With
   * `crossed`, each contested row meets one condition of its holder's and another of its waiter's.
   */
  partial?: 'after' | 'before' | 'crossed';
  /** No rows were found on which the optimizer merges as it did, so a directive tells it to. */
  forcesMerge?: boolean;
  /** It starts from the rows that came with the schema. */
  given?: boolean;
}

export class World {
  readonly rows: MadeRow[] = [];
  readonly palette: Palette;
  private readonly copies = new Map<MadeRow, MadeRow>();

  constructor(
    readonly incident: Incident,
    readonly recipe: Recipe,
  ) {
    this.palette = new Palette((table, column) => this.sideOf(table, column));
    const given = recipe.given ? incident.givenRows.map(copyRow) : [];
    for (const seed of incident.seeds.rows)
      this.copies.set(seed, given.find((row) => collide(row, seed)) ?? copyRow(seed));
    const dumped = [...this.copies].flatMap(([seed, copy]) =>
      recipe.insertsOwnRecords && isOwnInsert(incident, seed) ? [] : [copy],
    );
    const drafts = unique([...given, ...dumped]);
    for (const row of given) this.palette.learnRow(row);
    this.teachPalette();
    if (recipe.partial === 'crossed')
      drafts.push(...crossedRows(incident, (record) => this.rowOf(record)).filter((row) => !drafts.includes(row)));
    for (const member of incident.members) this.satisfy(member, drafts);
    const written = incident.members.flatMap(writtenBy);
    for (const draft of drafts) this.add(this.completed(draft));
    for (const row of [...this.rows, ...written]) for (const parent of this.missingParents(row)) this.add(parent);
    for (const row of recipe.partial
      ? partialMatches(incident, recipe.partial === 'before', this.rows, this.palette)
      : [])
      this.add(this.completed(row));
    for (const table of incident.involved) this.addFillers(table);
  }

  /** The row behind a dumped record, whether or not the set-up holds it. */
  rowOf(record: LoggedRecord | undefined): MadeRow | undefined {
    const seed = record && this.incident.seeds.rowOf.get(record);
    return seed && this.copies.get(seed);
  }

  /** Completes it in place. */
  completed(row: MadeRow): MadeRow {
    for (const [column, value] of checkedValues(row.table, this.incident.dialect))
      row.values[column.position] ??= value;
    return Object.assign(row, this.palette.complete(row, { withParents: true }));
  }

  /** The rows that its foreign keys point at, and that the set-up lacks. */
  missingParents({ table, values }: MadeRow): MadeRow[] {
    return table.foreignKeys.flatMap(({ parentTable, parentColumns, columns }) => {
      const definition = this.incident.tables(parentTable);
      if (!definition || columns.some(({ position }) => (values[position] ?? null) === null)) return [];
      const parent = blankRow(definition);
      const parts = columns.flatMap(({ position }, at) => {
        const column = findColumn(definition, parentColumns[at] ?? '') ?? definition.clustered.parts[at]?.column;
        if (column) parent.values[column.position] = values[position];
        return column ? [{ column, descending: false }] : [];
      });
      const exists = this.rows.some((row) => row.table === definition && agreeOn(parts, row.values, parent.values));
      return exists ? [] : [this.completed(parent)];
    });
  }

  /** Those that collide with no row of the set-up, nor with one another. */
  absent(rows: MadeRow[]): MadeRow[] {
    return rows.filter((row, at) => ![...this.rows, ...rows.slice(0, at)].some((other) => collide(row, other)));
  }

  private add(row: MadeRow): void {
    const { partitioning } = row.table;
    const hasPlace = !partitioning || partitioning.locate(row.values.map((value) => value ?? null)) !== undefined;
    if (hasPlace && !this.rows.some((other) => collide(row, other))) this.rows.push(row);
  }

  private teachPalette(): void {
    const { palette, incident } = this;
    for (const row of [...incident.seeds.rows, ...incident.members.flatMap(writtenBy)]) palette.learnRow(row);
    for (const { source, column, examples } of incident.members.flatMap(testsOf)) {
      for (const value of examples) palette.learn(source.table, column, value);
    }
  }

  /** The first match is the row that the statement waits for, if that can be; the next, one that it holds. */
  private satisfy(member: Member, drafts: MadeRow[]): void {
    const waited = member.wants.extent === 'insert-intention' ? undefined : this.rowOf(member.wants.records[0]);
    const inserts = member.demand.inserted.length > 0;
    // Its duplicate is a row that the other logged INSERT writes.
    if (inserts && waited && !drafts.includes(waited)) return;
    const { members } = this.incident;
    const inTheWay = this.recipe.partial ? members.at(members.indexOf(member) - 1)?.wants.records : undefined;
    const holds = inTheWay ?? member.transaction.holds.flatMap(({ records }) => records);
    const held = inserts ? [] : holds.map((record) => this.rowOf(record));
    const moved = this.recipe.matches > 0 ? this.rowMovedBy(member, drafts) : undefined;
    // A merge waits for rows that it does not want, and a scan holds such rows too.
    const dumped = [this.recipe.partial ? undefined : waited, moved, ...held].filter(
      (row): row is MadeRow => row !== undefined && drafts.includes(row) && member.clue !== 'unindexed-scan',
    );
    const { sources, alternatives } = wishOf(member, this.incident.tables);
    const ordered = sources.toSorted((a, b) => Number(b.table === member.table) - Number(a.table === member.table));
    const { matches } = this.recipe;
    const taken = new Set<MadeRow | undefined>();
    for (let turn = 0; turn < Math.max(1, matches); turn++) {
      for (const conjunction of alternatives) {
        const match = new Match(drafts, conjunction, turn);
        const found = ordered.map((source) => {
          const mayTakeAny = matches > 0 && !inserts && !member.clue;
          const free = (mayTakeAny ? [...dumped, ...drafts] : dumped).filter((row) => !taken.has(row));
          return match.adopt(source, free) ?? (matches > 0 ? match.create(source) : undefined);
        });
        taken.add(found[0]);
        match.join(this.palette);
      }
    }
  }

  /** An UPDATE's new entry may differ from the record that it waits before only in its primary key, which is then lower. */
  private rowMovedBy({ statement, wants, index, table, demand }: Member, drafts: MadeRow[]): MadeRow | undefined {
    const next = wants.extent === 'insert-intention' ? this.rowOf(wants.records[0]) : undefined;
    const key = table.clustered.parts.at(-1)?.column;
    if (statement.kind !== 'update' || !next || !key || !isWritable(key) || index?.clustered) return undefined;
    const isBeside = demand.assigned.every(
      ({ column, value }) =>
        next.values[column.position] === undefined || sameValue(value, next.values[column.position], column),
    );
    const row = blankRow(table);
    row.values[key.position] = valueBetween(undefined, next.values[key.position], key.type) || undefined;
    if (!isBeside || row.values[key.position] === undefined || drafts.some((other) => collide(row, other)))
      return undefined;
    drafts.push(row);
    return row;
  }

  private addFillers(table: TableDefinition): void {
    const { fillers, placing } = this.recipe;
    const searching = this.incident.members.filter((member) => testsOf(member).length > 0);
    // Where the counts show that one of them scanned, it is the one whose index must look worse.
    const scanning = searching.filter(({ clue }) => clue === 'unindexed-scan');
    const readers = placing !== 'alike' ? [] : scanning.length > 0 ? scanning : searching;
    for (let turn = 0; turn < fillers; turn++) {
      const reader = readers[turn % readers.length];
      const row = reader ? lookalike(reader, table, turn) : blankRow(table);
      for (const [column, value] of checkedValues(table, this.incident.dialect)) row.values[column.position] ??= value;
      this.add(this.palette.complete(row));
    }
  }

  private sideOf(table: TableDefinition, column: Column): Side {
    const { placing } = this.recipe;
    if (placing === 'low' || placing === 'high') return placing;
    for (const { index, wants, row, demand } of this.incident.members) {
      const lead = index?.parts[0];
      if (lead?.column !== column) continue;
      // A row that the server numbers goes after all others, wherever they are.
      if (column.autoIncrement && demand.inserted.some(({ values }) => values[column.position] === undefined))
        return 'high';
      if (isOnSupremum(wants)) return lead.descending ? 'high' : 'low';
      if (wants.extent === 'insert-intention' && !row) return lead.descending ? 'low' : 'high';
    }
    const reached = (side: Side): number =>
      this.incident.members
        .flatMap((member) => member.demand.alternatives)
        .filter(({ tests }) => {
          const own = tests.filter((test) => test.source.table === table && test.column === column);
          const far = this.palette.edge(table, column, side);
          return own.length > 0 && far !== undefined && own.every((test) => test.accepts(far));
        }).length;
    return reached('high') > reached('low') ? 'low' : 'high';
  }
}

/** The rows that its statement inserts, and the columns that it assigns as a row of their own. */
function writtenBy({ demand }: Member): MadeRow[] {
  const changes = new Map<TableDefinition, MadeRow>();
  for (const { source, column, value } of demand.assigned) {
    const row = changes.get(source.table) ?? blankRow(source.table);
    row.values[column.position] = value;
    changes.set(source.table, row);
  }
  return [...demand.inserted, ...changes.values()];
}

/** A member holds the record, or stands in the way on it, and its INSERT names the same values. */
export function isOwnInsert({ members, seeds }: Incident, seed: MadeRow): boolean {
  return members.some(({ transaction, demand }, at) => {
    const waited = members.at(at - 1)?.wants.records ?? [];
    const held = [...waited, ...transaction.holds.flatMap(({ records }) => records)];
    return held.some((record) => seeds.rowOf.get(record) === seed) && demand.inserted.some((row) => names(row, seed));
  });
}

function names(inserted: MadeRow, seed: MadeRow): boolean {
  const isShared = ({ position }: Column): boolean =>
    inserted.values[position] !== undefined && seed.values[position] !== undefined;
  const shared = inserted.table === seed.table ? seed.table.columns.filter(isShared) : [];
  return (
    shared.length > 0 &&
    shared.every((column) => sameValue(inserted.values[column.position], seed.values[column.position], column))
  );
}

/** A row that the member's conditions accept in all but unique keys and the lead of the index that the log shows. */
function lookalike(member: Member, table: TableDefinition, turn: number): MadeRow {
  const logged = [member.wants, ...member.transaction.holds].map(({ index }) => index);
  const shown = table.indexes.find(({ name, clustered }) => !clustered && logged.includes(name));
  const row = blankRow(table);
  const tests = testsOf(member).filter(({ source }) => source.table === table);
  for (const column of table.columns) {
    const endsUniqueKey = table.indexes.some(({ unique, parts }) => unique && parts.at(-1)?.column === column);
    if (column === shown?.parts[0]?.column || endsUniqueKey || !isIndexed(table, column)) continue;
    row.values[column.position] = valueFor(
      tests.filter((test) => test.column === column),
      turn,
    );
  }
  return row;
}
