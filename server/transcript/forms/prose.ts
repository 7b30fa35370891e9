import { isSlipFor } from '../directives.js';
import { startsAt } from '../lines.js';
import { COMMON_VERBS, verbAt } from '../scan/keywords.js';

const QUOTED = /'[^']*'(?!\p{L})|"[^"]*"|`[^`]*`|‘[^’]*’|“[^”]*”|\/\*.*?\*\/|(?:--|#|\/\/|<-).*/gu;
/** Words that English needs and SQL has no use for. */
const ENGLISH =
  /(?:^|\s)(?:the|this|these|those|we|you|your|our|it|its|it's|they|will|would|should|which|because|but|was|were|are|has|have|does|here|there|let's|following|another|both)(?=$|[\s:?!]|\.(?!\w))/i;
const ARTICLE =
  /^[A-Za-z][a-z]+ (?:an?|some|one|two|three|up|statements?|queries) (?!set\b|from\b|values?\b|where\b|as\b|join\b|select\b|add\b|in\b|like\b|is\b|and\b|or\b|inner\b|left\b)[a-z]+/;
const EASTERN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;
const SQL_SHAPE = /\bfrom\b|\binto\b|\bvalues\b|\bset\b|\btable\b|[=*]/i;

/** Whether a line is a sentence, though it may start as a statement does: "Update the row in session 1:". */
export function isProse(line: string): boolean {
  if (line.endsWith(';') || startsAt(EMBEDDED_HERE, line, 0)) return false;
  const words = line.replace(QUOTED, ' ').trimEnd();
  if (/;|\\g/i.test(words)) return !verbAt(words, 0) && !words.endsWith(';') && ENGLISH.test(words);
  if (/[\p{L})][:?!]$|\S \p{L}{2,}\.$|。/u.test(words) || ENGLISH.test(words) || ARTICLE.test(words)) return true;
  return EASTERN.test(words) && !SQL_SHAPE.test(words) && !/[,(]$|^[a-z]+ \S{1,6}$|^start transaction/i.test(words);
}

const REMARK =
  /^[^\p{L}\p{N}]{0,6}(?:(?:still |now |is |gets )?(?:block(?:s|ed|ing)?|wait(?:s|ing)?|hang(?:s|ing)?|stuck|pending|dead ?lock(?:s|ed)?|ok|success(?:ful)?|succeeds|done|fails|failed|unblock(?:s|ed)|resumes?|resumed|returns|victim|times? ?out|lock wait|no rows?)(?![\w=.(])(?! ?[=<>(,]| (?:int|tinyint|is|as|in)\b)|被?阻塞|等待|锁等待|卡住|死锁|发生死锁|成功|执行成功|失败)/iu;

/** A note on what happened, such as `(blocks)` or `waiting...`. */
export function isRemark(line: string): boolean {
  return REMARK.test(line);
}

/** A statement with a slip in its first word, or one of a kind that is not known here. The parser judges it. */
export function looksLikeStatement(line: string): boolean {
  if (/^(?:\/\*M?!|\(+\s*select\b)/i.test(line)) return true;
  const word = /^[a-z]+(?![\w.:])/i.exec(line)?.[0].toLowerCase();
  if (!word || isRemark(line) || isProse(line)) return false;
  if (/;\s*(?:--.*|#.*)?$/.test(line)) return !EASTERN.test(line.replace(QUOTED, ''));
  return isSlip(line);
}

/** A statement with parts left out, as a manual writes one. */
export function isOutline(sql: string): boolean {
  return /\.\.\.|…|<[a-z_ ]+>|\[[A-Za-z_ |]+\]/.test(sql.replace(/'[^']*'/g, ''));
}

export function hasEnglish(line: string): boolean {
  const words = line.replace(QUOTED, ' ');
  return ENGLISH.test(words) || ARTICLE.test(words);
}

/** A statement whose verb is misspelled. */
export function isSlip(line: string): boolean {
  const word = /^[a-z]+/i.exec(line)?.[0].toLowerCase() ?? '';
  return (
    COMMON_VERBS.some((verb) => isSlipFor(word, verb)) &&
    /^\w+(?: (?:\*|into\b|from\b|table\b|\S+ set\b)|$)/i.test(line) &&
    !/^\w+[sd]$/i.test(line)
  );
}

const EMBEDDED =
  /\b(?:select\s[^;]{1,200}?\sfrom\s+[\w`.]+\s*(?:;|where\b|for\s+(?:update|share))|(?:insert|replace)\s+(?:ignore\s+)?into\s+[\w`.]+\s*(?:\(|values\b|set\b|select\b)|update\s+[\w`.]+\s+set\s+[\w`.]+\s*=|delete\s+from\s+[\w`.]+\s*(?:;|where\b)|create\s+table\s+[\w`.]+\s*\(|(?:begin|commit|rollback|start transaction);|(?:select|insert|update|delete|where|values)\b[^;]{1,200};$)/i;

const EMBEDDED_HERE = new RegExp(EMBEDDED.source, 'iy');

/** Where a statement seems to stand inside a line of other text, or -1. */
export function embeddedSqlIn(line: string): number {
  return line.search(EMBEDDED);
}
