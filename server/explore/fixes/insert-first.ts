/** A search for a missing row locks its gap. Inserting without searching does not. */
import { list, sentences, unique } from '../../advice/wording/words.js';
import type { TableDefinition } from '../../engine/index.js';
import type { Token } from '../../sql/index.js';
import type { FixSite, Written } from './fix-site.js';
import { insertedRows, isSameRow, searchedRow } from './keyed.js';
import { inStyleOf, insertion, type Proposal, type Rewrite } from './proposal.js';

/** IGNORE goes after the last of these. */
const VERBS = new Set(['INSERT', 'LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED']);

interface Pair {
  search: Written;
  insert: Written;
  table: TableDefinition;
}

export function upsert(site: FixSite): Proposal[] {
  const pairs = pairsIn(site, ({ statement }) => {
    return statement.kind === 'update' && statement.from.kind === 'table' && !statement.from.alias;
  });
  const rewrites = pairs.flatMap(({ search, insert }): Rewrite[] => {
    const clause = ` ${inStyleOf(insert.entry, 'ON DUPLICATE KEY UPDATE')} ${assignmentsOf(search, site)}`;
    const end = (site.outerTokens(insert.entry).at(-1) as Token).end;
    return [
      { entry: search.entry, removed: true },
      { entry: insert.entry, edits: [insertion(end, clause)] },
    ];
  });
  const ambiguous = unique(pairs.filter(hasRivalKey).map(({ table }) => table.name));
  const caveat = sentences(
    ambiguous.length > 0 &&
      `With more than one unique key in ${list(ambiguous)}, the upsert may update another row: one that matches on another key.`,
    'It reports 1 affected row for an insert and 2 for an update.',
    pairs.some(({ table }) => table.columns.some(({ autoIncrement }) => autoIncrement)) &&
      'An update can use up an AUTO_INCREMENT value.',
  );
  return [{ title: 'Replace the UPDATE and the INSERT with one upsert', caveat, rewrites }];
}

export function insertIgnore(site: FixSite): Proposal[] {
  const pairs = pairsIn(site, ({ statement }) => statement.kind === 'select' && !statement.into);
  const rewrites = pairs.flatMap(({ search, insert }): Rewrite[] => {
    const verb = site.outerTokens(insert.entry).findLast(({ keyword }, at) => at < 3 && VERBS.has(keyword)) as Token;
    return [
      { entry: search.entry, removed: true },
      { entry: insert.entry, edits: [insertion(verb.end, ` ${inStyleOf(insert.entry, 'IGNORE')}`)] },
    ];
  });
  const caveat =
    'Read "0 rows affected" as "it was there already". INSERT IGNORE also hides other errors, such as a value that is too long or a missing parent row.';
  return [{ title: 'Replace the check and the INSERT with INSERT IGNORE', caveat, rewrites }];
}

/** Each plain INSERT of one row, with the last search for that row before it. */
function pairsIn(site: FixSite, isSearch: (written: Written) => boolean): Pair[] {
  const used = new Set<Written>();
  return site.transactions.flatMap((transaction) =>
    transaction.flatMap((insert, at) => {
      const { statement } = insert;
      if (statement.kind !== 'insert' || statement.replace || statement.ignore || statement.onDuplicate) return [];
      const [row, ...more] = insertedRows(statement, site);
      if (!row || more.length > 0) return [];
      const search = transaction.slice(0, at).findLast((earlier) => {
        const searched = !used.has(earlier) && isSearch(earlier) && searchedRow(earlier.statement, site);
        return searched && isSameRow(searched, row);
      });
      if (!search) return [];
      used.add(search);
      return { search, insert, table: row.table };
    }),
  );
}

function assignmentsOf({ entry }: Written, site: FixSite): string {
  const tokens = site.outerTokens(entry);
  const placeOf = (word: string): number => tokens.findIndex(({ keyword }) => keyword === word);
  return entry.sql.slice(tokens[placeOf('SET') + 1]?.start, tokens[placeOf('WHERE') - 1]?.end);
}

/** A key that the server numbers cannot clash. */
function hasRivalKey({ table }: Pair): boolean {
  const chosen = table.indexes.filter(
    ({ unique: isUnique, parts }) => isUnique && !parts.some(({ column }) => column.autoIncrement || column.hidden),
  );
  return chosen.length > 1;
}
