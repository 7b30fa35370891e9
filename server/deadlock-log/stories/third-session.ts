/** The logged statements alone, and a transaction that had inserted or deleted their key and has since ended. */
import { uniqueBy } from '../../advice/wording/words.js';
import type { IndexDefinition } from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';
import type { Member } from './incident.js';
import { agreeOn, blankRow, copyRow, insertSql, isWritable, keyCondition, type MadeRow } from './rows/made-row.js';
import type { World } from './rows/world.js';
import { IMPLAUSIBILITY } from './scores.js';
import type { Move, Storyline, ThirdSession } from './storyline.js';

export type Interference = Partial<Pick<Storyline, 'third' | 'lagging' | 'pauses'>>;

/** A unique key that a logged statement inserts or waits for. */
interface ContestedKey {
  row: MadeRow;
  where: string;
  exists: boolean;
}

export function interferencesOf(world: World): Interference[] {
  const { members } = world.incident;
  const keys = contestedKeys(world);
  if (keys.length === 0) return [];
  const cause = (moves: Move[], end: ThirdSession['end'], more?: Partial<ThirdSession>): ThirdSession => ({
    role: 'cause',
    moves,
    end,
    ...more,
  });
  const deletes = withCoincidence(keys.map((key) => deletion(world, key)));
  const inserts = withCoincidence(keys.filter(({ exists }) => !exists).map((key) => insertion(world, key)));
  const copies = uniqueBy(members, ({ last }) => last.sql)
    .filter(({ last }) => last.origin !== 'stand-in')
    .map(({ last }): Move => ({ sql: last.sql, effect: 'runs the same statement first' }));
  const [first] = deletes as [Move];
  const lock = {
    ...first,
    sql: `${first.sql.replace('DELETE', 'SELECT *')} FOR UPDATE`,
    effect: 'locks that row, as its DELETE does a moment before it marks it',
  };
  return [
    ...(inserts.length > 0 ? [{ third: cause(inserts, 'ROLLBACK') }] : []),
    { third: cause(deletes, 'COMMIT'), lagging: true },
    { third: cause(deletes, 'COMMIT') },
    // One waiter comes before the delete mark and one after it, so they ask for different locks.
    { third: cause([lock], 'COMMIT', { later: { after: 1, move: first } }), lagging: true },
    ...copies.flatMap((copy) => [
      { third: cause([copy], 'COMMIT'), lagging: true },
      { third: cause([copy], 'ROLLBACK') },
      // It takes its AUTO_INCREMENT number after them, and gets its entry in before them.
      { third: cause([], 'COMMIT', { later: { after: members.length, move: copy } }), pauses: members.map(() => 1) },
    ]),
  ];
}

/** Deletes that have committed, and whose records purge has not yet reached. */
export function unpurgedOf(world: World): Interference | undefined {
  const effect = 'leaves a delete-marked record, which purge has not yet removed';
  const moves = world.rows
    .filter(({ deleteMarked }) => deleteMarked)
    .flatMap(({ table, values }): Move[] => {
      const condition = keyCondition(table.clustered.parts, values);
      return condition === undefined
        ? []
        : [{ sql: `DELETE FROM ${quoteName(table.name)} WHERE ${condition}`, effect }];
    });
  return moves.length > 0
    ? { third: { role: 'cause', moves, end: 'COMMIT', endsFirst: true }, lagging: true }
    : undefined;
}

/** Inserts that number their rows wait before a record, and not at the index's end, if a later one has got in. */
export function newcomerOf(world: World): ThirdSession | undefined {
  const { members } = world.incident;
  const { table, index } = members[0] as Member;
  const key = index?.parts[0]?.column;
  if (!key || !(key.autoIncrement || !isWritable(key))) return undefined;
  const row = world.completed(blankRow(table));
  row.values[key.position] = undefined;
  const move = { sql: insertSql(table, [row]), effect: 'adds a row meanwhile', needs: world.missingParents(row) };
  return { role: 'timing', moves: [], later: { after: members.length, move }, end: 'COMMIT' };
}

function withCoincidence(moves: Move[]): Move[] {
  return moves.map((move, at) => (at > 0 ? { ...move, implausibility: IMPLAUSIBILITY.secondKey } : move));
}

function contestedKeys(world: World): ContestedKey[] {
  const { members } = world.incident;
  const keys = members.flatMap((member): ContestedKey[] => {
    const { table, index, wants } = member;
    if (!index?.unique) return [];
    const own = newKeysOf(member);
    const isShared = ({ values }: MadeRow): boolean =>
      members.some(
        (other) =>
          other !== member &&
          newKeysOf(other).some((row) => row.table === table && agreeOn(index.parts, row.values, values)),
      );
    const marked = wants.records[0]?.deleteMarked ? world.rowOf(wants.records[0]) : undefined;
    const row = own.find(isShared) ?? own[0] ?? marked ?? (wants.records.length === 0 ? soughtRow(member) : undefined);
    const where = row && keyCondition(index.parts, row.values);
    if (!row || where === undefined) return [];
    const exists = world.rows.some((other) => other.table === table && agreeOn(index.parts, row.values, other.values));
    return [{ row: withOwnKeys(row, index), where, exists }];
  });
  const distinct = uniqueBy(keys, ({ row, where }) => `${row.table.name} ${where}`);
  for (const { row } of distinct) world.completed(row);
  return distinct;
}

/** The rows that it inserts into the table of its wait, or the one whose key in that index it changes. */
function newKeysOf(member: Member): MadeRow[] {
  const { table, index, demand } = member;
  const assigned = demand.assigned.filter(({ column }) => index?.parts.some((part) => part.column === column));
  if (assigned.length === 0) return demand.inserted.filter((row) => row.table === table);
  const row = soughtRow(member);
  for (const { column, value } of assigned) row.values[column.position] = value;
  return [row];
}

/** The values that its condition gives. */
function soughtRow({ table, demand }: Member): MadeRow {
  const row = blankRow(table);
  for (const { source, column, examples } of demand.alternatives[0]?.tests ?? [])
    if (source.table === table && examples.length === 1) row.values[column.position] = examples[0];
  return row;
}

/** Its other unique keys must be its own, or the members would wait on those instead. */
function withOwnKeys(shared: MadeRow, index: IndexDefinition): MadeRow {
  const row = copyRow(shared);
  for (const other of row.table.indexes.filter((own) => own.unique && own !== index)) {
    const column = other.parts.findLast((part) => !index.parts.some((own) => own.column === part.column))?.column;
    if (column) row.values[column.position] = undefined;
  }
  return row;
}

function insertion(world: World, { row }: ContestedKey): Move {
  return { sql: insertSql(row.table, [row]), effect: 'inserts the same key first', needs: world.missingParents(row) };
}

function deletion(world: World, { row, where, exists }: ContestedKey): Move {
  return {
    sql: `DELETE FROM ${quoteName(row.table.name)} WHERE ${where}`,
    effect: 'deletes the row that has the same key',
    needs: exists ? [] : [row, ...world.missingParents(row)],
  };
}
