import type { Located } from '../../transcript/model.js';
import { lineBreakOf, startOfLine } from '../../transcript/positions.js';
import type { Edit } from '../finding.js';
import type { Subject } from '../subject.js';

/** Adds statements at the end of the set-up. */
export function appendToSetup({ text, transcript }: Subject, statements: string[]): Edit {
  const firstSession = Math.min(
    transcript.headings[0]?.span.start ?? text.length,
    transcript.script[0]?.span.start ?? 0,
  );
  const setupEnd = transcript.setup.findLast(({ span }) => span.end <= firstSession)?.span.end ?? 0;
  let offset = startOfLine(text, firstSession);
  // The comments just above the first session belong to it.
  while (offset > 0) {
    const above = startOfLine(text, offset - 1);
    if (above < setupEnd || above === 0 || !/^\s*(--|#)/.test(text.slice(above, offset))) break;
    offset = above;
  }
  return newLines(text, Math.max(offset, setupEnd), [...statements, '']);
}

/** Puts a directive on a line of its own above a statement; undefined if the statement does not start its line. */
export function directiveAbove(text: string, { span }: Located, directive: string): Edit | undefined {
  const start = startOfLine(text, span.start);
  const indent = text.slice(start, span.start);
  return indent.trim() === '' ? newLines(text, start, [`${indent}-- ${directive}`]) : undefined;
}

function newLines(text: string, offset: number, lines: string[]): Edit {
  return { span: { start: offset, end: offset }, text: `${lines.join('\n')}\n`.replaceAll('\n', lineBreakOf(text)) };
}
