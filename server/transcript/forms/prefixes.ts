import type { Label } from '../items.js';
import { verbAt } from '../scan/keywords.js';
import { headingIn, numberOf } from './headings.js';
import { declaredLabel, letterLabel, namesIn, wholeLabel } from './labels.js';
import { isOutput } from './output-lines.js';
import { looksLikeStatement } from './prose.js';

/** What stands before a statement on its line. */
export interface Prefix {
  length: number;
  label: Label | undefined;
  /** A client's prompt: whatever follows was typed, and is no prose. */
  prompt: boolean;
  /** The statement is wrapped in backticks. */
  code: boolean;
  order: number | undefined;
}

const TIME =
  /^[[(]?(?:\d{4}[-/]\d\d[-/]\d\d[T ])?(\d{1,2}):(\d\d):(\d\d(?:[.,]\d{1,9})?)(?:Z|[+-]\d\d:?\d\d)?[\])]?[\s:|-]*/;
const STEP = /^(?:(?:step ?)?[([]?(\d{1,3})(?:[.):\]、]\s*|\s+)|([①-⑳])\s*)/i;
const BULLET = /^(?:[-*+•]\s+|>\s*|@(?=\w{1,12}\d\b))/;
const PROMPT = /^((?:[^>;'"=<,]|,(?=\S)){1,90}?)(?:>{1,3}|&gt;)\s*/;
const CLIENT =
  /^[[(]?(?:(?:mysql|mariadb|mycli|percona|tidb|sql)(?![a-z])|[\w.-]+@[\w.([-])|\b(?:mysql|mariadb)(?: ?[[(].*)?$/i;
const MOST_PROMPT_WORDS = 7;
const NAMED =
  /^[[(<*_]{0,3}([^:;'"=|\])>*`]{1,40}?)(?: ?\([^()]{1,30}\))?(?:[\])>*_]{1,3}:?|:[*_]{0,2}| ?(?:\||[-=]>|[-–—](?= ))|\t)\s*/;
const CODE = /^(?:\*{0,2}`{1,3}(?:(?:my)?sql )?|<code>)\s*/i;
const MOST_PARTS = 5;

/** Times, step numbers, bullets, names and prompts, in any order, if they lead to a statement or end in a prompt. */
export function prefixOf(line: string): Prefix | undefined {
  const prefix: Prefix = { length: 0, label: undefined, prompt: false, code: false, order: undefined };
  let atPrompt: Prefix | undefined;
  for (let part = 0; part < MOST_PARTS; part++) {
    const length = readPart(line.slice(prefix.length), prefix);
    if (length === 0) break;
    prefix.length += length;
    if (verbAt(line, prefix.length)) return prefix;
    const rest = line.slice(prefix.length);
    if (prefix.label && (isOutput(rest) || (!/^\S+(?: \S+)? ?[>:]/.test(rest) && looksLikeStatement(rest))))
      return prefix;
    if (prefix.prompt) atPrompt ??= { ...prefix };
  }
  return atPrompt;
}

function readPart(rest: string, prefix: Prefix): number {
  const time = TIME.exec(rest);
  if (time) {
    prefix.order = secondsOf(time);
    return time[0].length;
  }
  const code = CODE.exec(rest);
  if (code) {
    prefix.code = true;
    return code[0].length;
  }
  const step = STEP.exec(rest);
  const isNumberedStatement = step !== null && verbAt(rest, step[0].length) !== undefined;
  const length = isNumberedStatement
    ? 0
    : BULLET.exec(rest)?.[0].length || readPrompt(rest, prefix) || readName(rest, prefix);
  if (length > 0 || !step) return length;
  prefix.order = numberOf(step[1] ?? step[2] ?? '');
  return step[0].length;
}

function secondsOf([, hours, minutes, seconds = '']: RegExpExecArray): number {
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds.replace(',', '.'));
}

function readPrompt(rest: string, prefix: Prefix): number {
  const [whole, spelled = ''] = (prefix.prompt ? null : PROMPT.exec(rest)) ?? [];
  const text = spelled.trim();
  if (!whole || /^$|[-=]$/.test(text)) return 0;
  const isClient = CLIENT.test(text) && text.split(/\s+/).length <= MOST_PROMPT_WORDS;
  if (!isClient && !isOwnPrompt(spelled, whole.endsWith(' '), rest.slice(whole.length))) return 0;
  const word = isClient ? undefined : /^[\p{L}_][\p{L}\p{N}_-]*/u.exec(text)?.[0];
  prefix.label =
    labelInPrompt(text) ?? prefix.label ?? (word ? { ...declaredLabel(word), strength: 'weak' } : undefined);
  prefix.prompt = true;
  return whole.length;
}

/** A prompt that the user chose, as opposed to the start of a comparison such as `c1 > 5`. */
function isOwnPrompt(spelled: string, spaced: boolean, after: string): boolean {
  const text = spelled.trim();
  const isName = wholeLabel(text.replace(/ ?[[(].*/, '')) !== undefined;
  if (verbAt(after, 0)) return isName || (!text.includes('.') && /^\S+(?: ?[[(]\S*[\])])?(?: [\d:]+)?$/.test(text));
  return isName && text.length > 1 && (after === '' || (text === spelled && spaced && !/^[\d'@:?(]/.test(after)));
}

/** `T1`, `mysql-2`, `mysql (session A)`, `A mysql`; but a host's name is no session's. */
function labelInPrompt(text: string): Label | undefined {
  const [, before = text, bracket] = /^(.*(?:mariadb|mysql|@\S+) ?)\[([^\]]*)\]$/i.exec(text) ?? [];
  // MariaDB's prompt has the database there, so it takes a second name to make these sessions.
  const inBracket = bracket ? wholeLabel(bracket) : undefined;
  return (
    nameInPrompt(before.replace(/\S+@\S+/g, '')) ??
    (inBracket && { ...inBracket, strength: bracket?.includes(' ') ? 'exact' : 'weak' })
  );
}

function nameInPrompt(own: string): Label | undefined {
  const id =
    /^(?:mysql|mariadb)[ _#-]?[([]?(\d{1,2}|[a-f])[)\]]?$|^[([]?(\d{1,2}|[a-f])(?:[)\]:]? ?(?:mysql|mariadb).*|[)\]]?)$/i.exec(
      own.trim(),
    );
  const short = id?.[1] ?? id?.[2];
  if (short) return { ...letterLabel(short, 'exact'), name: /\d/.test(short) ? `S${short}` : short };
  const label = namesIn(own.replace(/^mysql[_-]?/i, ''))[0]?.label;
  return label && { ...label, strength: 'exact' };
}

function readName(rest: string, prefix: Prefix): number {
  const match = NAMED.exec(rest);
  const label = match?.[1] && (wholeLabel(match[1]) ?? leadingName(match[1]));
  if (match && label) {
    prefix.label = label;
    return match[0].length;
  }
  const [name] = namesIn(rest.slice(0, 40));
  const gap = name?.start === 0 ? /^[\s:.)$#]*/.exec(rest.slice(name.end))?.[0].length : undefined;
  if (!name || !gap || (/^ [A-Z]?[a-z]/.test(rest.slice(name.end)) && !rest.includes(';'))) return 0;
  prefix.label = { ...name.label, strength: 'exact' };
  return name.end + gap;
}

/** `Then in session 2 run: ...` */
function leadingName(text: string): Label | undefined {
  const label = headingIn(`${text}:`, 'prose');
  return label && namesIn(text).length > 0 ? { ...label, strength: 'exact' } : undefined;
}
