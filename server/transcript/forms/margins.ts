import { glance, matchAt, skipSpaces, startsAt } from '../lines.js';
import { carriesOn, type Progress, startsClause, verbAt, wantsMore } from '../scan/keywords.js';
import type { Opening } from '../scan/opening.js';

const LINE_NUMBER = /\d{1,3}(?=[^\S\n]+[^\s,;])/y;
const CONTINUATION = /(?:->|-&gt;|→|\.\.\.>|\/\*>)(?!>)[^\S\n]?/y;

/** Where a statement's later line really starts, after a continuation prompt, a line number or its session's name. */
export function marginEnd(text: string, lineStart: number, { prompt, margin }: Opening, progress: Progress): number {
  const first = skipSpaces(text, lineStart);
  if (!prompt && !margin && text[first] !== '-') return lineStart;
  if ((prompt || text[first] === '-') && startsAt(CONTINUATION, text, first)) {
    const end = CONTINUATION.lastIndex;
    const isJsonArrow = !prompt && /^['"]\$/.test(text.slice(end, end + 2));
    return isJsonArrow ? lineStart : end;
  }
  const isNumbered = /^\d+$/.test(margin);
  const own = isNumbered ? matchAt(LINE_NUMBER, text, first)?.[0] : text.startsWith(margin, first) && margin;
  if (!own || (isNumbered && Number(own) <= Number(margin))) return lineStart;
  const rest = skipSpaces(text, first + own.length);
  const verb = verbAt(text, rest);
  const continues = verb ? carriesOn(progress, verb) : wantsMore(progress) || startsClause(glance(text, rest));
  return continues ? rest : lineStart;
}
