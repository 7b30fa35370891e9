import type { Range } from 'vscode-languageserver';
import type { DocumentStatus } from '../protocol/index.js';
import { type AnalyzedDocument, rangeOf } from './analyzed.js';
import { sessionBlocks } from './blocks.js';
import { troubleOf } from './hints.js';

/** What the extension shows in the status bar and the gutter. */
export function transcriptStatus(analyzed: AnalyzedDocument): DocumentStatus['transcript'] {
  const { transcript, trace } = analyzed.analysis;
  const ranges = new Map<string, Range[]>(transcript.sessions.map((name) => [name, []]));
  for (const { session, span } of sessionBlocks(transcript)) {
    ranges.get(session)?.push(rangeOf(analyzed.document, span));
  }
  const sessions = transcript.namesSessions ? [...ranges].map(([name, own]) => ({ name, ranges: own })) : [];
  const marks = trace.steps.flatMap(({ execution }) => {
    const kind = troubleOf(execution);
    return kind ? { kind, range: rangeOf(analyzed.document, execution.entry.span) } : [];
  });
  return {
    server: trace.dialect.name,
    serverRange: serverRange(analyzed),
    ...(transcript.pastedServer && !transcript.server && { isPasted: true }),
    sessions,
    marks,
  };
}

function serverRange({ document, analysis: { text, transcript } }: AnalyzedDocument): Range | undefined {
  if (!transcript.server) return undefined;
  const { span, value } = transcript.server;
  const at = text.slice(span.start, span.end).indexOf(value);
  return at < 0 ? undefined : rangeOf(document, { start: span.start + at, end: span.start + at + value.length });
}
