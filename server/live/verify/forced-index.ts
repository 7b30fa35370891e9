import type { Grammar } from '../../dialect/index.js';
import type { Database } from '../../engine/index.js';
import { parseStatement, quoteName, tablesOf, tokenize } from '../../sql/index.js';

/** Where an index hint may follow a table's name: at once, after an alias, or after AS and an alias. */
const HINT_DISTANCES = [0, 1, 2];
const FIRST_WITH_INDEX_COMMENT = 80020;

/** A statement with its `-- @index` written as a hint that a server obeys. Undefined where there is no way to. */
export function withForcedIndex(sql: string, index: string, database: Database, grammar: Grammar): string | undefined {
  const statement = parseStatement(sql, grammar);
  const hasIndex = (name: string): boolean =>
    database.definition(name)?.indexes.some((each) => each.name.toLowerCase() === index.toLowerCase()) ?? false;
  const tables = new Set(tablesOf(statement).flatMap(({ name }) => (hasIndex(name) ? [name] : [])));
  let text = sql;
  if (statement.kind === 'delete' && !statement.targets && statement.from.kind === 'table' && tables.size > 0) {
    // A DELETE from one table takes no FORCE INDEX.
    const target = quoteName(statement.from.alias ?? statement.from.table.name);
    const verb = tokenize(sql, grammar).find(({ keyword }) => keyword === 'DELETE')?.end ?? 0;
    const byComment = grammar.release.number >= FIRST_WITH_INDEX_COMMENT;
    text = insert(sql, verb, byComment ? `/*+ INDEX(${target} ${quoteName(index)}) */` : target);
    if (byComment) return text;
    // The form for several tables does, but has no ORDER BY or LIMIT.
    if (parseStatement(text, grammar).kind !== 'delete') return undefined;
  }
  const hinted = addHints(text, tables, `FORCE INDEX (${quoteName(index)})`, grammar);
  return hinted === text ? undefined : hinted;
}

/** The tree has no positions, so each place that could take the hint is tried on the reader. */
function addHints(sql: string, tables: Set<string>, hint: string, grammar: Grammar): string {
  const { kind } = parseStatement(sql, grammar);
  const tokens = tokenize(sql, grammar);
  const places = tokens.filter((_, at) =>
    HINT_DISTANCES.some((distance) => tables.has(tokens[at - distance]?.value ?? '')),
  );
  return places
    .filter(({ end }) => parseStatement(insert(sql, end, hint), grammar).kind === kind)
    .reduceRight((text, { end }) => insert(text, end, hint), sql);
}

function insert(sql: string, offset: number, text: string): string {
  return `${sql.slice(0, offset)} ${text}${sql.slice(offset)}`;
}
