import { verbAt } from '../scan/keywords.js';
import type { Block, Source } from '../source.js';
import { namesIn } from './labels.js';

const FENCE = /^(`{3,}|~{3,})\s*([\w+#-]*)([^`]*)$/;
/** HTML's, Jira's and forums' marks round code. */
const TAGS = /^(?:<\/?(?:pre|code|details|summary)\b[^>]*>|\{(?:code|noformat)[^}]*\}|\[\/?code\])+/i;
const PROGRAM =
  /^(?:java|kotlin|scala|py|python|js|javascript|ts|typescript|go|golang|rb|ruby|php|c|cpp|c\+\+|cs|csharp|c#|rust|xml|json|ya?ml|ini|toml|mermaid|diff)$/i;

/** The fence of a block of code. What it holds is read like any other text, unless it is a program. */
export function readFence(source: Source, start: number, line: string): Block | undefined {
  const tags = TAGS.exec(line)?.[0];
  if (tags && !line.endsWith('</code>')) return { items: [], end: start + tags.length };
  const [, fence, language = '', title = ''] = FENCE.exec(line) ?? [];
  if (!fence) return undefined;
  if (verbAt(line, fence.length)) return { items: [], end: start + fence.length };
  if (PROGRAM.test(language)) return skipProgram(source, source.restOfLine(start).end, fence);
  const label = namesIn(title)[0]?.label;
  return source.lineAs(start, (span) => label && { kind: 'heading', ...span, label });
}

function skipProgram(source: Source, from: number, fence: string): Block {
  let line = source.lineFrom(from);
  // Blogs often mark SQL as some other language, to have it coloured at all.
  if (verbAt(line.seen, 0) || /^(?:mysql>|-- )/i.test(line.seen)) return { items: [], end: from };
  while (line.text && !line.text.startsWith(fence)) line = source.lineFrom(line.end);
  return { items: [{ kind: 'prose', start: from, end: from }], end: line.end };
}

const QUOTED_STATEMENT = /^[> ]{1,20}(?:\S{1,40}[>:] )?(?:select|insert|update|delete|create|begin|commit|start)\b/im;

/** Blanks the `>` that mail and Markdown put before each line of a quoted transcript. Offsets stay as they are. */
export function withoutQuoteMarks(text: string): string {
  if (!text.startsWith('>') && !text.includes('\n>')) return text;
  const lines = text.split('\n');
  for (let first = 0; first < lines.length; first++) {
    let end = first;
    while (lines[end]?.startsWith('>')) end++;
    const isQuote =
      end > first &&
      /(?:^|[:;])\s?$/.test(lines[first - 1] ?? '') &&
      QUOTED_STATEMENT.test(lines.slice(first, end).join('\n'));
    for (; first < end; first++) {
      if (isQuote) lines[first] = lines[first]?.replace(/^[> ]+/, (marks) => ' '.repeat(marks.length)) ?? '';
    }
  }
  return lines.join('\n');
}
