import type { Range } from 'vscode-languageserver';
import type { DocumentStatus } from '../protocol/index.js';
import { type AnalyzedDocument, rangeOf } from './analyzed.js';
import { sessionBlocks } from './blocks.js';

/** What the extension shows in the status bar and the gutter. */
export function transcriptStatus(analyzed: AnalyzedDocument): DocumentStatus['transcript'] {
  const { transcript, trace } = analyzed.analysis;
  const ranges = new Map<string, Range[]>(transcript.sessions.map((name) => [name, []]));
  for (const { session, span } of sessionBlocks(transcript)) {
    ranges.get(session)?.push(rangeOf(analyzed.document, span));
  }
  const sessions = transcript.namesSessions ? [...ranges].map(([name, own]) => ({ name, ranges: own })) : [];
  return { server: trace.version.name, serverRange: serverRange(analyzed), sessions };
}

function serverRange({ document, analysis: { text, transcript } }: AnalyzedDocument): Range | undefined {
  if (!transcript.server) return undefined;
  const { span, value } = transcript.server;
  const at = text.slice(span.start, span.end).indexOf(value);
  return at < 0 ? undefined : rangeOf(document, { start: span.start + at, end: span.start + at + value.length });
}
