import { skipSpaces } from '../lines.js';
import { PLAIN } from '../scan/opening.js';
import { scanStatement } from '../scan/statement.js';
import type { Block, Source } from '../source.js';
import { connectionLabel } from './labels.js';
import { isLogLine, LOG_ENTRY } from './output-lines.js';
import { readStatements } from './statements.js';

/** What clients and drivers ask by themselves on connecting. It touches no table. */
const CHATTER = /^select\s+(?:@@version_comment|\$\$$|database\(\)$|@@session\.auto_increment_increment)/i;

/** A line of the general query log. Each connection is a session. */
export function readLogEntry(source: Source, start: number, line: string): Block | undefined {
  if (!isLogLine(line)) return undefined;
  const [entry, id, command = ''] = LOG_ENTRY.exec(line) ?? [];
  if (!entry || !id) return source.lineAs(start);
  const label = connectionLabel(id);
  const at = afterComments(source, start + entry.length);
  if (/^quit$/i.test(command)) return source.lineAs(start, (span) => ({ kind: 'disconnect', ...span, label }));
  if (/^prepare$/i.test(command)) return { items: [], end: scanStatement(source, at, PLAIN).end };
  if (!/^(?:query|execute)$/i.test(command) || line.length === entry.length) return source.lineAs(start);
  const { items, end } = readStatements(source, at, PLAIN, label);
  return { items: items.filter((item) => item.kind !== 'statement' || !CHATTER.test(item.sql)), end };
}

/** Drivers and ORMs sign their statements. */
function afterComments(source: Source, from: number): number {
  let at = from;
  while (/^\/\*[^!+]/.test(source.text.slice(at, at + 3)) && source.closers.comment(at) > 0)
    at = skipSpaces(source.text, source.closers.comment(at));
  return at;
}
