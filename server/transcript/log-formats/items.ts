/** A query log as a transcript: each connection is a session. */
import { connectionLabel } from '../forms/labels.js';
import { readItems } from '../item-reader.js';
import type { Item } from '../items.js';
import { hasSqlShape } from '../scan/validity.js';
import type { LogEntry } from './format.js';
import { GENERAL_LOG, LogReader } from './index.js';

/** Every format has one of these, and nearly no other text does. It spares those a look at each line. */
const SIGN =
  /\d\s+(?:Query|Execute)\s|^# User@Host|\dms\)|\(\d+\.\d{3}\) |sqlalchemy\.engine|[Hh]ibernate|\w\.[A-Z]{4,7}: |Execut(?:ing|ed) \(|[Qq]uery:|QUERY\]|prisma:query/m;
/** What drivers and ORMs ask on connecting, or to learn the schema. */
const CHATTER =
  /^(?:show\b|use\b|set (?:names|@@session\.sql_mode|time_zone)|select\b(?![\s\S]*(?:\bfrom\b|_lock\())|select\b[\s\S]*\binformation_schema\b)/i;
const SIGN_WITHIN = 200_000;

/**
 * Undefined for any other text. What stands before the first entry is read as usual, so a schema may. The general log
 * gives only its name: the usual reading knows it, also among other forms.
 */
export function readQueryLog(text: string): { format: string; items?: Item[] } | undefined {
  const isPlainForm = text.startsWith('-- @session') || text.includes('\n-- @session');
  if (isPlainForm || !SIGN.test(text.slice(0, SIGN_WITHIN))) return undefined;
  const entries: LogEntry[] = [];
  const reader = new LogReader((entry) => entries.push(entry));
  const lines = text.split('\n');
  for (const line of lines) if (reader.format !== GENERAL_LOG) reader.push(line);
  reader.end();
  const { format } = reader;
  if (format === GENERAL_LOG) return { format: format.name };
  const steps = entries.filter(({ sql }) => !CHATTER.test(sql));
  // One line of a log is more likely quoted in something else.
  const quotesIt = steps.length < 2 && lines.length > 20;
  if (!format || quotesIt || !steps.some(({ sql }) => hasSqlShape(sql))) return undefined;
  const starts = [0];
  for (const line of lines) starts.push((starts.at(-1) as number) + line.length + 1);
  const isOneConnection = new Set(steps.map(({ connection }) => connection)).size === 1;
  const items = steps.map(({ connection, sql, line, lastLine }): Item => {
    const span = {
      start: starts[line - 1] ?? 0,
      end: (starts[lastLine - 1] ?? 0) + (lines[lastLine - 1]?.trimEnd().length ?? 0),
    };
    const label = connectionLabel(isOneConnection ? '1' : connection.replace(/\W+/g, '_'));
    if (sql === '') return { kind: 'disconnect', ...span, label };
    return {
      kind: 'statement',
      ...span,
      sql,
      vertical: false,
      intact: false,
      label,
      trailing: undefined,
      order: undefined,
    };
  });
  const first = lines.findIndex((line) => format.start.test(line) || line.includes('\x1b['));
  const before = readItems(text.slice(0, starts[first]), true);
  // Another form's sessions make it a story that quotes a log.
  if (before.some((item) => item.kind === 'heading')) return undefined;
  return {
    format: format.name,
    items: [...before.filter(({ kind }) => kind !== 'prose' && kind !== 'problem'), ...items],
  };
}
