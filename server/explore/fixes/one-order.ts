/** Transactions that take their locks in one order cannot wait in a circle. */

import { list, unique, uniqueBy } from '../../advice/wording/words.js';
import type { Column, Deadlock, TableDefinition } from '../../engine/index.js';
import type { Expression, Literal } from '../../sql/ast/index.js';
import { type Token, tablesOf } from '../../sql/index.js';
import type { FixSite, Written } from './fix-site.js';
import { insertedRows, isSameRow, type KeyedRow, searchedRow } from './keyed.js';
import { lockingRead } from './lock-early.js';
import { type Proposal, type Rewrite, replacement } from './proposal.js';

const EVERYWHERE = 'It holds only while all code that touches these rows keeps to the same order.';

/** A statement that waits in a cycle, and the one of its transaction that took the lock that is waited for. */
interface Move {
  waiter: Written;
  holder: Written;
}

export function statementOrder(site: FixSite): Proposal[] {
  const cycles = site.deadlocks.map((deadlock) => ({ deadlock, moves: movesOf(deadlock, site) }));
  const proposals = [
    ...cycles.flatMap(({ deadlock, moves }) => reorderingsOf(deadlock, moves, site)),
    ...cycles.flatMap(({ moves }) => [...moves.map((move) => [move]), moves].flatMap((some) => earlyLocks(some, site))),
  ];
  return uniqueBy(proposals, ({ title }) => title);
}

/** The last in the file first. */
function movesOf({ cycle }: Deadlock, site: FixSite): Move[] {
  const moves = cycle.map(({ execution }, at) => ({
    waiter: site.written(execution),
    holder: site.written(cycle.at(at - 1)?.blockedBy.execution ?? execution),
  }));
  return moves.sort((a, b) => b.waiter.entry.span.start - a.waiter.entry.span.start);
}

/** The waiter goes before the holder in one transaction of the cycle. */
function reorderingsOf({ cycle }: Deadlock, moves: Move[], site: FixSite): Proposal[] {
  const isOneCode = unique(moves.map(({ waiter, holder }) => shapeOf(holder) + shapeOf(waiter))).length === 1;
  const sharesParent = cycle.some(({ blockedBy }) => blockedBy.reason === 'foreign-key-parent');
  // Each writes a child and then its parent. They have one order already, and it is the wrong one for them all.
  if (isOneCode && sharesParent) return reordering('Change the parent row before its child', moves.toReversed(), site);
  return moves.flatMap((move) => reordering('Use one order', [move], site));
}

function reordering(aim: string, wanted: Move[], site: FixSite): Proposal[] {
  const moves = uniqueBy(wanted, ({ waiter }) => waiter);
  const rewrites = moves.map((move) => rewritesOf(move, site));
  if (rewrites.some((some) => some.length === 0)) return [];
  const told = list(
    unique(moves.map(({ waiter, holder }) => `line ${waiter.entry.line} before line ${holder.entry.line}`)),
  );
  const caveat = `${EVERYWHERE} The statement that moves must not need the results of those that it passes.`;
  return [{ title: `${aim}: run ${told}`, caveat, rewrites: rewrites.flat(), keepsEffect: true }];
}

/** A statement that cannot move can still have its row locked earlier. */
function earlyLocks(wanted: Move[], site: FixSite): Proposal[] {
  const moves = uniqueBy(wanted, ({ holder }) => holder);
  const rewrites = moves.flatMap((move) => {
    const { waiter, holder } = move;
    const row = searchedRow(waiter.statement, site, 'filtered');
    const passed = passedBy(move);
    if (!row || passed.length === 0 || passed.some((one) => insertsRowOf(one, row.table, site))) return [];
    const columns = row.key.parts.map(({ column }) => column);
    const isKnown = (one: Written): boolean =>
      site.logged ? !site.logged.needs(waiter.entry, one.entry, columns) : !mayPick(one, waiter, site);
    if (!passed.every(isKnown) || hasVaryingOrder(move, site)) return [];
    const key = columns.map((column) => row.values.get(column) as Expression);
    return {
      entry: holder.entry,
      before: lockingRead(
        holder.entry,
        row.table,
        columns.map(({ name }) => name),
        [key],
      ),
    };
  });
  if (rewrites.length < moves.length) return [];
  const told = list(
    unique(moves.map(({ waiter, holder }) => `line ${waiter.entry.line}'s row before line ${holder.entry.line}`)),
  );
  return [{ title: `Use one order: lock ${told}`, caveat: `${EVERYWHERE} It adds a statement.`, rewrites }];
}

function insertsRowOf({ statement }: Written, table: TableDefinition, site: FixSite): boolean {
  return statement.kind === 'insert' && site.table(statement.table.name) === table;
}

function passedBy({ waiter, holder }: Move): Written[] {
  const { transaction } = waiter;
  const from = transaction.indexOf(holder);
  return from < 0 ? [] : transaction.slice(from, transaction.indexOf(waiter));
}

/** Other runs of logged code have other keys, so for two rows of one table no order of statements is right. */
function hasVaryingOrder({ waiter, holder }: Move, { logged }: FixSite): boolean {
  return Boolean(logged) && tablesOf(holder.statement)[0]?.name === tablesOf(waiter.statement)[0]?.name;
}

/** The statements keep their places in the file, and trade texts. None if the move makes no sense. */
function rewritesOf(move: Move, site: FixSite): Rewrite[] {
  const { waiter } = move;
  const passed = hasVaryingOrder(move, site) ? [] : passedBy(move);
  const slots = [...passed, waiter];
  if (passed.length === 0 || !slots.every(isMovable) || passed.some((one) => mustPrecede(one, waiter, site))) return [];
  return [waiter, ...passed].map((moved, at) => {
    const slot = (slots[at] as Written).entry;
    return { entry: slot, edits: [replacement(0, slot.sql.length, moved.entry.sql)] };
  });
}

function mustPrecede(earlier: Written, later: Written, site: FixSite): boolean {
  return (
    Boolean(site.logged?.needs(later.entry, earlier.entry)) ||
    decidesOn(earlier, later, site) ||
    mayBeParent(earlier, later, site) ||
    mayPick(earlier, later, site)
  );
}

/** A literal may be the id that an earlier INSERT returned, with or without a foreign key to say so. */
function mayBeParent({ statement: earlier }: Written, { statement: later }: Written, site: FixSite): boolean {
  const parent = earlier.kind === 'insert' ? site.table(earlier.table.name) : undefined;
  if (!parent) return false;
  const isNumbered = parent.columns.some(({ autoIncrement }) => autoIncrement);
  return tablesOf(later).some(({ name }) => {
    const table = site.table(name);
    if (table?.foreignKeys.some(({ parentTable }) => site.table(parentTable) === parent)) return true;
    return table === parent ? later.kind !== 'insert' : isNumbered && later.kind === 'insert';
  });
}

/** A literal may be the key of the row that an earlier SELECT chose. */
function mayPick({ statement: earlier }: Written, { statement: later }: Written, site: FixSite): boolean {
  if (earlier.kind !== 'select' || searchedRow(earlier, site) || !searchedRow(later, site)) return false;
  return tablesOf(earlier).some(({ name }) => name === tablesOf(later)[0]?.name);
}

/** The application looks for a row before it inserts one, and must go on doing so. */
function decidesOn(search: Written, insert: Written, site: FixSite): boolean {
  const searched = searchedRow(search.statement, site);
  return searched !== undefined && insertedRows(insert.statement, site).some((row) => isSameRow(searched, row));
}

function shapeOf({ statement }: Written): string {
  return JSON.stringify([statement.kind, tablesOf(statement)]);
}

export function rowOrder(site: FixSite): Proposal[] {
  const inserts = unique(site.transactions.flat()).flatMap((written) => {
    const rows = insertedRows(written.statement, site);
    const columns = rows.length > 1 ? sortKeyOf(rows) : undefined;
    return columns ? { written, rows, columns } : [];
  });
  const rewrites = inserts.flatMap(({ written: { entry }, rows, columns }) => {
    const tuples = tuplesOf(site.outerTokens(entry), rows.length);
    const order = [...rows.keys()].sort((a, b) => compareRows(rows[a] as KeyedRow, rows[b] as KeyedRow, columns));
    if (order.every((from, to) => from === to)) return [];
    const edits = tuples.map(([start, end], at) =>
      replacement(start, end, entry.sql.slice(...(tuples[order[at] as number] ?? []))),
    );
    return { entry, edits };
  });
  return [{ title: "Use one order: sort each INSERT's rows by key", caveat: EVERYWHERE, rewrites }];
}

/** With a LIMIT the direction decides which rows are meant, and a SELECT's is its result's. */
export function scanOrder(site: FixSite): Proposal[] {
  const rewrites = site.transactions.flat().flatMap(({ entry, statement }) => {
    if ((statement.kind !== 'update' && statement.kind !== 'delete') || statement.limit) return [];
    const edits = site.outerTokens(entry).flatMap(({ keyword, end }, at, tokens) => {
      return keyword === 'DESC' ? replacement((tokens[at - 1] as Token).end, end, '') : [];
    });
    return edits.length > 0 ? { entry, edits } : [];
  });
  return [{ title: 'Use one order: scan in ascending order', caveat: EVERYWHERE, rewrites, keepsEffect: true }];
}

export function isMovable({ entry, statement }: Written): boolean {
  return ['select', 'insert', 'update', 'delete'].includes(statement.kind) && !entry.forcedIndex && !entry.ignored;
}

/** The first unique key for which every row gives plain values. */
function sortKeyOf(rows: KeyedRow[]): Column[] | undefined {
  const isPlain = (value: Expression | undefined): boolean => value?.kind === 'literal' && value.type !== 'null';
  return rows[0]?.table.indexes
    .filter((index) => index.unique)
    .map(({ parts }) => parts.map(({ column }) => column))
    .find((columns) => rows.every(({ values }) => columns.every((column) => isPlain(values.get(column)))));
}

/** Any order will do that is the same for everyone, so collations need not be followed. */
export function compareRows(a: KeyedRow, b: KeyedRow, columns: Column[]): number {
  for (const column of columns) {
    const textOf = ({ values }: KeyedRow): string => (values.get(column) as Literal).text.toLowerCase();
    const [left, right] = [textOf(a), textOf(b)];
    if (left !== right) return Number(left) - Number(right) || (left < right ? -1 : 1);
  }
  return 0;
}

function tuplesOf(tokens: Token[], count: number): [number, number][] {
  const rest = tokens.slice(tokens.findIndex(({ keyword }) => keyword === 'VALUES' || keyword === 'VALUE'));
  const tuples = rest.flatMap(({ keyword, start }, at): [number, number][] =>
    keyword === '(' ? [[start, (rest[at + 1] as Token).end]] : [],
  );
  return tuples.slice(0, count);
}
