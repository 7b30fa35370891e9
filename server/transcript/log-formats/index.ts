/** Reads a query log of any size, in any format, a line at a time. */
import { startsClause } from '../scan/keywords.js';
import type { Draft, Drafts, LogEntry, LogFormat, SourceLine, Value } from './format.js';
import { DJANGO, HIBERNATE, LARAVEL, PRISMA, RAILS, SEQUELIZE, SQLALCHEMY, TYPEORM } from './orm-logs.js';
import { GENERAL_LOG, SLOW_LOG } from './server-logs.js';
import { withValues } from './values.js';

export type { LogEntry, LogFormat, SourceLine } from './format.js';
export { USE_GENERAL_LOG } from './format.js';
export { GENERAL_LOG };

export const LOG_FORMATS = [
  GENERAL_LOG,
  SLOW_LOG,
  RAILS,
  DJANGO,
  SQLALCHEMY,
  HIBERNATE,
  LARAVEL,
  SEQUELIZE,
  TYPEORM,
  PRISMA,
];

/** The format that first has this many records is the log's. */
const CONVINCING = 10;
/** Of the lines before that, no more are kept. */
const MOST_WAITING = 20_000;
/** So much of a record's end decides whether it goes on. */
const LONGEST_TAIL = 4000;
const LONGEST_RECORD = 16 << 20;
// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape character starts a colour code
const COLOUR = /\x1b\[[\d;]*[mK]/g;
const COMMENT_OR_END = /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|\/\*(?![!+])[\s\S]*?\*\/|;/g;
const SOURCE_TAG = /\b(?:file|source_location|source|line|caller)(?:=['"]|: ?)([^'",*\s:]+?\.\w+)(?::(\d+))?(?![\w.])/;

export class LogReader implements Drafts {
  format: LogFormat | undefined;
  /** The text before the first record. */
  preamble = '';
  private hasRecords = false;
  private waiting: string[] = [];
  private readonly counts = new Map<LogFormat, number>();
  private readRecord: ReturnType<LogFormat['reader']> | undefined;
  private record: { match: RegExpExecArray; body: string; tail: string; line: number; lastLine: number } | undefined;
  private readonly drafts = new Map<string, Draft>();
  private line = 0;

  constructor(private readonly emit: (entry: LogEntry) => void) {}

  push(raw: string): void {
    const text = (raw.includes('\x1b') ? raw.replace(COLOUR, '') : raw).trimEnd();
    if (this.format) this.read(text, this.format);
    else this.wait(text);
  }

  end(): void {
    const [best] = [...this.counts].sort((a, b) => b[1] - a[1]);
    if (!this.format && best) this.settle(best[0]);
    this.endRecord();
    for (const draft of this.drafts.values()) this.pass(draft);
  }

  add(connection: string, sql: string, values?: Value): Draft {
    // Another thread's statement may still be waiting for its values.
    for (const draft of this.drafts.values())
      if (draft.connection === connection || draft.values.length > 0 || !draft.sql.includes('?')) this.pass(draft);
    const { line = this.line, lastLine = line } = this.record ?? {};
    const draft = { connection, sql, line, lastLine, values: values === undefined ? [] : [values] };
    this.drafts.set(connection, draft);
    return draft;
  }

  last(connection: string): Draft | undefined {
    return this.drafts.get(connection);
  }

  close(connection: string): void {
    const { line, lastLine } = this.add(connection, '');
    this.drafts.delete(connection);
    this.emit({ connection, sql: '', line, lastLine });
  }

  private wait(text: string): void {
    if (this.waiting.push(text) > MOST_WAITING) this.line += this.waiting.splice(0, MOST_WAITING / 2).length;
    const head = text.slice(0, 500);
    const format = LOG_FORMATS.find(({ start }) => start.test(head));
    if (!format) return;
    const count = (this.counts.get(format) ?? 0) + 1;
    this.counts.set(format, count);
    if (count >= CONVINCING) this.settle(format);
  }

  private settle(format: LogFormat): void {
    this.format = format;
    this.readRecord = format.reader(this);
    for (const text of this.waiting) this.read(text, format);
    this.waiting = [];
  }

  private read(text: string, format: LogFormat): void {
    const line = ++this.line;
    const match = format.start.exec(text);
    const { record } = this;
    if (
      !match &&
      record &&
      record.body.length < LONGEST_RECORD &&
      (format.continues ?? looksLikeMore)(text, record.tail)
    ) {
      record.body += `\n${text}`;
      record.tail = `${record.tail}\n${text}`.slice(-LONGEST_TAIL);
      if (text.trim() !== '') record.lastLine = line;
      return;
    }
    this.endRecord();
    this.hasRecords ||= match !== null;
    if (!this.hasRecords && this.preamble.length < LONGEST_RECORD) this.preamble += `${text}\n`;
    if (!match) return;
    const body = text.slice(match[0].length);
    this.record = { match, body, tail: body, line, lastLine: line };
  }

  private endRecord(): void {
    if (this.record) this.readRecord?.(this.record.match, this.record.body);
    this.record = undefined;
  }

  private pass({ connection, sql: logged, line, lastLine, values, source: arrow }: Draft): void {
    this.drafts.delete(connection);
    const { statements, tag } = withoutComments(logged);
    const source = arrow ?? tag;
    const takesValues = this.format !== GENERAL_LOG && this.format !== SLOW_LOG;
    for (const set of values.length > 0 ? values : [undefined]) {
      for (const sql of statements)
        this.emit({
          connection,
          sql: takesValues ? withValues(sql, set) : sql,
          line,
          lastLine,
          ...(source && { source }),
        });
    }
  }
}

/** An application's own output stands between its statements, and a statement may run over several lines. */
function looksLikeMore(line: string, record: string): boolean {
  const text = line.trim();
  if (text === '' || record.trim() === '') return true;
  const bare = record.replace(/'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`/g, '');
  const isOpen =
    bare.split('(').length > bare.split(')').length ||
    /(?:,|\b(?:select|from|where|and|or|set|into|on|by|update|insert|delete|values|join))\s*$/i.test(bare);
  return isOpen || (startsClause(text) && !/^(?:[A-Z][a-z]|[=*+/<>'"(-]{2})/.test(text)) || /^\s+\[\[/.test(line);
}

/** sqlcommenter and Rails's query tags name the line that sent the statement. A client may send several at once. */
function withoutComments(sql: string): { statements: string[]; tag?: SourceLine } {
  const text = sql.trim().replace(/;$/, '');
  if (!/;|\/\*/.test(text) || /^create\b/i.test(text)) return { statements: text ? [text] : [] };
  let tag: SourceLine | undefined;
  const marked = text.replace(COMMENT_OR_END, (part) => {
    if (!part.startsWith('/*')) return part === ';' ? '\0' : part;
    const decoded = part.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    const [, file, line] = SOURCE_TAG.exec(decoded) ?? [];
    if (file) tag ??= { file, ...(line && { line: Number(line) }) };
    return ' ';
  });
  return { statements: marked.split('\0').flatMap((each) => each.trim() || []), tag };
}
