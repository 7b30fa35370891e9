/** The name under the cursor, and the tables of its statement. */
import type { Analysis } from '../analysis/index.js';
import type { TableDefinition } from '../engine/index.js';
import { namedTables, type Role, roleAt, type Token, tokenize } from '../sql/index.js';
import type { Span } from '../transcript/index.js';

export interface NameInText {
  role: Role;
  /** Empty where a name is yet to be typed. */
  name: string;
  span: Span;
  /** Those that could have it, if it is a column or an index, each with the name that it goes by there. */
  tables: { definition: TableDefinition; label: string }[];
}

/** Undefined outside a statement, at its verb, and in a string, a number or a comment. */
export function nameAt(analysis: Analysis, offset: number): NameInText | undefined {
  const { text, trace } = analysis;
  const span = statementAround(analysis, offset);
  if (!span) return undefined;
  const all = tokensIn(text, span, analysis);
  const isEnd = ({ keyword }: Token): boolean => keyword === ';';
  const first = all.findLastIndex((token) => isEnd(token) && token.end <= offset) + 1;
  const last = all.findIndex((token) => isEnd(token) && token.end > offset);
  const tokens = all.slice(first, last < 0 ? undefined : last);
  const passed = tokens.filter(({ end, kind }) => end < offset || (end === offset && kind === 'symbol'));
  const next = tokens[passed.length];
  const token = next && next.start <= offset && next.kind !== 'symbol' ? next : undefined;
  const previous = passed.at(-1);
  if (!previous || previous.value === '@' || (token && token.kind !== 'word' && token.kind !== 'name'))
    return undefined;
  if (!token && /(--|#).*$|\/\*(?![\s\S]*\*\/)/.test(text.slice(previous.end, offset))) return undefined;
  const role = roleAt(tokens, passed.length);
  const qualifier = role.kind === 'column' ? role.qualifier?.toLowerCase() : undefined;
  const tables = namedTables(tokens).flatMap(({ token: { value }, alias: label = value }) => {
    const definition = trace.initial.definition(value);
    const isMeant = [undefined, 'new', 'old', label.toLowerCase()].includes(qualifier);
    return definition && isMeant ? { definition, label } : [];
  });
  return { role, name: token?.value ?? '', span: token ?? { start: offset, end: offset }, tables };
}

/** With their places in the whole text. */
export function tokensIn(text: string, { start, end }: Span, { trace }: Analysis): Token[] {
  return tokenize(text.slice(start, end), trace.dialect.grammar)
    .filter(({ kind }) => kind !== 'end')
    .map((token) => ({ ...token, start: start + token.start, end: start + token.end }));
}

/** The spaces after a statement count, since that is where it is being typed. */
export function statementAround({ text, transcript }: Analysis, offset: number): Span | undefined {
  let nearest: Span | undefined;
  for (const entry of [...transcript.setup, ...transcript.script]) {
    const isWritten = 'sql' in entry && !('included' in entry && entry.included);
    if (isWritten && entry.span.start <= offset && entry.span.start >= (nearest?.start ?? 0)) nearest = entry.span;
  }
  if (!nearest || text.slice(nearest.end, offset).trim() !== '') return undefined;
  return { start: nearest.start, end: Math.max(nearest.end, offset) };
}
