/** A loop that takes its keys as they come is safe once it sorts them. */
import type { Expression } from '../../sql/ast/index.js';
import { printExpression } from '../../sql/index.js';
import type { FixSite, Written } from './fix-site.js';
import { insertedRows, type KeyedRow, searchedRow } from './keyed.js';
import { compareRows, isMovable } from './one-order.js';
import { type Proposal, type Rewrite, replacement } from './proposal.js';

/** In statements. */
const LONGEST_ROUND = 6;
const LITERALS = new Set(['string', 'integer', 'decimal', 'float', 'hex', 'bit']);

export function batchOrder(site: FixSite): Proposal[] {
  const rewrites = site.transactions.flatMap((transaction) =>
    loopsIn(transaction, site).flatMap((rounds) => sorted(rounds, site)),
  );
  const caveat =
    'Sort the keys before the loop, in all code that changes several of these rows. A round must not need the results of another.';
  return [{ title: 'Use one order: sort the batch by key', caveat, rewrites }];
}

/** Each loop as its rounds: neighbouring stretches of statements that differ only in their literals. */
function loopsIn(transaction: Written[], site: FixSite): Written[][][] {
  const shapes = transaction.map(({ entry }) =>
    site
      .tokens(entry)
      .map(({ kind, value }) => (LITERALS.has(kind) ? '?' : value))
      .join(' '),
  );
  const loops: Written[][][] = [];
  for (let start = 0; start < shapes.length; start++) {
    for (let size = 1; size <= LONGEST_ROUND; size++) {
      let end = start + size;
      while (end < shapes.length && shapes[end] === shapes[end - size]) end++;
      const count = Math.floor((end - start) / size);
      if (count < 2) continue;
      const from = start;
      loops.push(Array.from({ length: count }, (_, at) => transaction.slice(from + at * size, from + (at + 1) * size)));
      start += count * size - 1;
      break;
    }
  }
  return loops;
}

function sorted(rounds: Written[][], site: FixSite): Rewrite[] {
  const slots = rounds.flat();
  const rows = rounds.map(([first]) => {
    const { statement } = first as Written;
    return searchedRow(statement, site, 'filtered') ?? insertedRows(statement, site)[0];
  });
  const isChained = rounds.some((round, at) =>
    round.some(({ entry }) => rounds[at - 1]?.some((earlier) => site.logged?.needs(entry, earlier.entry))),
  );
  const key = rows[0]?.table.indexes.find(
    ({ unique, parts }) =>
      unique &&
      rows.every((row) => parts.every(({ column }) => row?.values.get(column)?.kind === 'literal')) &&
      new Set(
        rows.map((row) => parts.map(({ column }) => printExpression(row?.values.get(column) as Expression)).join()),
      ).size > 1,
  );
  if (!key || isChained || !slots.every(isMovable)) return [];
  const columns = key.parts.map(({ column }) => column);
  const order = [...rounds.keys()].sort((a, b) => compareRows(rows[a] as KeyedRow, rows[b] as KeyedRow, columns));
  return order
    .flatMap((at) => rounds[at] as Written[])
    .flatMap((moved, at) => {
      const { entry } = slots[at] as Written;
      return entry === moved.entry ? [] : { entry, edits: [replacement(0, entry.sql.length, moved.entry.sql)] };
    });
}
