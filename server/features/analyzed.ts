import type { Position, Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Finding } from '../advice/finding.js';
import type { Checked } from '../analysis/check.js';
import type { Analysis } from '../analysis/index.js';
import type { Execution } from '../engine/index.js';
import type { IncludeResolver, Span } from '../transcript/index.js';

export type SearchState =
  /** The document names no session, and the user has not asked. */
  | { state: 'not-asked' }
  | { state: 'off' }
  | { state: 'running' }
  | { state: 'failed'; message: string }
  | { state: 'done'; result: Checked };

/** What every feature is given. The analysis is always of the document's present text. */
export interface AnalyzedDocument {
  document: TextDocument;
  analysis: Analysis;
  /** Gives the included files as the analysis saw them. */
  include: IncludeResolver;
  search: SearchState;
  /** Those of the written order and, once it is done, of the search. None for SQL that may be no transcript. */
  findings: Finding[];
  /** Where the last key was typed. */
  typingAt?: number;
}

export function rangeOf(document: TextDocument, span: Span): Range {
  return { start: document.positionAt(span.start), end: document.positionAt(span.end) };
}

export function spanOf(document: TextDocument, range: Range): Span {
  return { start: document.offsetAt(range.start), end: document.offsetAt(range.end) };
}

/** The whole lines that a range touches. */
export function linesOf(document: TextDocument, { start, end }: Range): Span {
  const lineEnd = { line: end.line, character: Number.MAX_SAFE_INTEGER };
  return spanOf(document, { start: { line: start.line, character: 0 }, end: lineEnd });
}

export function touches(a: Span, b: Span): boolean {
  return a.start <= b.end && b.start <= a.end;
}

/** The statement under a position or, since its hint stands after it, the last one that ended on that line. */
export function executionAt({ document, analysis }: AnalyzedDocument, position: Position): Execution | undefined {
  const offset = document.offsetAt(position);
  let nearest: Execution | undefined;
  for (const { execution } of analysis.trace.steps) {
    const { start } = execution.entry.span;
    if (start <= offset && start >= (nearest?.entry.span.start ?? 0)) nearest = execution;
  }
  return nearest && document.positionAt(nearest.entry.span.end).line >= position.line ? nearest : undefined;
}
