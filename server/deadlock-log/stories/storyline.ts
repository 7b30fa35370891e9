/** One candidate reproduction, and its text. */
import { groupBy, unique } from '../../advice/wording/words.js';
import { comparatorOf } from '../../engine/index.js';
import type { IsolationLevel } from '../../sql/index.js';
import { modesFor, NO_FOREIGN_KEY_CHECKS } from '../schema/index.js';
import { insertSql, type MadeRow } from './rows/made-row.js';
import type { Member } from './incident.js';
import type { World } from './rows/world.js';

export const THIRD_SESSION = 'other';
const ROWS_ON_ONE_LINE = 100;

/** A statement that the log does not show. */
export interface Move {
  sql: string;
  /** What it does, to follow "It". */
  effect: string;
  /** How much better it must fit the log than a plainer statement, to be preferred. */
  oddness?: number;
  /** It inserts this row, so the set-up must not. */
  inserts?: MadeRow;
  /** The parents that the set-up must have for it. */
  needs?: MadeRow[];
  /** It is the first rows of the logged INSERT, and this is what remains of that. */
  remainder?: string;
}

export interface Plan {
  world: World;
  /** For each member. */
  levels: IsolationLevel[];
  earlier: Move[][];
  /** Members by position: the order of their earlier statements, and that of their last ones. */
  earlierOrder: number[];
  lastOrder: number[];
  /** A session that is not in the log. It goes first, and ends at once or after the members have begun to wait. */
  third?: { moves: Move[]; end: 'COMMIT' | 'ROLLBACK'; endsFirst: boolean };
  lagging?: boolean;
}

export function movesOf({ earlier, third }: Plan): Move[] {
  return [...(third?.moves ?? []), ...earlier.flat()];
}

export function lastSql(plan: Plan, position: number): string {
  const remainder = plan.earlier[position]?.find((move) => move.remainder)?.remainder;
  return remainder ?? plan.world.scene.members[position]?.last.sql ?? '';
}

/** What tells one set-up of a world from another. */
export function setupKey(plan: Plan): string {
  const changing = movesOf(plan).filter(({ inserts, needs }) => inserts || needs);
  return changing.map(({ sql }) => sql).join(';');
}

export function setupText(plan: Plan): string {
  const { scene } = plan.world;
  const moves = movesOf(plan);
  const needed = unique(moves.flatMap(({ needs }) => needs ?? []));
  const rows = [
    ...plan.world.rows.filter((row) => !moves.some(({ inserts }) => inserts === row)),
    ...plan.world.absent(needed),
  ];
  const written = unique([...scene.involved, ...moves.flatMap(({ inserts }) => inserts?.table ?? [])]);
  const tables = unique([...written, ...rows.map(({ table }) => table)]);
  const definitions = scene.definitionsOf(written, tables).map(({ sql, madeUp }) => {
    return `${madeUp ? '-- Inferred: a foreign key points at this table, which the schema lacks.\n' : ''}${sql};`;
  });
  const inserts = insertsOf(rows).map((sql) => `${sql};`);
  const hasForeignKeys = tables.some(({ foreignKeys }) => foreignKeys.length > 0);
  return [
    ...(hasForeignKeys
      ? ['-- For the set-up alone: only the rows that matter have their parents.', `${NO_FOREIGN_KEY_CHECKS};`]
      : []),
    ...modesFor(definitions).map((sql) => `${sql};`),
    ...definitions,
    ...(inserts.length > 0 ? ['', ROWS_NOTE, ...inserts] : []),
  ].join('\n');
}

export function insertsOf(rows: MadeRow[]): string[] {
  return [...groupBy(rows, ({ table }) => table)].map(([table, own]) => {
    const compact = insertSql(table, inKeyOrder(own));
    return compact.length > ROWS_ON_ONE_LINE ? insertSql(table, inKeyOrder(own), '\n  ') : compact;
  });
}

const ROWS_NOTE = '-- Inferred rows: any that the log dumps or the statements look for, and some to fill the indexes.';

/** A table with no primary key numbers its rows as they come, so they must come in the order of their row ids. */
function inKeyOrder(rows: MadeRow[]): MadeRow[] {
  const column = rows[0]?.table.clustered.parts[0]?.column;
  if (!column) return rows;
  const compare = comparatorOf(column.type);
  const open = rows.filter(({ values }) => values[column.position] === undefined);
  const keyed = rows.filter((row) => !open.includes(row));
  return [
    ...keyed.sort((a, b) => compare(a.values[column.position] ?? null, b.values[column.position] ?? null)),
    ...open,
  ];
}

const LAST_NOTES: Record<Member['last']['origin'], string> = {
  logged: 'From the log.',
  completed: 'From the log, which cuts it off; its end is inferred.',
  'stand-in': 'Inferred: the log lacks this statement, or most of it. This one asks for the same lock.',
};

export function scriptText(plan: Plan): string {
  const { members } = plan.world.scene;
  const script = new Script();
  const { third } = plan;
  if (third) {
    script.note(
      THIRD_SESSION,
      'Inferred: a transaction that had ended by the time of the deadlock, so it is not in the log.',
    );
    script.add(THIRD_SESSION, 'BEGIN');
    for (const move of third.moves) script.add(THIRD_SESSION, move.sql, noteOn(move));
    if (third.endsFirst) script.add(THIRD_SESSION, third.end);
  }
  const begun = new Set<number>();
  const begin = (position: number, session: string): void => {
    if (begun.has(position)) return;
    begun.add(position);
    const level = plan.levels[position];
    if (level !== 'REPEATABLE READ')
      script.add(session, `SET SESSION TRANSACTION ISOLATION LEVEL ${level}`, 'Inferred from the kinds of lock.');
    script.add(session, 'BEGIN');
  };
  for (const position of plan.earlierOrder) {
    for (const move of plan.earlier[position] ?? []) {
      const session = members[position]?.session ?? '';
      begin(position, session);
      script.add(session, move.sql, noteOn(move));
    }
  }
  for (const position of plan.lastOrder) {
    const member = members[position];
    if (!member) continue;
    begin(position, member.session);
    script.add(member.session, lastSql(plan, position), LAST_NOTES[member.last.origin]);
  }
  if (third && !third.endsFirst) script.add(THIRD_SESSION, third.end);
  return [...(plan.lagging ? ['-- @purge lagging'] : []), ...script.lines].join('\n');
}

function noteOn({ remainder, effect }: Move): string {
  return remainder ? effect : `Inferred, as one that would explain the log: it ${effect}.`;
}

class Script {
  readonly lines: string[] = [];
  private session = '';

  note(session: string, text: string): void {
    this.enter(session);
    this.lines.push(`-- ${text.replace(/[\r\n]/g, ' ')}`);
  }

  add(session: string, sql: string, note?: string): void {
    if (note) this.note(session, note);
    this.enter(session);
    this.lines.push(`${sql};`);
  }

  private enter(session: string): void {
    if (session !== this.session) this.lines.push('', `-- @session ${session}`);
    this.session = session;
  }
}
