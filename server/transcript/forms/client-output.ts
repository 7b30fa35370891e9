import type { Span } from '../model.js';
import type { Block, Source } from '../source.js';
import { readExplainOutput } from './explain-output.js';
import { headingIn } from './headings.js';
import { isOutput, itemOfOutput, ROW_BANNER, RULE, rowCountIn } from './output-lines.js';
import { prefixOf } from './prefixes.js';

const DEFINITION = /^(?:create table\s*[:|]\s*|[\w$]+\t|[|│]\s*[^\s|│]+\s*[|│]\s*)(?=create table )/i;
/** No output or table goes on past a fence or a directive. */
export const FENCE_OR_DIRECTIVE = /^(?:```|~~~|--\s*@)/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape character starts a colour code
const COLOUR_CODE = /'[^'\n]{0,2000}'|\x1b\[[\d;]{0,20}[mK]/g;

/** Blanks the colour codes in a terminal's log, outside literals. Offsets stay as they are. */
export function withoutColours(text: string): string {
  if (!text.includes('\x1b[')) return text;
  return text.replace(COLOUR_CODE, (part) => (part.startsWith("'") ? part : ' '.repeat(part.length)));
}

/** What a client printed: a result, a message, or a table's definition. */
export function readOutput(source: Source, at: number, line: string): Block | undefined {
  const definition = DEFINITION.exec(line);
  if (definition) return readDefinition(source, at + definition[0].length);
  const plan = readExplainOutput(source, at);
  if (plan) return plan;
  if (RULE.test(line)) return readBoxedResult(source, at);
  if (ROW_BANNER.test(line)) return readVerticalResult(source, at);
  return isOutput(line) ? source.lineAs(at, (span) => itemOfOutput(line, span)) : undefined;
}

function readBoxedResult(source: Source, start: number): Block {
  const rows: string[][] = [];
  let end = start;
  for (let line = source.lineFrom(end); RULE.test(line.seen) || /^[|│]/.test(line.text); line = source.lineFrom(end)) {
    const definition = DEFINITION.exec(line.seen);
    if (definition) return readDefinition(source, line.start + definition[0].length);
    if (!RULE.test(line.seen)) rows.push(cellsOf(line.text));
    end = line.end;
  }
  const [columns, ...values] = rows;
  return columns ? resultBlock(source, { start, end }, columns, values) : { items: [], end };
}

function cellsOf(row: string): string[] {
  const inside = row.slice(1, /[|│]/.test(row.slice(-1)) ? -1 : undefined);
  return inside.split(/(?<=\s)[|│](?=\s)/).map((cell) => cell.trim());
}

/** A result as `\G` prints it, a line for each column. */
function readVerticalResult(source: Source, start: number): Block {
  const columns: string[] = [];
  const rows: string[][] = [];
  let end = start;
  for (let line = source.lineFrom(end); line.text; line = source.lineFrom(end)) {
    const definition = DEFINITION.exec(line.seen);
    if (definition) return readDefinition(source, line.start + definition[0].length);
    const [field, name = ''] = /^([^:|]{1,64}?)(?::(?:\s|$)|\s+\|\s?)/.exec(line.seen) ?? [];
    if (ROW_BANNER.test(line.seen)) rows.push([]);
    else {
      const looksLikeField = !name.includes(' ') && !line.seen.endsWith(':');
      if (!field || isOutput(line.seen) || (!columns.includes(name) && resumesStory(line.seen, looksLikeField))) break;
      if (rows.length === 1) columns.push(name);
      rows.at(-1)?.push(line.text.slice(field.length).trim());
    }
    end = line.end;
  }
  return resultBlock(source, { start, end }, columns, rows);
}

function resultBlock(source: Source, span: Span, columns: string[], cells: string[][]): Block {
  const footer = source.lineFrom(span.end);
  const count = rowCountIn(footer.seen);
  const end = count === undefined ? span.end : footer.end;
  // Authors cut long results short, and a value may hold the sign that parts cells. The count is still evidence.
  const whole = cells.every((row) => row.length === columns.length) && (count ?? cells.length) === cells.length;
  if (!whole && count === undefined) return { items: [], end };
  const rows = cells.map((row) => row.map((cell) => (cell === 'NULL' || cell === '<null>' ? null : cell)));
  const result = whole ? { columns, rows } : { columns: [], rows: [], count };
  return { items: [{ kind: 'output', start: span.start, end, result: { status: 'rows', ...result } }], end };
}

/** The statement in the output of SHOW CREATE TABLE. It has no terminator, and may end with its cell's border. */
function readDefinition(source: Source, start: number): Block {
  const lines: string[] = [];
  let end = start;
  let closed = false;
  for (let line = source.lineFrom(end); line.text; line = source.lineFrom(end)) {
    // mycli draws the borders on every line of a cell.
    const inner = line.text.replace(/^[|│]\s+[|│]/, '');
    const sql = (/[|│;]/.test(inner.slice(-1)) ? inner.slice(0, -1) : inner).trim();
    const isPartition = /^(?:\/\*!|\(?(?:SUB)?PARTITION)/i.test(sql);
    const endsHere = (): boolean =>
      isOutput(line.seen) || resumesStory(line.seen, /^[`)]/.test(sql)) || (closed && !isPartition);
    if (lines.length > 0 && endsHere()) break;
    closed ||= /^\)|\)\s?ENGINE\b/i.test(sql);
    // In batch mode the client escapes line ends.
    lines.push(lines.length === 0 ? sql.replace(/\\n(?= {2}|\))/g, '\n') : closed ? sql : `  ${sql}`);
    end = line.end;
  }
  const sql = lines.join('\n').replace(/'[^']*'|\u00a0/g, (part) => (part.length === 1 ? ' ' : part));
  return { items: [{ kind: 'definition', start, end, sql }], end: afterFooter(source, end) };
}

/** Past a result's last border and its count of rows. */
function afterFooter(source: Source, from: number): number {
  const isFooter = (seen: string): boolean => RULE.test(seen) || rowCountIn(seen) !== undefined;
  let end = from;
  for (let line = source.lineFrom(end); isFooter(line.seen); line = source.lineFrom(end)) end = line.end;
  return end;
}

/** Whether the author or the client has gone on, after output that has no end of its own. */
export function resumesStory(line: string, looksLikeOutput: boolean): boolean {
  if (FENCE_OR_DIRECTIVE.test(line)) return true;
  const prefix = prefixOf(line);
  if (prefix?.prompt || prefix?.label) return true;
  return !looksLikeOutput && headingIn(line, 'comment')?.strength === 'exact';
}
