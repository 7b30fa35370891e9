/** A storyline as a transcript. */
import { groupBy, unique } from '../../advice/wording/words.js';
import { comparatorOf } from '../../engine/index.js';
import { modesFor, NO_FOREIGN_KEY_CHECKS } from '../schema/index.js';
import type { Incident, Member } from './incident.js';
import { insertSql, type MadeRow } from './rows/made-row.js';
import { mergedIndexes } from './rows/merges.js';
import { type Move, movesOf, type Storyline, type ThirdSession } from './storyline.js';

export const THIRD_SESSION = 'other';
const ROWS_ON_ONE_LINE = 100;

export interface ScriptLine {
  session: string;
  sql: string;
  note?: string;
  inferred?: boolean;
  pause?: number;
  forcedIndex?: string;
}

export function transcriptOf(storyline: Storyline): string {
  const purge = storyline.lagging ? '-- @purge lagging\n' : '';
  const lines = scriptOf(storyline).flatMap(({ session, sql, note, inferred, pause, forcedIndex }, at, all) => [
    ...(session === all[at - 1]?.session ? [] : ['', `-- @session ${session}`]),
    ...(inferred ? ['-- @inferred'] : []),
    ...(forcedIndex ? [`-- @index ${forcedIndex}`] : []),
    ...(pause ? [`-- @pause ${pause}`] : []),
    ...(note ? [`-- ${note.replace(/[\r\n]/g, ' ')}`] : []),
    `${sql};`,
  ]);
  return `${purge}${setupText(storyline)}\n${lines.join('\n')}\n`;
}

/** The statements read the clock, so it must show the log's time on whatever day this runs. */
function clockSetting({ time }: Incident): string[] {
  return time === undefined ? [] : [`SET timestamp = UNIX_TIMESTAMP('${time}')`];
}

export function setupText(storyline: Storyline): string {
  const { incident } = storyline.world;
  const moves = movesOf(storyline);
  const needed = unique(moves.flatMap(({ needs }) => needs ?? []));
  const rows = [
    ...storyline.world.rows.filter((row) => !moves.some(({ inserts }) => inserts === row)),
    ...storyline.world.absent(needed),
  ];
  const written = unique([...incident.involved, ...moves.flatMap(({ inserts }) => inserts?.table ?? [])]);
  const tables = unique([...written, ...rows.map(({ table }) => table)]);
  const definitions = incident.definitionsOf(written, tables).map(({ sql, madeUp }) => {
    return `${madeUp ? '-- Inferred: a foreign key points at this table, which the schema lacks.\n' : ''}${sql};`;
  });
  const inserts = insertsOf(rows).map((sql) => `${sql};`);
  const hasForeignKeys = tables.some(({ foreignKeys }) => foreignKeys.length > 0);
  return [
    ...(hasForeignKeys
      ? ['-- For the set-up alone: only the rows that matter have their parents.', `${NO_FOREIGN_KEY_CHECKS};`]
      : []),
    ...clockSetting(incident).map((sql) => `${sql};`),
    ...modesFor(definitions).map((sql) => `${sql};`),
    ...definitions,
    ...(inserts.length > 0 ? ['', storyline.world.recipe.given ? GIVEN_ROWS_NOTE : ROWS_NOTE, ...inserts] : []),
  ].join('\n');
}

export function insertsOf(rows: MadeRow[]): string[] {
  return [...groupBy(rows, ({ table }) => table)].map(([table, own]) => {
    const compact = insertSql(table, inKeyOrder(own));
    return compact.length > ROWS_ON_ONE_LINE ? insertSql(table, inKeyOrder(own), '\n  ') : compact;
  });
}

const GIVEN_ROWS_NOTE = '-- Your rows, and any others that the log dumps or the statements look for.';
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
  filled: "From the log, with values in place of a trigger's or a routine's variables.",
  completed: 'From the log, which cuts it off; its end is inferred.',
  'stand-in': 'Inferred: the log lacks this statement, or most of it. This one asks for the same lock.',
};

const THIRD_NOTES: Record<ThirdSession['role'], string> = {
  cause: 'Inferred: a transaction that had ended by the time of the deadlock, so it is not in the log.',
  timing:
    'This session stands for chance: it holds a statement up halfway, so that the race always comes out this way.',
};

export function scriptOf(storyline: Storyline): ScriptLine[] {
  const { world, levels, earlier, pauses, third } = storyline;
  const { members } = world.incident;
  const lines: ScriptLine[] = [];
  const add = (line: ScriptLine, level = 'REPEATABLE READ'): void => {
    const { session } = line;
    if (!lines.some((own) => own.session === session)) {
      const note = 'Inferred from the kinds of lock.';
      if (level !== 'REPEATABLE READ')
        lines.push({ session, sql: `SET SESSION TRANSACTION ISOLATION LEVEL ${level}`, note });
      lines.push(...clockSetting(world.incident).map((sql) => ({ session, sql })));
      lines.push({
        session,
        sql: 'BEGIN',
        note: third && session === THIRD_SESSION ? THIRD_NOTES[third.role] : undefined,
      });
    }
    lines.push(line);
  };
  const addThird = (move: Move): void =>
    add(lineOf(THIRD_SESSION, move, third?.role === 'timing'), third?.role === 'cause' ? levels[0] : undefined);

  for (const move of third?.moves ?? []) addThird(move);
  if (third?.endsFirst) add({ session: THIRD_SESSION, sql: third.end });
  const overlapping = earlier.flat().filter(({ overlaps }) => overlaps);
  for (const position of storyline.earlierOrder) {
    for (const move of earlier[position] ?? []) {
      const pause = overlapping.length > 1 && move.overlaps ? 1 : undefined;
      add({ ...lineOf(members[position]?.session ?? '', move), pause }, levels[position]);
    }
  }
  for (const [at, position] of storyline.lastOrder.entries()) {
    const member = members[position] as Member;
    const { session, last } = member;
    const inferred = last.origin === 'stand-in';
    add(
      {
        session,
        sql: last.sql,
        note: LAST_NOTES[last.origin],
        inferred,
        pause: pauses[position],
        forcedIndex: world.recipe.forcesMerge ? mergedIndexes(member, world.incident) : undefined,
      },
      levels[position],
    );
    if (third?.later?.after === at + 1) addThird(third.later.move);
  }
  if (third && !third.endsFirst) add({ session: THIRD_SESSION, sql: third.end });
  return lines;
}

function lineOf(session: string, { sql, effect }: Move, isDevice = false): ScriptLine {
  const note = isDevice ? undefined : `Inferred, as one that would explain the log: it ${effect}.`;
  return { session, sql, note, inferred: true };
}
