/** Statements for the deadlocks that no earlier statement of the logged transactions explains. */
import { unique } from '../../advice/wording/words.js';
import { quoteName } from '../../sql/index.js';
import { splitInsert } from './statements/last-statement.js';
import type { Move } from './storyline.js';
import { agreeOn, blankRow, copyRow, insertSql, keyCondition } from './rows/made-row.js';
import type { Member } from './incident.js';
import type { World } from './rows/world.js';

/** An INSERT in two parts is not quite the log's statement. */
const SPLIT_ODDNESS = 30;

/** Two multi-row INSERTs deadlock only if they overlap in time. Cutting one in two puts that moment in writing. */
export function splitsOf({ last, demand, session }: Member): Move[] {
  const rows = demand.inserted.length;
  return unique([1, rows - 1, rows >> 1]).flatMap((row) => {
    const parts = splitInsert(last.sql, row);
    const effect = `From the log: the first rows of ${session}'s INSERT, which is parted where the other statement got in.`;
    return parts ? [{ sql: parts[0], remainder: parts[1], effect, oddness: SPLIT_ODDNESS }] : [];
  });
}

/** Inserts of one unique key all wait for a third transaction that inserted or deleted that key first. */
export function rivalsOf(world: World): Move[] {
  const [first, second] = world.scene.members;
  const { table, index, demand } = first ?? {};
  if (!table || !index?.unique || !second) return [];
  const shared = demand?.inserted.find((row) =>
    second.demand.inserted.some((other) => other.table === table && agreeOn(index.parts, row.values, other.values)),
  );
  if (!shared) return [];
  const row = copyRow(shared);
  // Its other unique keys must be its own, or the members would wait on those instead.
  for (const other of table.indexes.filter((own) => own.unique && own !== index)) {
    const column = other.parts.findLast((part) => !index.parts.some((own) => own.column === part.column))?.column;
    if (column) row.values[column.position] = undefined;
  }
  world.completed(row);
  const needs = world.missingParents(row);
  const existing = world.rows.some((other) => other.table === table && agreeOn(index.parts, row.values, other.values));
  const deletion = `DELETE FROM ${quoteName(table.name)} WHERE ${keyCondition(index.parts, row.values)}`;
  return [
    ...(existing ? [] : [{ sql: insertSql(table, [row]), effect: 'inserts the same key first', needs }]),
    { sql: deletion, effect: 'deletes the row that has the same key', needs: existing ? [] : [row, ...needs] },
  ];
}

/** New rows add to a transaction's weight, and lock nothing that another wants. */
export function ballastOf(world: World, { table }: Member, amount: number): Move {
  const rows = Array.from({ length: amount }, () => world.completed(blankRow(table)));
  const effect = "stands for other changes that the log counts, and so makes the log's victim the lighter";
  return { sql: insertSql(table, rows), effect, needs: rows.flatMap((row) => world.missingParents(row)) };
}

export function deletesOfMarkedRows(world: World): Move[] {
  const marked = world.rows.filter(({ deleteMarked }) => deleteMarked);
  return marked.flatMap(({ table, values }) => {
    const condition = keyCondition(table.clustered.parts, values);
    const effect = 'leaves a delete-marked record, which purge has not yet removed';
    return condition === undefined ? [] : [{ sql: `DELETE FROM ${quoteName(table.name)} WHERE ${condition}`, effect }];
  });
}
