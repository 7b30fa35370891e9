// What each name in a statement stands for, told from its neighbours, so that it works on a statement half typed.
import { isReservedSomewhere } from '../../dialect/index.js';
import { wordSet } from './keywords.js';
import type { Token } from './tokens.js';

export type Role = { kind: 'table' | 'index' } | { kind: 'column'; qualifier?: string };

export interface TableMention {
  token: Token;
  alias?: string;
}

const BEFORE_TABLE = wordSet('FROM JOIN STRAIGHT_JOIN INTO TABLE TABLES REFERENCES TRUNCATE VIEW');
const VERBS = wordSet('UPDATE INSERT REPLACE');
const MODIFIERS = wordSet('IGNORE LOW_PRIORITY HIGH_PRIORITY IF NOT EXISTS');
/** After one of these, a comma no longer parts tables. */
const AFTER_TABLES = wordSet('SELECT SET WHERE GROUP ORDER HAVING LIMIT VALUES VALUE ADD DROP MODIFY CHANGE');
const INDEX_VERBS = wordSet('FORCE USE IGNORE DROP ALTER RENAME');

export function isName({ kind, keyword }: Token): boolean {
  return kind === 'name' || (kind === 'word' && !isReservedSomewhere(keyword));
}

/** Of a name that stands, or is about to be typed, at this position. */
export function roleAt(tokens: readonly Token[], at: number): Role {
  if (tokens[at - 1]?.keyword === '.') {
    const isTable = roleAt(tokens, at - 2).kind === 'table';
    return isTable ? { kind: 'table' } : { kind: 'column', qualifier: tokens[at - 2]?.value };
  }
  const opener = tokens[at - 1]?.keyword === ',' ? listOpener(tokens, at - 1) : at - 1;
  if (opensTables(tokens, opener)) return { kind: 'table' };
  const noun = tokens[opener]?.keyword === '(' ? opener - 1 : opener;
  const isIndex = /^(INDEX|KEY)$/.test(tokens[noun]?.keyword ?? '') && INDEX_VERBS.has(tokens[noun - 1]?.keyword ?? '');
  return { kind: isIndex ? 'index' : 'column' };
}

export function namedTables(tokens: readonly Token[]): TableMention[] {
  return tokens.flatMap((token, at) => {
    if (!isName(token) || tokens[at + 1]?.keyword === '.' || roleAt(tokens, at).kind !== 'table') return [];
    const next = tokens[tokens[at + 1]?.keyword === 'AS' ? at + 2 : at + 1];
    return { token, alias: next && isName(next) && !AFTER_TABLES.has(next.keyword) ? next.value : undefined };
  });
}

function opensTables(tokens: readonly Token[], at: number): boolean {
  const keyword = tokens[at]?.keyword ?? '';
  const before = tokens[at - 1]?.keyword ?? '';
  if (MODIFIERS.has(keyword)) return opensTables(tokens, at - 1);
  // Not in FOR UPDATE, KEY UPDATE, or a trigger's event.
  if (VERBS.has(keyword)) return !/^(FOR|KEY|ON|BEFORE|AFTER|OR)$/.test(before);
  if (keyword === 'ON') return tokens[at - 2]?.keyword === 'INDEX' || /^(INSERT|UPDATE|DELETE)$/.test(before);
  return BEFORE_TABLE.has(keyword);
}

/** The bracket or the keyword that starts the list in which a comma stands. */
function listOpener(tokens: readonly Token[], comma: number): number {
  let depth = 0;
  for (let at = comma - 1; at >= 0; at--) {
    const keyword = tokens[at]?.keyword ?? '';
    if (keyword === ')') depth++;
    else if (keyword === '(' && depth-- === 0) return at;
    else if (depth === 0 && (AFTER_TABLES.has(keyword) || BEFORE_TABLE.has(keyword) || VERBS.has(keyword))) return at;
  }
  return -1;
}
