/** A transaction's logged statement in a form that can run. */
import { findColumn, type TableDefinition } from '../../../engine/index.js';
import { type DataStatement, placeholdersOf, type Statement, type Token } from '../../../sql/index.js';
import type { Tables } from '../../decode.js';
import type { LoggedLock } from '../../model.js';
import { oneLine, tokensOf, treeOf } from '../../sql-text.js';
import { LOCKING, literalOf } from '../rows/made-row.js';
import { plainValue } from '../rows/palette.js';

/** No server cuts a statement shorter than this. */
const SHORTEST_CUT = 290;
const MAX_DROPPED_TOKENS = 200;
const WEB_SIGNS: Record<string, string> = {
  '&lt;': '<',
  '&gt;': '>',
  '&amp;': '&',
  '&quot;': '"',
  '&#39;': "'",
  '‘': "'",
  '’': "'",
  '“': '"',
  '”': '"',
};

export interface LastStatement {
  sql: string;
  /** `completed` was cut off in the log; `filled` had variables; a `stand-in` replaces one that is missing or past repair. */
  origin: 'logged' | 'filled' | 'completed' | 'stand-in';
}

export function dataStatement(sql: string): DataStatement | undefined {
  const statement: Statement = treeOf(sql);
  const { kind } = statement;
  return kind === 'select' || kind === 'insert' || kind === 'update' || kind === 'delete' ? statement : undefined;
}

function isRunnable(sql: string): boolean {
  const statement = dataStatement(sql);
  if (statement?.kind !== 'insert' || statement.source.kind !== 'values') return statement !== undefined;
  const width = statement.columns?.length ?? statement.source.rows[0]?.length;
  return statement.source.rows.every((row) => row.length === width);
}

export function isCutOff(sql: string): boolean {
  return sql !== '' && treeOf(oneLine(withoutWebDamage(sql))).kind === 'invalid';
}

/** It reads as a whole statement, but is long enough to have lost its end. */
export function mayBeCutOff(sql: string): boolean {
  return sql.length >= SHORTEST_CUT;
}

function withoutWebDamage(sql: string): string {
  const mended = sql.replace(/&(?:lt|gt|amp|quot|#39);|[‘’“”]/g, (sign) => WEB_SIGNS[sign] ?? sign);
  return tokensOf(sql).some(({ kind, value }) => kind === 'word' && /[‘’“”]|^(?:lt|gt|quot)$/.test(value))
    ? mended
    : sql;
}

/**
 * Undefined if too little of it is left.
 * @param lostCondition Finds the record that it waits for, in case its WHERE was cut off.
 */
export function lastStatement(
  logged: string,
  wants: LoggedLock,
  tables: Tables,
  lostCondition: string | undefined,
): LastStatement | undefined {
  const text = oneLine(withoutWebDamage(logged));
  if (placeholdersOf(text).length > 0) return undefined;
  const isWhole = isRunnable(text);
  if (isWhole && !mayBeCutOff(logged)) return { sql: text, origin: 'logged' };
  const head = isWhole ? text : runnableStart(text, tables);
  const statement = head === undefined ? undefined : dataStatement(head);
  if (!statement) return undefined;
  const ending = lostEnding(statement, wants, lostCondition);
  if (ending === undefined) return isWhole ? { sql: text, origin: 'logged' } : undefined;
  return { sql: head + ending, origin: isWhole && ending === '' ? 'logged' : 'completed' };
}

/** What a cut statement must have gone on with, to wait for the lock that it waits for. */
function lostEnding(statement: DataStatement, wants: LoggedLock, condition: string | undefined): string | undefined {
  if (statement.kind === 'insert') return '';
  if (statement.kind !== 'select') {
    if (statement.where || statement.from.kind !== 'table') return '';
    return condition && ` WHERE ${condition}`;
  }
  const { query } = statement;
  if (query.kind === 'union' || query.locking.length > 0) return '';
  if (!query.where) return undefined;
  return ` ${LOCKING[wants.mode === 'S' ? 'S' : 'X']}`;
}

/** The longest start of the text that is a statement once its brackets are closed. */
function runnableStart(text: string, tables: Tables): string | undefined {
  const all = tokensOf(text);
  const isEllipsis = ({ start }: Token): boolean => /^(?:\.\.\.|…)/.test(text.slice(start, start + 3));
  const cut = all.findIndex((token) => token.kind === 'malformed' || isEllipsis(token));
  // The last token may itself have been cut, as 1234 to 12.
  const tokens = all.slice(0, cut < 0 && all.at(-1)?.kind !== 'symbol' ? -1 : cut < 0 ? undefined : cut);
  for (let kept = tokens.length; kept > Math.max(2, tokens.length - MAX_DROPPED_TOKENS); kept--) {
    const candidate = closed(text, tokens.slice(0, kept));
    if (isRunnable(candidate) && !endsInBareColumn(candidate, tokens[kept - 1])) return withFullRow(candidate, tables);
    const statement = dataStatement(candidate);
    const hasOneRow =
      statement?.kind === 'insert' && statement.source.kind === 'values' && statement.source.rows.length === 1;
    if (hasOneRow) return withFullRow(candidate, tables);
  }
  return undefined;
}

function closed(text: string, tokens: Token[]): string {
  const open = tokens.reduce((depth, { keyword }) => depth + Number(keyword === '(') - Number(keyword === ')'), 0);
  return text.slice(0, tokens.at(-1)?.end) + ')'.repeat(Math.max(0, open));
}

/** `WHERE a = 1 AND b` is valid, but is not what was meant. */
function endsInBareColumn(sql: string, last: Token | undefined): boolean {
  return (last?.kind === 'word' || last?.kind === 'name') && last.keyword !== 'NULL' && /\bwhere\b/i.test(sql);
}

/** Gives an INSERT that was cut in its first row a value for each remaining column. */
function withFullRow(sql: string, tables: Tables): string {
  const statement = dataStatement(sql);
  const table = statement?.kind === 'insert' ? tables(statement.table.name) : undefined;
  if (!table || statement?.kind !== 'insert' || statement.source.kind !== 'values') return sql;
  const names = statement.columns ?? table.columns.filter(({ hidden }) => !hidden).map(({ name }) => name);
  const lost = names.slice(statement.source.rows[0]?.length).map((name) => fillerFor(table, name));
  return lost.length === 0 ? sql : sql.replace(/(\(?)\)$/, (_, open) => `${open || ', '}${lost.join(', ')})`);
}

function fillerFor(table: TableDefinition, name: string): string {
  const column = findColumn(table, name);
  const hasDefault = !column || column.nullable || column.default || column.autoIncrement || column.generated;
  return hasDefault ? 'DEFAULT' : literalOf(plainValue(column), column);
}
