// Narrows the finding on a mistyped statement to the word at fault, and suggests the word that was meant.
import leven from 'leven';
import { ER } from '../../base/server-errors.js';
import type { TableDefinition } from '../../engine/index.js';
import { namedTables, parseStatement, quoteName, roleAt, type Token, tokenize } from '../../sql/index.js';
import type { Span } from '../../transcript/model.js';
import type { Finding } from '../finding.js';
import { executionsOf, type Subject } from '../subject.js';

interface Typo {
  token: Span;
  /** What is wrong, in a sentence. */
  fault: string;
  meant?: string;
}

const CODES = new Set(['syntax-error', 'statement-error', 'missing-table', 'setup-error']);
const KEYWORDS = `SELECT INSERT UPDATE DELETE REPLACE BEGIN START TRANSACTION COMMIT ROLLBACK SAVEPOINT CREATE ALTER
  TABLE FROM WHERE INTO VALUES SET JOIN LEFT INNER GROUP ORDER HAVING LIMIT FOR SHARE LOCK MODE SKIP LOCKED NOWAIT AND
  BETWEEN NULL DUPLICATE PRIMARY KEY UNIQUE INDEX DEFAULT SESSION ISOLATION LEVEL READ COMMITTED REPEATABLE`.split(
  /\s+/,
);
/** A wrong keyword may be taken for an alias, so that reading stops only at a later word. */
const LOOK_BACK = 3;
/** Each costs several parses, and a file that is in another dialect has thousands. */
const MOST_TYPOS = 50;
const LONGEST_STATEMENT = 20_000;

export function withTypos(findings: Finding[], subject: Subject): Finding[] {
  let left = MOST_TYPOS;
  return findings.map((finding) => {
    const { code, span } = finding;
    const typo = CODES.has(code) && span.end - span.start < LONGEST_STATEMENT && left-- > 0 && typoOf(finding, subject);
    if (!typo) return finding;
    const { token: underline, fault, meant } = typo;
    if (!meant) return { ...finding, underline };
    const fix = { title: `Change to ${meant}`, edits: [{ span: underline, text: meant }] };
    // What follows the first line are remarks that still hold.
    const message = finding.message.replace(/^.*/, () => `${fault} Did you mean ${meant}?`);
    return { ...finding, underline, message, fixes: [fix, ...(finding.fixes ?? [])] };
  });
}

function typoOf({ code, span, message }: Finding, subject: Subject): Typo | undefined {
  const outcome = executionsOf(subject.trace).find(({ entry }) => entry.span.start === span.start)?.outcome;
  // The set-up's errors are kept only as text. That of an included file starts otherwise.
  const [, number, said] = (code === 'setup-error' && /^Error (\d+): (.*)/s.exec(message)) || [];
  const error = outcome?.status === 'error' ? outcome : { code: Number(number), message: said ?? '' };
  const sql = subject.text.slice(span.start, span.end).replace(/;$/, '');
  const typo = error.code === ER.PARSE_ERROR ? misspeltKeyword(sql, subject) : misspeltName(sql, error, subject);
  return typo && { ...typo, token: { start: span.start + typo.token.start, end: span.start + typo.token.end } };
}

function misspeltName(sql: string, error: { code: number; message: string }, { trace }: Subject): Typo | undefined {
  const tokens = tokenize(sql, trace.dialect.grammar);
  const named = namedTables(tokens).flatMap(({ token }) => trace.initial.definition(token.value) ?? []);
  const name = /'(?:[^']*\.)?([^']*)'/.exec(error.message)?.[1] ?? '';
  const namesIn = (parts: (table: TableDefinition) => { name: string }[]): string[] =>
    named.flatMap(parts).map((each) => each.name);
  const sought = new Map<number, { kind: string; known: string[] }>([
    [ER.NO_SUCH_TABLE, { kind: 'table', known: trace.initial.definitions().map((table) => table.name) }],
    [ER.BAD_FIELD_ERROR, { kind: 'column', known: namesIn(({ columns }) => columns.filter(({ hidden }) => !hidden)) }],
    [ER.KEY_DOES_NOT_EXITS, { kind: 'index', known: namesIn(({ indexes }) => indexes) }],
  ]).get(error.code);
  const token = tokens.find(
    ({ kind, value }, at) => value === name && kind !== 'string' && roleAt(tokens, at).kind === sought?.kind,
  );
  if (!sought || !token) return undefined;
  // Then the fault lies elsewhere: in the qualifier, or in a DROP before it.
  if (sought.known.some((known) => known.toLowerCase() === name.toLowerCase())) return undefined;
  const [meant] = nearest(name, sought.known);
  return { token, fault: `There is no ${sought.kind} ${name}.`, meant: meant && quoteName(meant) };
}

function misspeltKeyword(sql: string, { trace }: Subject): Typo | undefined {
  const { grammar } = trace.dialect;
  const statement = parseStatement(sql, grammar);
  if (statement.kind !== 'invalid') return undefined;
  const tokens = tokenize(sql, grammar).filter(({ kind }) => kind !== 'end');
  const read = tokens.filter(({ start }) => start <= statement.offset);
  const mends = ({ start, end }: Token, word: string): boolean =>
    parseStatement(sql.slice(0, start) + word + sql.slice(end), grammar).kind !== 'invalid';
  for (const token of read.slice(-LOOK_BACK).reverse()) {
    const isSuspect = token.kind === 'word' && !KEYWORDS.includes(token.keyword);
    const meant = isSuspect && nearest(token.value, KEYWORDS).find((word) => mends(token, word));
    const fault = `Error ${ER.PARSE_ERROR}: ${token.value} is not valid here.`;
    if (meant) return { token, fault, meant: token.value === token.value.toLowerCase() ? meant.toLowerCase() : meant };
  }
  const token = read.at(-1);
  return token && { token, fault: '' };
}

/** Those within one slip for every four letters, the nearest first. Names that differ in a number are other names. */
function nearest(word: string, known: readonly string[]): string[] {
  const letters = (text: string): string => [...text].sort().join('');
  const digits = (text: string): string => text.replace(/\D/g, '');
  const typed = word.toLowerCase();
  const slips = (other: string): number => {
    const distance = leven(typed, other);
    return distance === 2 && letters(typed) === letters(other) ? 1 : distance;
  };
  const allowed = (other: string): number => Math.min(2, Math.floor((Math.max(typed.length, other.length) + 1) / 4));
  return known
    .filter((each) => digits(each) === digits(word) && slips(each.toLowerCase()) <= allowed(each))
    .sort((a, b) => slips(a.toLowerCase()) - slips(b.toLowerCase()));
}
