import type { Item } from '../items.js';
import { trimmedEnd } from '../lines.js';
import type { Block, Source } from '../source.js';
import { readClientCommand } from './client-commands.js';
import { readOutput } from './client-output.js';
import { startsComment } from './comments.js';
import { isOutput } from './output-lines.js';
import { prefixOf } from './prefixes.js';
import { isProse } from './prose.js';
import { isStatement, readStatements } from './statements.js';

/** A line that starts with a prompt, a session's name, a time or a list's mark. */
export function readPrefixed(source: Source, start: number, line: string): Block | undefined {
  const prefix = prefixOf(line);
  const rest = line.slice(prefix?.length);
  if (!prefix || (!prefix.prompt && !prefix.code && isProse(rest))) return undefined;
  const { label, prompt, code } = prefix;
  const at = start + prefix.length;
  if (code && isSubjectOfSentence(rest) && !label) return undefined;
  if (!prompt && !label && !isOutput(rest) && !isStatement(source, at, { prompt, code, margin: '' })) return undefined;
  const heading: Item[] = label
    ? [{ kind: 'heading', start, end: trimmedEnd(source.text, start, at), label, isPrefix: true }]
    : [];
  source.order = prefix.order ?? source.order;
  if (rest === '' || startsComment(source.text, at)) return { items: heading, end: at };
  const margin = (label || /^\d+\s/.test(line)) && !code ? source.text.slice(start, at).trimEnd() : '';
  const block =
    readClientCommand(source, at, rest) ??
    readOutput(source, at, rest) ??
    readStatements(source, at, { prompt, code, margin });
  return { items: [...heading, ...block.items], end: block.end };
}

/** "`SELECT ... FOR UPDATE` locks the gap" is about a statement, and runs none. */
function isSubjectOfSentence(code: string): boolean {
  return (
    /^[^`]*(?:\.\.\.|…)[^`]*`|^[^`]*`,? ?(?:[a-z]+ [a-z]+ [a-z]|\p{sc=Han}{6})/u.test(code) && !/^[^`]*`\w+`/.test(code)
  );
}
