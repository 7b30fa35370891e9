/** SQL in the string literals of Java, Python, PHP, Ruby, Go and TypeScript. */
import { lineEnd, matchAt, skipBlanks } from '../lines.js';
import type { Span } from '../model.js';

/** A string with all that is joined to it. `HOLE`s in its text stand for the expressions in `holes`. */
export interface CodeString extends Span {
  text: string;
  holes: string[];
}

export const HOLE = '\u{e000}';

const VERB = 'select|insert|replace|update|delete|with|begin|start|commit|set|lock|unlock|call|create|alter|drop';
const OPENING = String.raw`"""|'''|["'\x60]|<<[<~-]?[ ]?["']?[A-Z_]{2,20}["']?[^\n]{0,200}\n|%[qQ][({[]`;
const CANDIDATE = new RegExp(String.raw`(?:${OPENING})(?=(?:\s|\\\n){0,200}(?:${VERB})\b)`, 'gi');
const STRING = new RegExp(`(?:[fFrRbBuU@$]{1,2}(?=["']))?(${OPENING})`, 'y');
/** What a string follows in a program, and not in a sentence or in Markdown. */
const CODE_BEFORE =
  /(?:[\w>\]][([]|\w\.\w+|\w [:+.]?=|\w=|=>|\breturn|\bexecute|["']:|\([^()\n]{0,120},)\s*\(?\s*\\?\s*(?:[fFrRbBuU@$]{1,2})?$|(?:[sS][qQ][lL]|Raw)$/;
const COMMENTED_OUT = /^\s*(?:\/\/|#|\*|--|>)/;
/** `sql += " AND ..."` and `.append(" AND ...")`. */
const APPENDING = /\)?;?\s*(?:\$?\w+\s*(?:[+.]=|<<)|\w*\.append\()\s*/y;
const INTERPOLATION = /[$#]\{([^{}]*)\}|\{(\$?[\w.>[\]'"()-]*)(?:![rs]|:\w+)?\}|\$([a-z_]\w*(?:->\w+|\[\w+\])*)/gi;
const ESCAPES: Record<string, string> = { n: '\n', t: ' ', r: '', '\n': ' ' };
const CLOSERS: Record<string, string> = { '(': ')', '{': '}', '[': ']' };
const LONGEST = 20_000;

/** The strings that start as a statement does, in order. */
export function stringsIn(text: string): CodeString[] {
  const strings: CodeString[] = [];
  let end = 0;
  for (const { index } of text.matchAll(CANDIDATE)) {
    const before = text.slice(Math.max(end, index - 200), index);
    const string = index >= end && startsString(text, before, index) ? joined(text, index) : undefined;
    if (!string) continue;
    strings.push(string);
    end = string.end;
  }
  return strings;
}

function startsString(text: string, before: string, at: number): boolean {
  if (before.endsWith('``') || COMMENTED_OUT.test(before.slice(before.lastIndexOf('\n') + 1))) return false;
  // A selection may start at the string itself.
  if (at === before.length && /^\s*[fr]?$/.test(before)) return text[at] !== '`';
  const code = before.replace(/(?<=\s)(?:\/\/|#) .*|\/\*.*?\*\//g, '');
  return CODE_BEFORE.test(code) || (text[at] !== '`' && /[,([?:]\s*\n\s{2,}[fr]?$/.test(code));
}

function joined(text: string, start: number): CodeString | undefined {
  const whole = literalAt(text, start);
  while (whole && whole.end - start < LONGEST) {
    const at = skipBlanks(text, whole.end);
    const operator = matchAt(/\+(?![+=])\s*\\?\s*|\.(?=[\s"'$])\s*/y, text, at)?.[0];
    const gap = operator ?? matchAt(/\\\s*/y, text, at)?.[0] ?? '';
    const appended = matchAt(APPENDING, text, whole.end)?.[0].length;
    const next = literalAt(text, at + gap.length) ?? (appended ? literalAt(text, whole.end + appended) : undefined);
    const operand = operator ? at + gap.length : appended && whole.end + appended;
    const part = next ?? (operand ? operandAt(text, operand) : undefined);
    if (!part) break;
    whole.text += part.text;
    whole.holes.push(...part.holes);
    whole.end = part.end;
  }
  return whole;
}

function literalAt(text: string, start: number): CodeString | undefined {
  const [prefixed, opening] = matchAt(STRING, text, start) ?? [];
  if (!prefixed || !opening) return undefined;
  const from = start + prefixed.length;
  const closing = closingOf(opening).exec(text.slice(from, from + LONGEST));
  const body = closing?.[1];
  if (body === undefined || !closing) return undefined;
  const holes: string[] = [];
  const marked = body.replace(INTERPOLATION, (whole, braced?: string, bare?: string, dollar?: string) => {
    // An empty JSON object.
    if (whole === '{}' && !/\.format\(/.test(text.slice(from, lineEnd(text, from + closing[0].length)))) return whole;
    holes.push(braced ?? bare ?? dollar ?? '');
    return HOLE;
  });
  const plain = marked.replace(/\\([\s\S])/g, (_, sign: string) => ESCAPES[sign] ?? sign);
  return { start, end: from + closing[0].length, text: plain, holes };
}

/** Matches a string's body and its end. Only PHP and Ruby let plain quotes run over lines, and then no blank one. */
function closingOf(opening: string): RegExp {
  const heredoc = /^<<\W*(\w+)/.exec(opening)?.[1];
  if (heredoc) return new RegExp(String.raw`^([\s\S]*?)\n\s*${heredoc}\b`);
  const bracket = CLOSERS[opening.charAt(2)];
  if (bracket) {
    const [open, close] = [`\\${opening.charAt(2)}`, `\\${bracket}`];
    return new RegExp(`^((?:[^${open}${close}]|${open}[^${open}${close}]*${close})*)${close}`);
  }
  if (opening.length === 3) return new RegExp(String.raw`^([\s\S]*?)${opening}`);
  return new RegExp(String.raw`^((?:\\[\s\S]|\n(?!\s*\n)|[^\\\n${opening}])*)${opening}`);
}

/** An expression between two `+`, or after the last. */
function operandAt(text: string, start: number): CodeString | undefined {
  const operand = matchAt(
    /(?:\([^()\n]*\) ?[\w$]*|[\w$@]+)(?:\.\w+|->\w+|\([^()\n]*\)|\[[^\]\n]*\])*/y,
    text,
    start,
  )?.[0];
  return operand ? { start, end: start + operand.length, text: HOLE, holes: [operand] } : undefined;
}
