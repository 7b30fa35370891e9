/** Small rewrites of SQL text, made on its tokens so that strings and names are left alone. */

import { applyEdits, type Edit } from '../advice/finding.js';
import { NEWEST_GRAMMAR } from '../dialect/index.js';
import {
  parseStatement,
  quoteName,
  type Statement,
  type TableName,
  type Token,
  tablesOf,
  tokenize,
} from '../sql/index.js';

export function tokensOf(sql: string): Token[] {
  return tokenize(sql, NEWEST_GRAMMAR);
}

export function treeOf(sql: string): Statement {
  return parseStatement(standingAlone(sql), NEWEST_GRAMMAR);
}

/** A logged statement as it would run outside its routine, and without its session's ANSI_QUOTES. */
export function standingAlone(logged: string): string {
  const sql = withoutRoutineTargets(logged);
  const isValid = (text: string): boolean => parseStatement(text, NEWEST_GRAMMAR).kind !== 'invalid';
  if (!sql.includes('"') || isValid(sql)) return sql;
  const names = tokensOf(sql).filter(({ kind, start }) => kind === 'string' && sql[start] === '"');
  const requoted = applyEdits(
    sql,
    names.map((token) => ({ span: token, text: quoteName(token.value) })),
  );
  return isValid(requoted) ? requoted : sql;
}

/** A routine's `SELECT ... INTO n` is logged as written. Its variables exist only in the routine, and bear on no lock. */
function withoutRoutineTargets(sql: string): string {
  const tokens = /^\W*select\b.*\binto\b/is.test(sql) ? tokensOf(sql) : [];
  const into = tokens.findIndex(({ keyword }) => keyword === 'INTO');
  const isTarget = (token: Token | undefined): boolean =>
    (token?.kind === 'word' || token?.kind === 'name') && token.keyword !== 'OUTFILE' && token.keyword !== 'DUMPFILE';
  if (into < 0 || !isTarget(tokens[into + 1])) return sql;
  let last = into + 1;
  while (tokens[last + 1]?.keyword === ',' && tokens[last + 2]) last += 2;
  return sql.slice(0, tokens[into - 1]?.end) + sql.slice(tokens[last]?.end);
}

/**
 * Drops database names, since a transcript has one database, and spells tables as `spell` does, since some servers
 * ignore their case.
 */
export function withLocalNames(sql: string, spell: (table: string) => string = (table) => table): string {
  const tables = tablesOf(treeOf(sql));
  const tokens = tokensOf(sql);
  const edits = tokens.flatMap((token, at): Edit[] => {
    if (token.kind !== 'word' && token.kind !== 'name') return [];
    const [dot, next] = [tokens[at + 1], tokens[at + 2]];
    const qualifies = ({ database, name }: TableName): boolean => database === token.value && name === next?.value;
    if (dot?.keyword === '.' && tables.some(qualifies))
      return [{ span: { start: token.start, end: dot.end }, text: '' }];
    const name = tables.some((table) => table.name === token.value) ? spell(token.value) : token.value;
    return name === token.value ? [] : [{ span: token, text: quoteName(name) }];
  });
  return applyEdits(sql, edits);
}

/** On one line, with no terminator and no comments but optimizer hints. */
export function oneLine(sql: string): string {
  const tokens = tokensOf(sql);
  const end = tokens.findIndex(({ keyword }) => keyword === ';');
  return tokens
    .slice(0, end < 0 ? undefined : end)
    .map((token, at) => {
      const text = sql.slice(token.start, token.end).replace(/\r?\n|\r/g, token.kind === 'string' ? '\\n' : ' ');
      return token.start > (tokens[at - 1]?.end ?? token.start) ? ` ${text}` : text;
    })
    .join('');
}

/** The statement with its values left out, the same for every run of one line of an application. */
export function fingerprint(sql: string): string {
  return sql
    .replace(/'(?:[^'\\]|\\[\s\S])*(?:'|\\?$)|"(?:[^"\\]|\\[\s\S])*(?:"|\\?$)|\/\*[\s\S]*?(?:\*\/|$)/g, (text) =>
      text[0] === '/' ? ' ' : '?',
    )
    .replace(/-?\b(?:0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?|null|true|false)\b|:\w+/gi, '?')
    .replace(/[\s`]+/g, ' ')
    .replace(/ ?([^\w ]) ?/g, '$1')
    .replace(/\?[?,]*/g, '?')
    .replace(/(\([^()]*\))(?:,\([^()]*(?:\)|$))+,?/g, '$1')
    .trim()
    .toLowerCase();
}
