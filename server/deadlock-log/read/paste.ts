/** Undoes what copying does to a log. */
import type { Span } from '../../transcript/model.js';

/** Servers print at most 3,000 characters of a statement. A paste may add to them. */
const MAX_STATEMENT_LENGTH = 12_000;
const ESCAPED_BREAK = /\\n(?:\*\*\*|TRANSACTION |RECORD LOCKS |mysql tables |MySQL thread )/;
const ESCAPES: Record<string, string> = { n: '\n', r: '', t: '\t', '0': '\0' };

const STATEMENT_START =
  /\/\*|(?:\(\s*)?\b(?:select|insert|replace|delete|with|call|load\s+data|lock\s+tables?|alter\s+table|create\s+table|update(?!\s+(?:insert|replace|update|load|with)\b|\s*\/\*(?!\+)|\s*$))\s/i;
const SERVER_PREFIX =
  /(?:\d{4}-\d\d-\d\d[T ]\s?[\d:.+Z-]{7,24} +(?:\w{1,20} +)?\[(?:Note|Warning)\] +(?:\[MY-\d+\] +\[InnoDB\]|InnoDB:))?[\s*\\]*$/;

/** A pasted text, and a reading of it with real line breaks and spaces at the same offsets. */
export class Paste {
  readonly text: string;
  /** Line breaks are written `\n`, as by the client's batch mode and by JSON. */
  private readonly escaped: boolean;

  constructor(private readonly source: string) {
    this.escaped = ESCAPED_BREAK.test(source);
    const spaced = source.replace(/[\u00a0\u2002-\u200b\u3000]/g, ' ');
    const unescaped = this.escaped ? spaced.replace(/\\[\\nrt"]/g, maskEscape) : spaced;
    this.text = unescaped.replace(/<br ?\/?>/g, (tag) => '\n'.padStart(tag.length, '\r'));
  }

  /**
   * The statement between a line of a transaction's header and the next part of the report. The header line shows
   * what stands before each line of the paste: a quote mark, a line number, a syslog prefix.
   */
  statementAfter(header: Span, limit: number, isThreadLine: boolean): { sql: string; span: Span } | undefined {
    const next = Math.min(limit, header.end + MAX_STATEMENT_LENGTH);
    const between = this.text.slice(header.end, next);
    const offset = statementOffset(between, isThreadLine);
    if (offset === undefined) return undefined;
    const start = header.end + offset;
    const gutter = this.gutterBefore(header.start);
    const lines = this.text.slice(start, next).split('\n');
    const body = this.escaped ? decodeEscapes(this.source.slice(start, next)).split('\n') : lines;
    const startsLine = this.text[start - 1] === '\n';
    const bare = body.map((line, number) => (gutter && (number > 0 || startsLine) ? line.replace(gutter, '') : line));
    const sql = withoutTail(bare.join('\n').replaceAll('\r', '')).trim();
    if (sql === '') return undefined;
    const first = this.text.indexOf(sql.slice(0, 1), start + (body[0] ?? '').length - (bare[0] ?? '').length);
    const lastWord = /\S{1,20}$/.exec(sql.slice(-20))?.[0] ?? '';
    const last = this.text.slice(first, next).indexOf(lastWord, sql.length - lastWord.length);
    return { sql, span: { start: first, end: last < 0 ? next : first + last + lastWord.length } };
  }

  private gutterBefore(offset: number): RegExp | undefined {
    const before = this.text.slice(Math.max(0, offset - 120), offset);
    const gutter = before.slice(before.lastIndexOf('\n') + 1);
    if (gutter === '' || gutter.length === 120) return undefined;
    const shape = gutter
      .trim()
      .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
      .replace(/\d+/g, '\\d+')
      .replace(/\s+/g, '\\s+');
    return new RegExp(shape === '' ? `^\\s{0,${gutter.length}}` : `^\\s*${shape}[ \\t]?`);
  }
}

function maskEscape(sequence: string): string {
  if (sequence === '\\n') return ' \n';
  if (sequence === '\\"') return ' "';
  return sequence === '\\\\' ? sequence : '  ';
}

function decodeEscapes(text: string): string {
  return text.replace(/\\(.)/gs, (_, character: string) => ESCAPES[character] ?? character);
}

/** The thread line ends with the thread's state, such as `update`, and the statement has the next line if it can. */
function statementOffset(between: string, isThreadLine: boolean): number | undefined {
  const lineEnd = between.indexOf('\n');
  const firstLine = lineEnd < 0 ? between : between.slice(0, lineEnd).trimEnd();
  const onFirstLine = STATEMENT_START.exec(firstLine.slice(0, 400));
  if (onFirstLine) return onFirstLine.index;
  if (lineEnd < 0) return undefined;
  if (isThreadLine) return lineEnd + 1;
  const later = STATEMENT_START.exec(between.slice(lineEnd, lineEnd + 2000));
  return later ? lineEnd + later.index : undefined;
}

/** Drops the start of the line that follows the statement: the server's prefix, and a heading's asterisks. */
function withoutTail(text: string): string {
  const split = Math.max(0, text.length - 200);
  const tail = text.slice(split).replace(SERVER_PREFIX, '');
  return (text.slice(0, split) + tail).replace(/\n(?:```|-{5})[\s\S]*/, '');
}
