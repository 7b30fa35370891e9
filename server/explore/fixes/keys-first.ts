/** A change by primary key locks rows in one order, and no gap of any other index. */
import { groupBy, unique } from '../../advice/wording/words.js';
import { type Column, sqlLiteral, type TableDefinition, type Value } from '../../engine/index.js';
import { scenariosOf } from '../../placeholders/scenarios.js';
import { bind, type PlaceholderValues, variablesOf } from '../../placeholders/variables.js';
import { quoteName, type Token } from '../../sql/index.js';
import { Interleaving } from '../schedules/interleaving.js';
import { Workload } from '../schedules/workload.js';
import type { FixSite, Written } from './fix-site.js';
import { inStyleOf, insertion, type Proposal, type Rewrite } from './proposal.js';

/** The keys are written out, so there must be few. */
const MOST_KEYS = 20;

interface Change {
  written: Written;
  table: TableDefinition;
  id: Column;
  /** From its WHERE to its end. */
  condition: Token[];
}

export function keysFirst(site: FixSite): Proposal[] {
  const detours = site.executions.filter(({ plans }) =>
    plans.some(({ index, access, lacksIndex }) => !index.clustered || access === 'index-merge' || lacksIndex),
  );
  const changes = unique(detours.map((execution) => site.written(execution))).flatMap(
    (one) => changeOf(one, site) ?? [],
  );
  const grown = site.executions.flatMap(({ statement }) =>
    statement?.kind === 'insert' ? site.table(statement.table.name) : [],
  );
  const rewrites = [...groupBy(changes, ({ table }) => table)].flatMap(([table, group]) => {
    // Keys that are written out could not stand for those of new rows.
    if (grown.includes(table)) return [];
    const found = group.map((change) => keysOf(change, site));
    // One statement may change the column that another searches by, and so hand it its rows.
    const keys = unique(found.flat()).sort((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
    return keys.length > 0 && keys.length <= MOST_KEYS ? group.map((change) => byKeys(change, keys, site)) : [];
  });
  const caveat =
    'The keys written here stand for those that the SELECT returns. A row that starts to match in between is missed.';
  return [{ title: 'Find the keys first, then change the rows by primary key', caveat, rewrites, keepsEffect: true }];
}

function changeOf(written: Written, site: FixSite): Change | undefined {
  const { statement, entry } = written;
  if (statement.kind !== 'update' && statement.kind !== 'delete') return undefined;
  const { from, limit, orderBy } = statement;
  if (from.kind !== 'table' || from.alias || from.indexHints.length > 0 || limit || orderBy.length > 0)
    return undefined;
  const table = site.table(from.table.name);
  const [part, ...more] = table?.clustered.parts ?? [];
  const tokens = site.outerTokens(entry);
  const where = tokens.findIndex(({ keyword }) => keyword === 'WHERE');
  if (!table || !part || part.column.hidden || more.length > 0 || where < 0 || entry.forcedIndex) return undefined;
  return { written, table, id: part.column, condition: tokens.slice(where) };
}

function searchOf({ written: { entry }, table, id, condition }: Change): string {
  const clause = entry.sql.slice(condition[0]?.start, condition.at(-1)?.end);
  return `${inStyleOf(entry, 'SELECT')} ${quoteName(id.name)} ${inStyleOf(entry, 'FROM')} ${quoteName(table.name)} ${clause}`;
}

/** Those that the search finds in the set-up's rows, for any values of its placeholders. */
function keysOf(change: Change, { subject: { transcript, setup } }: FixSite): string[] {
  const entry = { ...change.written.entry, sql: searchOf(change) };
  const keys = new Set<string>();
  let tries = 0;
  for (const [values] of scenariosOf([variablesOf([entry], transcript, setup)], [false])) {
    if (keys.size > MOST_KEYS || ++tries > MOST_KEYS * 2) break;
    const program = { session: entry.session, statements: [bind(entry, values as PlaceholderValues)] };
    const run = new Interleaving(new Workload(setup, [program]), { turn: 'statement', purge: 'prompt' }).finish();
    const outcome = run.simulation.ended[0]?.outcome;
    const { type } = change.id;
    const isPrintedAsStored = type.kind === 'integer' || type.kind === 'string';
    for (const [key] of outcome && 'rows' in outcome && isPrintedAsStored ? outcome.rows : []) {
      keys.add(sqlLiteral(key as Value, type));
    }
  }
  return [...keys];
}

/** The condition stays, since the row may have changed since it was found. */
function byKeys(change: Change, keys: string[], site: FixSite): Rewrite {
  const { written, id, condition } = change;
  const { entry, statement } = written;
  const word = (keywords: string): string => inStyleOf(entry, keywords);
  const [open, close] = condition.some(({ keyword }) => ['OR', 'XOR', '||'].includes(keyword)) ? ['(', ')'] : ['', ''];
  const set = statement.kind === 'update' && site.outerTokens(entry).find(({ keyword }) => keyword === 'SET');
  const edits = [
    ...(set ? [insertion(set.start, `${word('FORCE INDEX')} (PRIMARY) `)] : []),
    insertion(
      (condition[1] as Token).start,
      `${quoteName(id.name)} ${word('IN')} (${keys.join(', ')}) ${word('AND')} ${open}`,
    ),
    ...(close ? [insertion((condition.at(-1) as Token).end, close)] : []),
  ];
  return { entry, before: searchOf(change), edits };
}
