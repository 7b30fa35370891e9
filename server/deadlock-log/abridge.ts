/** Parts of a reproduction that a fix can be checked without. They are blanked, so that its edits fit the whole too. */
import { applyEdits } from '../advice/finding.js';
import { readTranscript, type Span } from '../transcript/index.js';
import { tokensOf } from './sql-text.js';
import { THIRD_SESSION } from './stories/script.js';

export const ROWS_KEPT = 2;

export function blanked(text: string, spans: Span[]): string {
  return applyEdits(
    text,
    spans.map((span) => ({ span, text: ' '.repeat(span.end - span.start) })),
  );
}

/** The races of two long INSERTs are too many to search, and their later rows only repeat what the first ones do. */
export function laterRowsIn(text: string): Span[] {
  return readTranscript(text).script.flatMap(({ span }) => {
    const rows = rowsIn(text.slice(span.start, span.end));
    const [kept, last] = [rows[ROWS_KEPT - 1], rows.at(-1)];
    return kept && last && kept !== last ? { start: span.start + kept.end, end: span.start + last.end } : [];
  });
}

/** In a race it is none of the application's. */
export function thirdSessionIn(text: string): Span[] {
  const sections = new RegExp(`^-- @session ${THIRD_SESSION}\\n(?:.+\\n)*`, 'gm');
  return [...text.matchAll(sections)].map(({ index, 0: section }) => ({
    start: index,
    end: index + section.length - 1,
  }));
}

function rowsIn(sql: string): { end: number }[] {
  const tokens = tokensOf(sql);
  const start = /^(?:insert|replace)\b/i.test(sql) ? tokens.findIndex(({ keyword }) => /^VALUES?$/.test(keyword)) : -1;
  const rows: { end: number }[] = [];
  let depth = 0;
  for (const token of start < 0 ? [] : tokens.slice(start + 1)) {
    if (depth === 0 && token.keyword !== '(' && token.keyword !== ',') break;
    if (token.keyword === '(') depth++;
    if (token.keyword === ')' && --depth === 0) rows.push(token);
  }
  return rows;
}
