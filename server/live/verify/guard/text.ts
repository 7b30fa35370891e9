import type { Grammar } from '../../../dialect/index.js';
import { type Token, tokenize } from '../../../sql/index.js';

const MAY_HAVE_COMMENT = /--|#|\/\*/;
const BEFORE_DEFINER = /^(CREATE|ALTER|OR|REPLACE|ALGORITHM|=|UNDEFINED|MERGE|TEMPTABLE)$/;
const AFTER_DEFINER = /^(SQL|VIEW|TRIGGER|PROCEDURE|FUNCTION|EVENT)$/;
const PLAIN_HINTS = /^[\w\s(),.@$`]*$/;

/**
 * The statement with its version comments opened and its other comments gone. This is what is checked and what is
 * sent, so no server can find code where the guard saw a comment.
 */
export function withoutComments(sql: string, grammar: Grammar): string {
  if (!MAY_HAVE_COMMENT.test(sql)) return sql;
  let text = '';
  let end = 0;
  for (const token of tokenize(sql, grammar)) {
    // An unclosed version comment is a token without text, and must stay unreadable.
    if (token.kind === 'malformed') return sql;
    const gap = sql.slice(end, token.start);
    text += (/\S/.test(gap) ? ' ' : gap) + sql.slice(token.start, token.end);
    end = token.end;
  }
  return text.trimStart();
}

/** Without its DEFINER, a stored program or view runs with the rights of the user who verifies. */
export function withoutDefiner(sql: string, grammar: Grammar): string {
  if (!/^(CREATE|ALTER)\b[^(]*\bDEFINER\s*=/i.test(sql)) return sql;
  const tokens = tokenize(sql, grammar);
  const at = tokens.findIndex(({ keyword }) => keyword === 'DEFINER');
  const isSpaced = ({ start }: Token): boolean => sql.charAt(start - 1) !== '@';
  const next = tokens.slice(at + 3).find((token) => AFTER_DEFINER.test(token.keyword) && isSpaced(token));
  const isHead = tokens.slice(0, at).every(({ keyword }) => BEFORE_DEFINER.test(keyword));
  return next && isHead ? sql.slice(0, tokens[at]?.start) + sql.slice(next.start) : sql;
}

/** Of a text that `withoutComments` gave. */
export function textFault(sql: string, grammar: Grammar): string | undefined {
  if (!MAY_HAVE_COMMENT.test(sql)) return undefined;
  // As when the space that replaced a comment follows two minus signs.
  if (withoutComments(sql, grammar) !== sql) return 'Its comments could be read in two ways.';
  return tokenize(sql, grammar).some(isOtherHint) ? 'Only optimizer hints about the plan are allowed.' : undefined;
}

function isOtherHint({ kind, value }: Token): boolean {
  return kind === 'hint' && (!PLAIN_HINTS.test(value) || /SET_VAR|RESOURCE_GROUP/i.test(value));
}
