import { applyEdits, type Edit } from '../../advice/finding.js';
import { groupBy } from '../../advice/wording/words.js';
import type { Dialect } from '../../dialect/index.js';
import { type Database, findIndex } from '../../engine/index.js';
import { parseStatement, quoteName, tablesOf, tokenize } from '../../sql/index.js';
import { type Pin, readPins, SCAN } from '../../transcript/plan-pins.js';
import { insertion } from './proposal.js';

const VERBS = ['SELECT', 'UPDATE', 'DELETE'];

/** One appearance of a table in a statement's text. */
interface Place {
  table: string;
  alias: string;
  /** Where an index hint would go. */
  end: number;
}

/** The edits that write an `-- @index` into a statement as hints that a server obeys. Undefined where there is no way to. */
export function planHints(sql: string, pinText: string, database: Database, dialect: Dialect): Edit[] | undefined {
  const { grammar, optimizer } = dialect;
  const statement = parseStatement(sql, grammar);
  const verb = tokenize(sql, grammar).find(({ keyword }) => VERBS.includes(keyword ?? ''))?.end ?? 0;
  const pins = readPins(pinText);
  const edits: Edit[] = [];
  const comments: string[] = [];
  const only =
    statement.kind === 'delete' && !statement.targets && statement.from.kind === 'table' ? statement.from : undefined;
  // A DELETE from one table takes no FORCE INDEX. The form for several tables does, but has no ORDER BY or LIMIT.
  const asJoin =
    only && !optimizer.optimizerIndexHints
      ? insertion(verb, ` ${quoteName(only.alias ?? only.table.name)}`)
      : undefined;
  if (asJoin && parseStatement(applyEdits(sql, [asJoin]), grammar).kind !== 'delete') return undefined;
  const byComment = only && !asJoin ? [{ table: only.table.name, alias: only.alias ?? only.table.name, end: -1 }] : [];
  for (const place of [...byComment, ...placesIn(sql, asJoin, dialect)]) {
    const indexes = indexesFor(place, pins, pinText, database)?.map(quoteName).join(', ');
    if (indexes === undefined) continue;
    const named = `${quoteName(place.alias)}${indexes && ` ${indexes}`}`;
    if (indexes.includes(', ')) comments.push(`INDEX_MERGE(${named})`);
    if (place.end < 0) comments.push(`${indexes ? '' : 'NO_'}INDEX(${named})`);
    else edits.push(insertion(place.end, indexes ? ` FORCE INDEX (${indexes})` : ' USE INDEX ()'));
  }
  if (edits.length + comments.length === 0) return undefined;
  const order = [...groupBy(pins, ({ table }) => table).keys()].flatMap((table) => (table ? quoteName(table) : []));
  if (order.length > 1) comments.push(`JOIN_ORDER(${order.join(', ')})`);
  if (comments.length > 0 && !optimizer.optimizerIndexHints) return undefined;
  const atVerb = comments.length > 0 ? insertion(verb, ` /*+ ${comments.join(' ')} */`) : asJoin;
  return atVerb ? [atVerb, ...edits] : edits;
}

function indexesFor({ table, alias }: Place, pins: Pin[], pinText: string, database: Database): string[] | undefined {
  const definition = database.definition(table);
  if (!definition) return undefined;
  if (findIndex(definition, pinText)) return [pinText];
  const own = pins
    .filter((pin) => (pin.table ?? alias).toLowerCase() === alias.toLowerCase())
    .map(({ index }) => index);
  const indexes = own.filter((index) => findIndex(definition, index));
  return indexes.length > 0 || own.some((index) => index.toLowerCase() === SCAN) ? indexes : undefined;
}

/** The tree has no positions, so each place that could take a hint is tried on the parser. */
function placesIn(sql: string, before: Edit | undefined, { grammar }: Dialect): Place[] {
  const statement = parseStatement(sql, grammar);
  const tables = new Set(tablesOf(statement).map(({ name }) => name));
  const tokens = tokenize(sql, grammar);
  const takesHint = (end: number): boolean =>
    parseStatement(applyEdits(sql, [...(before ? [before] : []), insertion(end, ' USE INDEX ()')]), grammar).kind ===
    statement.kind;
  return tokens.flatMap(({ value: table }, at) => {
    // At once, after an alias, or after AS and an alias.
    const last = tables.has(table) ? tokens.slice(at, at + 3).find(({ end }) => takesHint(end)) : undefined;
    const isOwn = last && !tokens.slice(at + 1, tokens.indexOf(last)).some(({ keyword }) => keyword !== 'AS');
    return last && isOwn ? { table, alias: last.value, end: last.end } : [];
  });
}
