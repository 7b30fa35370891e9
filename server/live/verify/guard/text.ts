import { type Token, tokenize } from '../../../sql/index.js';

const MAY_HAVE_COMMENT = /--|#|\/\*/;
const PLAIN_HINTS = /^[\w\s(),.@$`]*$/;

/**
 * The statement with its version comments opened and its other comments gone. This is what is checked and what is
 * sent, so no server can find code where the guard saw a comment.
 */
export function withoutComments(sql: string, version: number): string {
  if (!MAY_HAVE_COMMENT.test(sql)) return sql;
  let text = '';
  let end = 0;
  for (const token of tokenize(sql, version)) {
    // An unclosed version comment is a token without text, and must stay unreadable.
    if (token.kind === 'malformed') return sql;
    const gap = sql.slice(end, token.start);
    text += (/\S/.test(gap) ? ' ' : gap) + sql.slice(token.start, token.end);
    end = token.end;
  }
  return text.trimStart();
}

/** Of a text that `withoutComments` gave. */
export function textFault(sql: string, version: number): string | undefined {
  if (!MAY_HAVE_COMMENT.test(sql)) return undefined;
  // As when the space that replaced a comment follows two minus signs.
  if (withoutComments(sql, version) !== sql) return 'Its comments could be read in two ways.';
  return tokenize(sql, version).some(isOtherHint) ? 'Only optimizer hints about the plan are allowed.' : undefined;
}

function isOtherHint({ kind, value }: Token): boolean {
  return kind === 'hint' && (!PLAIN_HINTS.test(value) || /SET_VAR|RESOURCE_GROUP/i.test(value));
}
