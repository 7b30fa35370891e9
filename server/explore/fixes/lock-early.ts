/** Taking the strongest lock first makes the second transaction wait before it holds anything. */

import { groupBy, list, unique } from '../../advice/wording/words.js';
import type { Lock, RecordLock, TableDefinition } from '../../engine/index.js';
import type { Expression } from '../../sql/ast/index.js';
import { printExpression, quoteName, type Token } from '../../sql/index.js';
import type { SessionStatement } from '../../transcript/model.js';
import type { FixSite, Written } from './fix-site.js';
import { insertedRows, isGiven, searchedRow } from './keyed.js';
import { inStyleOf, insertion, type Proposal, type Rewrite, replacement } from './proposal.js';

const QUEUES = 'Transactions on the same row now run one after another.';

export function forUpdate(site: FixSite): Proposal[] {
  const tables = new Set(sharedBlockers(site).map(({ address }) => address.table));
  const readers = site.executions.filter(
    ({ statement, locks }) =>
      statement?.kind === 'select' && locks.some((lock) => isShared(lock) && tables.has(lock.address.table)),
  );
  const rewrites = unique(readers.map((execution) => site.written(execution))).map(({ entry }): Rewrite => {
    const tokens = site.outerTokens(entry);
    const clause = inStyleOf(entry, 'FOR UPDATE');
    const at = tokens.findIndex(({ keyword }, place) => {
      return ['FOR SHARE', 'LOCK IN'].includes(`${keyword} ${tokens[place + 1]?.keyword}`);
    });
    const first = tokens[at];
    if (!first) return { entry, edits: [insertion((tokens.at(-1) as Token).end, ` ${clause}`)] };
    const last = tokens[at + (first.keyword === 'FOR' ? 1 : 3)] as Token;
    return { entry, edits: [replacement(first.start, last.end, clause)] };
  });
  return [
    { title: 'Read with FOR UPDATE from the start', caveat: `${QUEUES} So do those that only read it.`, rewrites },
  ];
}

export function parentFirst(site: FixSite): Proposal[] {
  const checks = sharedBlockers(site).filter(({ reason }) => reason === 'foreign-key-parent');
  const parents = unique(checks.map(({ address }) => address.table));
  return parents.map((parent) => ({
    title: `Lock the parent row in ${parent.name} first`,
    caveat: `It adds a statement. Transactions that write children of one parent now run one after another.`,
    rewrites: site.transactions.flatMap((transaction) => {
      const locked = new Set<string>();
      return transaction.flatMap((written) => {
        const before = parentLock(written, parent, site);
        if (!before || locked.has(before)) return [];
        locked.add(before);
        return { entry: written.entry, before };
      });
    }),
  }));
}

/** When the keys come from outside, no order of statements is right for every request. One sorted read is. */
export function rowsFirst(site: FixSite): Proposal[] {
  const tables = new Set<string>();
  const rewrites = site.transactions.flatMap((transaction) => {
    const searches = transaction.flatMap(({ entry, statement }) => {
      const row = searchedRow(statement, site, 'filtered');
      const [part, ...more] = row?.key.parts ?? [];
      const isPlain =
        statement.kind === 'select' && statement.query.kind === 'block' && !statement.query.locking.length;
      if (!row || !part || more.length > 0 || isPlain) return [];
      return { entry, table: row.table, column: part.column, value: row.values.get(part.column) as Expression };
    });
    return [...groupBy(searches, ({ column }) => column).values()].flatMap((group) => {
      const [{ entry, table, column }] = group;
      const values = group.map(({ value }) => value);
      const isNamed = (value: Expression): boolean => value.kind === 'placeholder' && !value.positional;
      if (values.length < 2 || !(site.logged || values.some(isNamed))) return [];
      const between = transaction.slice(transaction.findIndex((written) => written.entry === entry));
      const isResult = between.some((source) =>
        group.some((one) => site.logged?.needs(one.entry, source.entry, [column])),
      );
      if (isResult || new Set(values.map(printExpression)).size < 2) return [];
      tables.add(table.name);
      const keys = values.map((value) => [value]);
      return { entry, before: lockingRead(entry, table, [column.name], keys) };
    });
  });
  const title = `Lock the rows of ${list([...tables])} first, in key order`;
  return [{ title, caveat: 'It adds a statement, and needs every key to be known at the start.', rewrites }];
}

function isShared(lock: Lock): lock is RecordLock {
  return lock.kind === 'record' && lock.mode === 'S';
}

function sharedBlockers({ deadlocks }: FixSite): RecordLock[] {
  return deadlocks.flatMap(({ cycle }) => cycle.map(({ blockedBy }) => blockedBy)).filter(isShared);
}

/** The read that locks the parents which a statement's new values refer to. */
function parentLock(written: Written, parent: TableDefinition, site: FixSite): string | undefined {
  const { statement } = written;
  const rows = insertedRows(statement, site).map(({ table, values }) => ({
    table,
    values: new Map([...values].map(([{ name }, value]) => [name.toLowerCase(), value])),
  }));
  const updated =
    statement.kind === 'update' && statement.from.kind === 'table' && site.table(statement.from.table.name);
  if (updated) {
    const values = new Map(statement.assignments.map(({ column, value }) => [column.name.toLowerCase(), value]));
    rows.push({ table: updated, values });
  }
  const foreignKey = rows[0]?.table.foreignKeys.find(({ parentTable }) => site.table(parentTable) === parent);
  if (!foreignKey) return undefined;
  const keys = rows.map(({ values }) => foreignKey.columns.map(({ name }) => values.get(name.toLowerCase())));
  if (!keys.every((key): key is Expression[] => key.every((value) => value && isGiven(value)))) return undefined;
  return lockingRead(written.entry, parent, foreignKey.parentColumns, keys);
}

export function lockingRead(
  entry: SessionStatement,
  table: TableDefinition,
  columns: string[],
  keys: Expression[][],
): string {
  const word = (keywords: string): string => inStyleOf(entry, keywords);
  const names = columns.map(quoteName);
  const tuple = (items: string[]): string => (items.length > 1 ? `(${items.join(', ')})` : items.join());
  const printed = keys.map((key) => key.map(printExpression));
  const tuples = printed.map(tuple).filter((text, at, all) => text.includes('?') || all.indexOf(text) === at);
  const condition =
    tuples.length === 1
      ? names.map((name, at) => `${name} = ${printed[0]?.[at]}`).join(word(' AND '))
      : `${tuple(names)} ${word('IN')} (${tuples.join(', ')}) ${word('ORDER BY')} ${names.join(', ')}`;
  return `${word('SELECT')} ${names.join(', ')} ${word('FROM')} ${quoteName(table.name)} ${word('WHERE')} ${condition} ${word('FOR UPDATE')}`;
}
