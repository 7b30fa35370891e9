import { glance, startsAt } from '../lines.js';
import { CONTROL_VERBS, type Progress, wantsMore } from '../scan/keywords.js';
import { headingIn } from './headings.js';
import { isRemark } from './prose.js';

/** Arrows, dashes, emoji and other languages' comments. */
const ARROW =
  /\/\/|<-{2,}|<={2,}|<- (?=[a-z\u4e00-\u9fff])|[←→–—\u2600-\u27bf\ud83d]|: (?=[a-z]{2})|-> (?=[a-z\d])|--(?=[a-z]{2}|[\u4e00-\u9fff]|[ts]\d|[a-f]\s)|=> /iy;
const MORE_SQL = /^<- [\w.]+ (?:for (?:update|share)|order by|limit \d|(?:and|or) \S+ ?[=<>])/i;
const FIRST_LETTER = 65;
const FIRST_IDEOGRAPH = 0x4e00;
const LONGEST_REMARK = 120;

/** Whether a note starts here, after a statement without a terminator: `(blocks)`, `<-- waits`, `// T1`. */
export function isRemarkAt(text: string, at: number, progress: Progress): boolean {
  if (CONTROL_VERBS.has(progress.verb) && (text.charCodeAt(at) >= FIRST_IDEOGRAPH || text.startsWith('- ', at))) {
    return !wantsMore(progress);
  }
  return '([（【'.includes(text.charAt(at)) ? isBracketed(text, at, progress) : isArrow(text, at, progress);
}

/** `a<=> b`, `v--w` and `a = b AND c <- d` are SQL. */
function isArrow(text: string, at: number, progress: Progress): boolean {
  if (!startsAt(ARROW, text, at)) return false;
  const touchesOperand = '-=<'.includes(text.charAt(at)) && /\S/.test(text.charAt(at - 1));
  const isComparison = text.startsWith('<- ', at) && (wantsMore(progress) || MORE_SQL.test(glance(text, at)));
  return !touchesOperand && !isComparison;
}

/** The brackets must end the line, and stand where SQL has no list of names: `INSERT INTO job (waiting)`. */
function isBracketed(text: string, at: number, progress: Progress): boolean {
  if (progress.depth > 0 || text.charCodeAt(at + 1) < FIRST_LETTER || wantsMore(progress)) return false;
  const isCall = text[at] === '(' && /\w/.test(text.charAt(at - 1));
  const listsColumns = ['insert', 'replace', 'create', 'alter'].includes(progress.verb) && progress.met.length === 0;
  if (isCall || listsColumns || ['index', 'key', 'using', 'partition'].includes(progress.last)) return false;
  const rest = glance(text.slice(at, at + LONGEST_REMARK), 0);
  return /^[([【][^()]*[)\]】]`?$/.test(rest) && (isRemark(rest) || headingIn(rest, 'comment')?.strength === 'exact');
}
