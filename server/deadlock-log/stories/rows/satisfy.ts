/** Fills in rows so that a statement finds them. */
import { type Column, findColumn, type Value } from '../../../engine/index.js';
import type { Tables } from '../../decode.js';
import type { Member } from '../incident.js';
import { both, type Conjunction, compared, oneOf, type Place, type Source, type Test, valueFor } from './conditions.js';
import { blankRow, collide, copyRow, type MadeRow } from './made-row.js';
import type { Palette } from './palette.js';

const MAX_DUPLICATED_ROWS = 4;
const MAX_CASCADE_DEPTH = 3;

export function testsOf({ demand }: Member): Test[] {
  return demand.alternatives.flatMap(({ tests }) => tests);
}

/** The tables that a member's statement reads, and the conditions on them. */
export interface Wish {
  sources: Source[];
  alternatives: Conjunction[];
}

/** Besides its conditions: a value that an UPDATE changes, the child that a cascade reaches, an INSERT's duplicate. */
export function wishOf(member: Member, tables: Tables): Wish {
  const { sources, assigned, alternatives } = member.demand;
  const changes = assigned.flatMap(({ value, ...place }) => (value === null ? [] : [compared(place, '<>', value)]));
  const wish = { sources, alternatives: both(alternatives, [{ tests: changes, links: [] }]) };
  const { table } = member;
  const isNamed = sources.some((source) => source.table === table);
  const cascade = isNamed ? undefined : cascadeTo({ table, alias: table.name }, sources, tables);
  return [duplicatesOf(member), cascade ?? NOTHING].reduce(
    (sum, part) => ({
      sources: [...sum.sources, ...part.sources],
      alternatives: both(sum.alternatives, part.alternatives),
    }),
    wish,
  );
}

const NOTHING: Wish = { sources: [], alternatives: [{ tests: [], links: [] }] };

function duplicatesOf({ demand, table, index, wants, statement }: Member): Wish {
  const rows = demand.inserted.filter((row) => row.table === table);
  const goesOn =
    statement.kind === 'insert' && (statement.replace || statement.ignore || statement.onDuplicate !== undefined);
  if (rows.length === 0 || !index || (wants.extent === 'insert-intention' && !goesOn)) return NOTHING;
  const source = { table, alias: table.name };
  const chosen =
    rows.length > MAX_DUPLICATED_ROWS ? [...rows.slice(0, MAX_DUPLICATED_ROWS - 1), ...rows.slice(-1)] : rows;
  const alternatives = chosen.flatMap(({ values }) => {
    const isGiven = ({ column }: { column: Column }): boolean => (values[column.position] ?? null) !== null;
    const key = [index, ...table.indexes].find(({ unique, parts }) => unique && parts.every(isGiven));
    const tests = key?.parts.map(({ column }) => oneOf({ source, column }, [values[column.position] ?? null]));
    return tests ? [{ tests, links: [] }] : [];
  });
  return alternatives.length > 0 ? { sources: [source], alternatives } : NOTHING;
}

/** The chain of foreign keys from one of the statement's tables down to the table of its wait. */
function cascadeTo(child: Source, parents: Source[], tables: Tables, depth = MAX_CASCADE_DEPTH): Wish | undefined {
  for (const key of depth > 0 ? child.table.foreignKeys : []) {
    const table = tables(key.parentTable);
    if (!table || table === child.table) continue;
    const named = parents.find((source) => source.table === table);
    const parent = named ?? { table, alias: table.name };
    const above = named ? NOTHING : cascadeTo(parent, parents, tables, depth - 1);
    if (!above) continue;
    const links = key.columns.flatMap((column, at): [Place, Place][] => {
      const referenced = findColumn(table, key.parentColumns[at] ?? '');
      return referenced
        ? [
            [
              { source: parent, column: referenced },
              { source: child, column },
            ],
          ]
        : [];
    });
    return { sources: [...above.sources, child], alternatives: both(above.alternatives, [{ tests: [], links }]) };
  }
  return undefined;
}

/** One match of one branch of a statement's conditions. */
export class Match {
  private readonly bound = new Map<Source, MadeRow>();

  /** @param turn Which of several matches this is. Later ones take other values where the conditions allow. */
  constructor(
    private readonly rows: MadeRow[],
    private readonly conjunction: Conjunction,
    private readonly turn: number,
  ) {}

  /** Binds the source to the first of these rows that can be made to match, if any can. */
  adopt(source: Source, candidates: readonly MadeRow[]): MadeRow | undefined {
    const tests = this.testsOn(source);
    const allows = (row: MadeRow, { column, accepts }: Test): boolean => {
      const value = row.values[column.position];
      return value === undefined || accepts(value) || row.loose?.has(column) === true;
    };
    const staysUnique = (row: MadeRow): boolean => {
      const filled = this.fill(tests, copyRow(row));
      return !this.rows.some((other) => other !== row && collide(filled, other));
    };
    const row = candidates.find(
      (own) => own.table === source.table && tests.every((test) => allows(own, test)) && staysUnique(own),
    );
    if (row) this.bound.set(source, this.fill(tests, row));
    return row;
  }

  create(source: Source): MadeRow {
    const made = this.fill(this.testsOn(source), blankRow(source.table));
    const row = this.rows.find((other) => collide(made, other)) ?? made;
    if (row === made) this.rows.push(made);
    this.bound.set(source, row);
    return row;
  }

  /** Gives one value to both sides of each join that no condition has settled. */
  join(palette: Palette): void {
    for (const link of this.conjunction.links) {
      const [first] = link;
      const known = link.map((place) => this.valueAt(place)).find((value) => value !== undefined);
      const value = known ?? palette.fresh(first.source.table, first.column);
      for (const { source, column } of link) {
        const values = this.bound.get(source)?.values;
        if (values && values[column.position] === undefined) values[column.position] = value;
      }
    }
  }

  private valueAt({ source, column }: Place): Value | undefined {
    return this.bound.get(source)?.values[column.position];
  }

  private fill(tests: Test[], row: MadeRow): MadeRow {
    for (const column of new Set(tests.map((test) => test.column))) {
      const own = tests.filter((test) => test.column === column);
      const value = row.values[column.position];
      if (value !== undefined && own.every((test) => test.accepts(value))) continue;
      const chosen = valueFor(own, this.turn);
      if (chosen !== undefined) row.values[column.position] = chosen;
      row.loose?.delete(column);
    }
    return row;
  }

  /** Its own tests, and those that reach it through a join. */
  private testsOn(source: Source): Test[] {
    const { tests, links } = this.conjunction;
    const joined = links
      .flatMap(([a, b]): [Place, Place][] => [
        [a, b],
        [b, a],
      ])
      .filter(([near, far]) => near.source === source && near.column.type.kind === far.column.type.kind)
      .flatMap(([near, far]) => {
        const value = this.valueAt(far);
        if (value !== undefined) return [oneOf(near, [value])];
        return tests
          .filter((test) => test.source === far.source && test.column === far.column)
          .map((test) => ({ ...test, ...near }));
      });
    return [...tests.filter((test) => test.source === source), ...joined];
  }
}
