/** From changes to statements to edits of the document, whose statements may stand among prompts, labels and results. */

import type { Edit } from '../../advice/finding.js';
import { appendToSetup } from '../../advice/findings/edits.js';
import type { Grammar } from '../../dialect/index.js';
import { tokenize } from '../../sql/index.js';
import type { SessionStatement, Span } from '../../transcript/model.js';
import { endOfLine, lineBreakOf, startOfLine } from '../../transcript/positions.js';
import type { Searchable } from '../subject.js';
import { insertion, type Proposal, type Rewrite, replacement } from './proposal.js';

/** Where a new statement goes: on a line of its own with its neighbour's label before or also after it, or beside it. */
export const LAYOUTS = ['own-line', 'own-line-with-label', 'same-line'] as const;
type Layout = (typeof LAYOUTS)[number];

export function documentEdits(
  subject: Searchable,
  { rewrites, setup = [], definitionEdits = [] }: Proposal,
  layout: Layout,
): Edit[] {
  const statements = setup.map((sql) => `${sql};`);
  const additions = statements.length > 0 ? [appendToSetup(subject, statements)] : [];
  return [...definitionEdits, ...additions, ...rewrites.flatMap((rewrite) => editsOf(subject, rewrite, layout))];
}

function editsOf({ text, setup }: Searchable, { entry, before, edits = [], removed }: Rewrite, layout: Layout): Edit[] {
  if (removed) return [removal(text, entry)];
  const locate = locator(text, entry, setup.dialect.grammar);
  return [
    ...(before ? [addition(text, entry, before, layout)] : []),
    ...edits.map(({ span, text: words }) => {
      const end = locate(span.end, 'end');
      const start = span.start === span.end ? end : locate(span.start, 'start');
      return replacement(start, end, words.replace(/\r?\n/g, lineBreakOf(text)));
    }),
  ];
}

/** Finds an offset of the clean SQL in the document, token by token. */
function locator(
  text: string,
  { sql, span }: SessionStatement,
  grammar: Grammar,
): (offset: number, side: keyof Span) => number {
  if (text.startsWith(sql, span.start)) return (offset) => span.start + offset;
  const places = { start: new Map<number, number>(), end: new Map<number, number>() };
  let from = span.start;
  for (const { start, end } of tokenize(sql, grammar)) {
    const found = text.slice(0, span.end).indexOf(sql.slice(start, end), from);
    if (found < 0) continue;
    from = found + end - start;
    places.start.set(start, found);
    if (end > start) places.end.set(end, from);
  }
  return (offset, side) => places[side].get(offset) ?? places.end.get(offset) ?? span[side];
}

function addition(text: string, { span }: SessionStatement, sql: string, layout: Layout): Edit {
  if (layout === 'same-line') return insertion(span.start, `${sql}; `);
  const label = layout === 'own-line' ? '' : text.slice(span.end, endOfLine(text, span.end));
  const prefix = text.slice(startOfLine(text, span.start), span.start);
  // After another statement on the same line, only the indentation is worth repeating.
  const repeated = prefix.includes(';') ? (/^\s*/.exec(prefix)?.[0] ?? '') : prefix;
  return insertion(span.start, `${sql};${label}${lineBreakOf(text)}${repeated}`);
}

/** With its pasted result, and with its lines if it has them to itself. */
function removal(text: string, { span, pasted }: SessionStatement): Edit {
  const last = Math.max(span.end, pasted?.span.end ?? 0);
  const [start, end] = [startOfLine(text, span.start), endOfLine(text, last)];
  const [prefix, suffix] = [text.slice(start, span.start), text.slice(last, end)];
  const isAlone = !/[;|]/.test(prefix) && /^\s*(?:(?:--|#)(?!\s*@).*)?$/.test(suffix);
  if (!isAlone) return replacement(span.start, span.end + (text[span.end] === ' ' ? 1 : 0), '');
  return replacement(start, Math.min(text.length, end + (text.startsWith('\r\n', end) ? 2 : 1)), '');
}
