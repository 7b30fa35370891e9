/** Statements that could have taken the lock that a member waits behind. */
import { unique } from '../../../advice/wording/words.js';
import {
  type Column,
  type IndexDefinition,
  type RecordLock,
  SUPREMUM,
  type TableDefinition,
} from '../../../engine/index.js';
import { quoteName } from '../../../sql/index.js';
import { fingerprint } from '../../sql-text.js';
import type { Member } from '../incident.js';
import { agreeOn, isWritable, keyCondition, LOCKING, literalOf } from '../rows/made-row.js';
import { isIndexed, plainValue } from '../rows/palette.js';
import type { World } from '../rows/world.js';
import { IMPLAUSIBILITY } from '../scores.js';
import type { Move } from '../storyline.js';
import { type Edge, MAX_TARGETS } from './edge.js';
import { InsertMoves } from './inserts.js';
import { type Search, Searches, type Values } from './searches.js';

/** The most natural first: of two that fit the log equally well, the earlier is kept. */
export function movesFor(edge: Edge): Move[] {
  const { table, index, wants } = edge.waiter;
  if (!index) return [repeated(edge.waiter, edge)];
  const maker = new MoveMaker(edge, table, index);
  const moves = wants.extent === 'insert-intention' ? maker.closingGap() : maker.lockingRecord();
  const all = [...moves, repeated(edge.waiter, edge), repeated(edge.blocker, edge)];
  return all.filter((move, at) => all.findIndex(({ sql }) => sql === move.sql) === at);
}

/** Both sides of a deadlock often run the same code, so one that waits to insert may have looked at that gap too. */
export function ownChecksOf(edge: Edge): Move[] {
  const { blocker, blockerProbe } = edge;
  if (!blocker.index || blocker.wants.extent !== 'insert-intention') return [];
  const maker = new MoveMaker({ ...edge, waiter: blocker, waiterProbe: blockerProbe }, blocker.table, blocker.index);
  const effect = 'locks the gap that it will insert into';
  const sameCode = fingerprint(blocker.last.sql) === fingerprint(edge.waiter.last.sql);
  return maker
    .closingGap()
    .slice(0, MAX_TARGETS)
    .map((move) => ({ ...move, effect, sameCode }));
}

function repeated({ last }: Member, { waiter }: Edge): Move {
  return { sql: last.sql, effect: `takes the lock that ${waiter.session} will wait behind` };
}

class MoveMaker {
  private readonly world: World;
  private readonly name: string;
  private readonly searches: Searches;
  private readonly inserts: InsertMoves;

  constructor(
    private readonly edge: Edge,
    private readonly table: TableDefinition,
    private readonly index: IndexDefinition,
  ) {
    this.world = edge.world;
    this.name = quoteName(table.name);
    this.searches = new Searches(edge.world, edge.waiter, index, edge.waiterProbe.index);
    this.inserts = new InsertMoves(edge, table, index, this.modes());
  }

  closingGap(): Move[] {
    const { waiter, waiterProbe, blockerProbe } = this.edge;
    const isHere = ({ address }: RecordLock): boolean =>
      address.index.name === this.index.name && address.table.name === this.table.name;
    const arrivals = [...blockerProbe.added.filter(isHere).slice(0, 1), ...waiterProbe.reached.slice(0, MAX_TARGETS)];
    const key = this.index.parts[0]?.column;
    const unissued =
      key?.autoIncrement && waiter.demand.inserted.some(({ values }) => values[key.position] === undefined);
    const missing = arrivals
      .flatMap(({ record }) => this.searches.byKey(record.row))
      .map((search) => ({ ...search, unissued }));
    const successors = unique(
      waiterProbe.reached.slice(0, MAX_TARGETS).map(({ record }) => waiterProbe.index?.after(record) ?? SUPREMUM),
    );
    const present = successors.filter((record) => record !== SUPREMUM);
    const searches = [
      ...missing,
      ...this.searches.overHeldRecords(),
      ...present.flatMap(({ row }) => this.searches.byKey(row)),
      ...waiterProbe.reached
        .slice(0, 1)
        .flatMap(({ record }) =>
          this.searches.between(record.row, successors[0] === SUPREMUM ? undefined : successors[0]?.row),
        ),
    ];
    const effect = `locks the gap that ${waiter.session} will insert into`;
    return [
      ...this.inserts.undoneInserts(effect),
      ...this.statements([...this.scans(), ...searches], effect),
      ...present.flatMap((record) => this.inserts.duplicates(record.row, effect)),
      ...this.fallbacks(searches, effect),
    ];
  }

  lockingRecord(): Move[] {
    const effect = `locks the record that ${this.edge.waiter.session} will wait for`;
    return this.targets().flatMap((values) => {
      const byRow = this.index.clustered ? [] : [{ where: keyCondition(this.table.clustered.parts, values), values }];
      const below = this.searches.recordBelow(values)?.row;
      const searches = [
        ...this.scans(values),
        ...byRow,
        ...this.searches.byKey(values),
        ...this.searches.byAnyColumn(values),
        ...this.searches.overHeldRecords(),
        ...this.searches.between(below, values),
      ];
      const found = searches.filter(({ where }) => where !== undefined);
      return [
        ...this.inserts.childInserts(values),
        ...this.statements(found, effect),
        this.inserts.insertOf(values),
        ...found.slice(0, 2).flatMap((search) => this.moving(search, effect)),
        ...this.inserts.duplicates(values, effect),
        ...this.fallbacks(found, effect),
      ];
    });
  }

  /** The dumped record's row, and those that the waiter's statement reaches. */
  private targets(): Values[] {
    const { waiter, waiterProbe } = this.edge;
    const dumped = this.world.rowOf(waiter.wants.records[0]);
    const reached = waiterProbe.reached.map(({ record }) => record.row);
    const others = unique([reached[0], reached.at(-1), reached[1]].filter((row) => row !== undefined));
    if (!dumped || !this.world.rows.includes(dumped)) return others;
    const same = reached.find((row) => agreeOn(this.index.parts, row, dumped.values));
    return same ? [same] : [dumped.values, ...others.slice(0, 1)];
  }

  private modes(): ('S' | 'X')[] {
    const { behind, wants } = this.edge.waiter;
    if (behind && !behind.waiting) return [behind.mode === 'S' ? 'S' : 'X'];
    return wants.mode === 'S' ? ['X'] : ['X', 'S'];
  }

  private implausibilityOf({ arbitrary, forced, unissued }: Search, mode: 'S' | 'X'): number {
    const seen = this.world.incident.members.flatMap(({ behind }) => (behind && !behind.waiting ? behind.mode : []));
    const isUnseen = mode === 'S' && !seen.includes(mode);
    return (
      (arbitrary ? IMPLAUSIBILITY.arbitraryRange : 0) +
      (unissued ? IMPLAUSIBILITY.unissuedKey : 0) +
      (forced ? IMPLAUSIBILITY.forcedIndex : 0) +
      (isUnseen ? IMPLAUSIBILITY.unseenMode : 0)
    );
  }

  private statements(searches: Search[], effect: string): Move[] {
    return searches.flatMap((search) =>
      this.modes().flatMap((mode) => {
        const texts =
          mode === 'S'
            ? [this.select(search, mode)]
            : [
                this.update(search, this.neutralColumn(search.values)),
                this.select(search, mode),
                `DELETE FROM ${this.name}${whereOf(search)}`,
              ];
        return texts.flatMap((sql) =>
          sql === undefined ? [] : [{ sql, effect, implausibility: this.implausibilityOf(search, mode) }],
        );
      }),
    );
  }

  /** For when the optimizer would not take the log's index unasked. */
  private fallbacks(searches: Search[], effect: string): Move[] {
    const scans = [...searches, { where: undefined, values: [] }].map((search) => ({ ...search, forced: true }));
    return scans.flatMap((scan) =>
      this.modes().map((mode) => ({
        sql: this.select(scan, mode),
        effect,
        implausibility: this.implausibilityOf(scan, mode),
      })),
    );
  }

  private select(search: Search, mode: 'S' | 'X'): string {
    const hint = search.forced && this.index.visible ? ` FORCE INDEX (${quoteName(this.index.name)})` : '';
    return `SELECT * FROM ${this.name}${hint}${whereOf(search)} ${LOCKING[mode]}`;
  }

  /** A column whose change touches no index; by choice one that the blocker's own statement writes. */
  private neutralColumn(values: Values): Column | undefined {
    const { table } = this;
    const { inserted, assigned } = this.edge.blocker.demand;
    const isWritten = (column: Column): boolean =>
      assigned.some((own) => own.column === column) ||
      inserted.some((row) => row.table === table && row.values[column.position] !== undefined);
    const free = table.columns.filter(
      (column) => isWritable(column) && !isIndexed(table, column) && !column.hidden && column.type.kind !== 'json',
    );
    return free.find((column) => isWritten(column) && values[column.position] !== null) ?? free[0];
  }

  /** Where no row is found it sets what the INSERT would, as "update, or else insert" does; else it must change one. */
  private update(search: Search, column: Column | undefined): string | undefined {
    if (!column) return undefined;
    const isNew = this.edge.blockerProbe.added.some(({ record }) => record.row === search.values);
    const value = isNew
      ? search.values[column.position]
      : this.world.palette.other(this.table, column, search.values[column.position]);
    return `UPDATE ${this.name} SET ${quoteName(column.name)} = ${literalOf(value, column)}${whereOf(search)}`;
  }

  /** Changing an indexed column locks its old entry without a search of that index. */
  private moving(search: Search, effect: string): Move[] {
    const column = this.index.parts.at(-1)?.column;
    const sql = column && isWritable(column) && !this.index.clustered ? this.update(search, column) : undefined;
    return sql === undefined ? [] : [{ sql, effect }];
  }

  /** Where the counts show a scan: a condition that no index serves, and that the row in question does not meet. */
  private scans(values: Values = []): Search[] {
    const column = this.edge.blocker.clue === 'unindexed-scan' && this.index.clustered && this.neutralColumn(values);
    if (!column) return [];
    const other = this.world.palette.other(this.table, column, values[column.position] ?? plainValue(column));
    return [{ where: `${quoteName(column.name)} = ${literalOf(other, column)}`, values }];
  }
}

function whereOf({ where }: Search): string {
  return where === undefined ? '' : ` WHERE ${where}`;
}
