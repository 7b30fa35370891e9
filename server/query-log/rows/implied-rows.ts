/** The rows that a log implies and the schema lacks, and enough others that an empty table is searched by its indexes. */

import { groupBy, unique } from '../../advice/wording/words.js';
import type { Column, TableDefinition } from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';
import { anyValue, sampleValue } from '../../supply/sample-values.js';
import { plainOf } from '../kinds/literals.js';
import { type Anchor, type Evidence, loggedValues, type Pattern } from '../patterns/model.js';
import { coversUniqueKey, isIndexed, isInUniqueKey } from '../schema.js';
import { literalIn } from './stored-rows.js';

type Draft = Map<Column, string>;

/** With fewer, the optimizer would scan a table that in production it searches. */
const FEWEST_ROWS = 16;
/** How many rows match a search that names no single row: two, so that another transaction can take them the other way. */
const MATCHES = 2;

/** Statements for the end of the set-up. */
export function impliedRows(patterns: Pattern[], evidence: Evidence): string[] {
  const drafts = new Drafts(evidence);
  const anchors = groupBy(
    patterns.flatMap((pattern) => pattern.anchors),
    ({ presence }) => presence,
  );
  for (const anchor of anchors.get('absent') ?? []) drafts.avoid(anchor);
  for (const anchor of anchors.get('needed') ?? []) drafts.want(anchor, 1);
  for (const anchor of anchors.get('either') ?? []) if (drafts.isEmpty(anchor.table)) drafts.want(anchor, MATCHES);
  const used = patterns.flatMap(({ steps }) => steps.flatMap(({ shape }) => shape.accesses.map(({ table }) => table)));
  for (const table of unique(used)) drafts.complete(table);
  const inserts = drafts.inserts();
  return inserts.length > 0 ? ['SET foreign_key_checks = 0', ...inserts] : [];
}

class Drafts {
  private readonly drafts = new Map<TableDefinition, Draft[]>();
  private readonly completed = new Set<TableDefinition>();
  /** The values that the log uses in each column, which no filler may take. */
  private readonly taken = new Map<Column, Set<string>>();
  private readonly absent: Anchor[] = [];

  constructor(private readonly evidence: Evidence) {}

  isEmpty(table: TableDefinition): boolean {
    return this.evidence.rows.of(table).length === 0;
  }

  avoid(anchor: Anchor): void {
    this.absent.push(anchor);
    for (const [column, literal] of valuesOf(anchor)) this.takenIn(column).add(plainOf(literal));
  }

  want(anchor: Anchor, count: number): void {
    const { table } = anchor;
    const values = valuesOf(anchor);
    const identity = table.indexes
      .filter(({ unique: isUnique, parts }) => isUnique && parts.every(({ column }) => values.has(column)))
      .map(({ parts }) => parts.map(({ column }) => [column, values.get(column) as string] as const));
    if (identity.some((key) => this.evidence.rows.matching(table, key).length > 0)) return;
    if (identity.length === 0 && this.evidence.rows.matching(table, values).length > 0) return;
    // Where the schema has rows, one that the log inserts is left for it to insert.
    const isInserted = (other: Anchor): boolean =>
      other.table === table && identity.some((key) => agrees(valuesOf(other), key));
    if (!this.isEmpty(table) && this.absent.some(isInserted)) return;
    for (const [column, literal] of values) this.takenIn(column).add(plainOf(literal));
    const drafts = this.of(table);
    const same = drafts.find((draft) => identity.some((key) => agrees(draft, key)));
    if (same) {
      for (const [column, literal] of values)
        if (!same.has(column) && !this.clashes(table, same, column, literal)) same.set(column, literal);
    } else if (identity.length > 0) drafts.push(values);
    else this.match(drafts, values, count);
  }

  /** Fills a table, after the tables that it refers to. */
  complete(table: TableDefinition): void {
    if (this.completed.has(table)) return;
    this.completed.add(table);
    const drafts = this.of(table);
    if (this.isEmpty(table)) while (drafts.length < FEWEST_ROWS) drafts.push(new Map());
    if (drafts.length === 0) return;
    const links = new Map(this.evidence.schema.linksOf(table));
    for (const column of table.columns.filter(({ generated, hidden }) => !generated && !hidden)) {
      const parent = links.get(column);
      const open = drafts.filter((draft) => !draft.has(column));
      if (parent && parent.table !== table) this.link(table, column, open, parent.table, parent.column);
      else if (!parent || !column.nullable) this.fill(table, column, open);
    }
  }

  inserts(): string[] {
    for (const table of this.drafts.keys()) this.complete(table);
    return [...this.drafts].flatMap(([table, drafts]) => {
      const columns = unique(drafts.flatMap((draft) => [...draft.keys()]));
      const tuples = drafts.map((draft) => `(${columns.map((column) => draft.get(column) ?? 'DEFAULT').join(', ')})`);
      const names = columns.map(({ name }) => quoteName(name)).join(', ');
      return drafts.length > 0
        ? `INSERT IGNORE INTO ${quoteName(table.name)} (${names}) VALUES ${tuples.join(', ')}`
        : [];
    });
  }

  private match(drafts: Draft[], values: Draft, count: number): void {
    const found = drafts.filter((draft) => agrees(draft, values)).length;
    for (let made = found; made < count; made++) drafts.push(new Map(values));
  }

  /** Neighbours share a parent, unless each must have its own. */
  private link(table: TableDefinition, column: Column, open: Draft[], parent: TableDefinition, key: Column): void {
    this.complete(parent);
    const stored = this.evidence.rows
      .of(parent)
      .slice(0, FEWEST_ROWS)
      .map((row) => literalIn(row, key));
    const keys = [...stored, ...this.of(parent).flatMap((draft) => draft.get(key) ?? [])];
    const sharing = isInUniqueKey({ table, column }) && coversUniqueKey(table, (one) => one === column) ? 1 : MATCHES;
    for (const [at, draft] of open.entries()) {
      const from = Math.floor(at / sharing) % Math.max(keys.length, 1);
      const free = [...keys.slice(from), ...keys.slice(0, from)].find(
        (one) => !this.clashes(table, draft, column, one),
      );
      if (free !== undefined) draft.set(column, free);
      else if (!column.nullable) this.fill(table, column, [draft]);
    }
  }

  private fill(table: TableDefinition, column: Column, open: Draft[]): void {
    const isKey = isIndexed({ table, column });
    if (!isKey && (column.nullable || column.default)) return;
    const taken = this.takenIn(column);
    let next = 0;
    for (const draft of open) {
      let literal = anyValue(column.type);
      const isFree = (): boolean =>
        !taken.has(plainOf(literal)) && this.evidence.rows.matching(table, [[column, literal]]).length === 0;
      for (let tries = 0; isKey && tries < FEWEST_ROWS && (tries === 0 || !isFree()); tries++) {
        literal = sampleValue(column.type, next++, taken);
      }
      if (isInUniqueKey({ table, column })) taken.add(plainOf(literal));
      draft.set(column, literal);
    }
  }

  /** Whether with this value the row would repeat another's unique key, or be one that the log found missing. */
  private clashes(table: TableDefinition, draft: Draft, column: Column, literal: string): boolean {
    const row = new Map([...draft, [column, literal]]);
    return table.indexes.some(({ unique: isUnique, parts }) => {
      if (!isUnique || !parts.some((part) => part.column === column) || !parts.every((part) => row.has(part.column)))
        return false;
      const key = parts.map((part) => [part.column, row.get(part.column) as string] as const);
      const isMissing = this.absent.some((anchor) => anchor.table === table && agrees(valuesOf(anchor), key));
      return isMissing || this.of(table).some((other) => other !== draft && agrees(other, key));
    });
  }

  private of(table: TableDefinition): Draft[] {
    const drafts = this.drafts.get(table) ?? [];
    this.drafts.set(table, drafts);
    return drafts;
  }

  private takenIn(column: Column): Set<string> {
    const taken = this.taken.get(column) ?? new Set<string>();
    this.taken.set(column, taken);
    return taken;
  }
}

function valuesOf(anchor: Anchor): Draft {
  return new Map([...anchor.constants, ...loggedValues(anchor)].filter(([column]) => !column.generated));
}

function agrees(draft: Draft, values: Iterable<readonly [Column, string]>): boolean {
  return [...values].every(
    ([column, literal]) => draft.has(column) && plainOf(draft.get(column) as string) === plainOf(literal),
  );
}
