/** Other values for a pattern's keys: those of the rows that a rival locks, and of the rows related to them. */
import { groupBy, unique } from '../../advice/wording/words.js';
import type { Column, TableDefinition } from '../../engine/index.js';
import { landmarksOf } from '../../placeholders/landmarks.js';
import { plainOf } from '../kinds/literals.js';
import { type Anchor, type Evidence, type Key, loggedValues, type Pattern } from '../patterns/model.js';
import { holds, literalIn, type Row } from '../rows/stored-rows.js';
import type { Rehearsal } from './rehearsal.js';
import type { KeyValues } from './request.js';

/** For one anchor: how many of the rival's rows are tried, and how many others. */
const ROWS = { shared: 3, apart: 2, looked: 200 };
/** A deadlock is on two rows, or on one; a third may be needed to get there. */
const SHARED_COUNTS = [2, 1, 3];
/** Dead ends cost too. */
const MOST_TRIES = 400;

/** What there is to meet. */
export class Target {
  private readonly locked = new Map<TableDefinition, Row[]>();
  private readonly near = new Map<TableDefinition, Row[]>();
  private readonly values: Map<string, [Key, ...Key[]]>;

  /** @param tables Where the two may cross. */
  constructor(
    private readonly rival: Rehearsal,
    tables: ReadonlySet<TableDefinition>,
    private readonly evidence: Evidence,
  ) {
    for (const [table, claims] of groupBy(rival.claims, (claim) => claim.table)) {
      if (!tables.has(table)) continue;
      const versions = unique(claims.flatMap(({ row }) => (row ? [row] : []))).slice(0, ROWS.looked);
      const rows = unique(
        versions.flatMap((row) => [evidence.rows.original(table, row)].filter((one) => one !== undefined)),
      );
      // Its last row first, which is the order that crosses its own.
      this.locked.set(table, rows.length > ROWS.shared ? ([rows.at(-1), rows[0], rows[1]] as Row[]) : rows.reverse());
    }
    this.values = groupBy(
      rival.request.pattern.keys.filter(({ source }) => !source),
      ({ domain }) => domain,
    );
  }

  /** The rows that the rival locks, names, or locks a parent or a child of. */
  rowsOf(table: TableDefinition): Row[] {
    const known = this.near.get(table);
    if (known) return known;
    const { schema, rows } = this.evidence;
    const related = (column: Column, other: TableDefinition, theirs: Column): Row[] =>
      (this.locked.get(other) ?? []).flatMap((row) =>
        rows.matching(table, [[column, literalIn(row, theirs)]]).slice(0, ROWS.shared),
      );
    const children = schema.linksOf(table).flatMap(([column, parent]) => related(column, parent.table, parent.column));
    const parents = [...this.locked.keys()].flatMap((child) =>
      schema
        .linksOf(child)
        .flatMap(([column, parent]) => (parent.table === table ? related(parent.column, child, column) : [])),
    );
    const [id] = table.clustered.parts.map(({ column }) => column);
    const named = id
      ? this.valuesIn(`${table.name}.${id.name}`).flatMap((value) => rows.matching(table, [[id, value]]).slice(0, 1))
      : [];
    const near = unique([...(this.locked.get(table) ?? []), ...parents, ...children, ...named]);
    this.near.set(table, near);
    return near;
  }

  valuesIn(domain: string): string[] {
    return (this.values.get(domain) ?? []).map((key) => this.rival.request.valueOf(key)).reverse();
  }
}

/** Gives each anchor a row, and then each key that no row settles a value. Unequal keys stay unequal. */
export class Choices {
  private readonly anchors: Anchor[];
  private readonly chosen = new Map<Key, string>();
  private readonly absent: Anchor[];
  private readonly keys: Key[];
  private readonly target: Target | undefined;
  private readonly base: KeyValues;
  private tries = 0;

  /** @param aim The rival to meet, and the values that the keys keep which bear on no lock. */
  constructor(
    pattern: Pattern,
    private readonly evidence: Evidence,
    aim?: { target: Target; base: KeyValues },
  ) {
    this.absent = pattern.anchors.filter(({ presence }) => presence === 'absent');
    this.target = aim?.target;
    this.base = aim?.base ?? new Map();
    const open = pattern.anchors.filter(({ keys, presence }) => presence !== 'absent' && keys.size > 0);
    const keys = aim ? keysOfLocks(pattern, open) : new Set(pattern.keys);
    this.keys = pattern.keys.filter((key) => keys.has(key) && !key.source);
    this.anchors = open
      .filter((anchor) => [...anchor.keys.values()].some((key) => keys.has(key)))
      .sort((a, b) => Number(a.presence === 'either') - Number(b.presence === 'either'));
  }

  /** With no target, the logged values and then others like them. */
  *all(): Generator<KeyValues> {
    for (const shared of this.target ? SHARED_COUNTS : [0]) {
      this.tries = 0;
      yield* this.fromAnchor(0, shared);
    }
  }

  /** @param shared How many more choices are to be the rival's. */
  private *fromAnchor(at: number, shared: number): Generator<KeyValues> {
    if (++this.tries > MOST_TRIES) return;
    const anchor = this.anchors[at];
    if (!anchor)
      return yield* this.fromKey(
        this.keys.filter((key) => !this.chosen.has(key)),
        shared,
      );
    const open = [...anchor.keys].filter(([, key]) => !this.chosen.has(key));
    const { table, presence } = anchor;
    const settled = [...anchor.keys].flatMap(([column, key]) =>
      this.chosen.has(key) ? [[column, this.chosen.get(key) as string] as const] : [],
    );
    const { rows } = this.evidence;
    if (open.length === 0) {
      if (presence === 'either' || rows.matching(table, settled).length > 0) yield* this.fromAnchor(at + 1, shared);
      return;
    }
    const fits = (row: Row): boolean =>
      settled.every(([column, value]) => holds(row, column, value)) &&
      open.every(([column, key]) => this.isFree(key, literalIn(row, column)));
    const suits = (row: Row): boolean => [...anchor.constants].every(([column, value]) => holds(row, column, value));
    const best = (candidates: Row[], count: number): Row[] => {
      const fitting = candidates.filter((row) => fits(row) && this.leavesAbsent(open, row));
      return [...fitting.filter(suits), ...fitting.filter((row) => !suits(row))].slice(0, count);
    };
    const near = this.target?.rowsOf(table) ?? [];
    const theirs = best(near, ROWS.shared);
    const logged = rows.matching(table, loggedValues(anchor)).slice(0, 1);
    const pool = unique([...logged, ...rows.matching(table, settled).slice(0, ROWS.looked)]).filter(
      (row) => !near.includes(row),
    );
    const plain = presence === 'either' ? [] : best(pool, 1);
    const others = this.target
      ? plain
      : unique([...plain, ...this.childless(open, pool.filter(fits)), ...best(pool, ROWS.apart + 1)]);
    // A row that the others settle is no choice, whoever else has it.
    const isForced = others.length === 0 && presence === 'needed';
    for (const row of [...(shared > 0 || isForced ? theirs : []), ...others]) {
      for (const [column, key] of open) this.chosen.set(key, literalIn(row, column));
      yield* this.fromAnchor(at + 1, theirs.includes(row) ? Math.max(shared - 1, 0) : shared);
      for (const [, key] of open) this.chosen.delete(key);
    }
    if (presence === 'either') yield* this.fromAnchor(at + 1, shared);
  }

  /** Whether, with this row's keys too, the rows that the run is to insert are still missing. */
  private leavesAbsent(open: [Column, Key][], row: Row): boolean {
    const chosenFor = (key: Key): string | undefined => {
      const column = open.find(([, own]) => own === key)?.[0];
      return column ? literalIn(row, column) : this.chosen.get(key);
    };
    return this.absent.every(({ table, keys, constants }) => {
      const values = [...keys].map(([column, key]) => [column, chosenFor(key)] as [Column, string]);
      if (values.length === 0 || values.some(([, value]) => value === undefined)) return true;
      return this.evidence.rows.matching(table, [...values, ...constants]).length === 0;
    });
  }

  /** A search for a parent's children locks only a gap when it has none, as every parent once had. */
  private childless(open: [Column, Key][], pool: Row[]): Row[] {
    const searches = this.anchors.filter(({ presence }) => presence === 'either');
    return searches.flatMap(({ table, keys }) => {
      const links = open.flatMap(([own, key]) =>
        [...keys].flatMap(([column, its]) => (its === key ? { own, column } : [])),
      );
      const hasNone = (row: Row): boolean =>
        this.evidence.rows.matching(
          table,
          links.map(({ own, column }) => [column, literalIn(row, own)]),
        ).length === 0;
      return links.length > 0 ? pool.filter(hasNone).slice(0, 1) : [];
    });
  }

  private *fromKey([key, ...rest]: Key[], shared: number): Generator<KeyValues> {
    if (++this.tries > MOST_TRIES) return;
    if (!key) {
      if (shared === 0) yield new Map([...this.base, ...this.chosen]);
      return;
    }
    const theirs = this.target?.valuesIn(key.domain).slice(0, ROWS.apart) ?? [];
    const { table, column } = key.field;
    const { schema } = this.evidence;
    // No application asks for a row number that was never given out.
    const absent = schema.rootOf(key.field).column.autoIncrement
      ? []
      : landmarksOf(schema.setup.database, table, column).absent;
    const isOwn = (value: string): boolean =>
      this.isFree(key, value) && !theirs.some((one) => plainOf(one) === plainOf(value));
    const own = [key.logged, ...absent].filter(isOwn).slice(0, this.target ? 1 : ROWS.apart);
    for (const value of [...(shared > 0 ? theirs.filter((one) => this.isFree(key, one)) : []), ...own]) {
      this.chosen.set(key, value);
      yield* this.fromKey(rest, own.includes(value) ? shared : shared - 1);
      this.chosen.delete(key);
    }
  }

  private isFree(key: Key, value: string): boolean {
    const plain = plainOf(value);
    return (
      value !== 'NULL' &&
      ![...this.chosen].some(([other, its]) => other.domain === key.domain && plainOf(its) === plain)
    );
  }
}

/** Those of statements that lock, and those that share a row with them. */
function keysOfLocks({ steps, kind }: Pattern, anchors: Anchor[]): Set<Key> {
  const locking = steps.filter(({ shape }) => shape.locks || kind.isolation === 'SERIALIZABLE');
  const keys = new Set(locking.flatMap((step) => step.keys.filter((key) => key !== undefined)));
  for (const key of keys) {
    for (const own of anchors.map((anchor) => [...anchor.keys.values()])) {
      if (own.includes(key)) for (const other of own) keys.add(other);
    }
  }
  return keys;
}
