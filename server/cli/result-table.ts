import { count } from '../advice/wording/words.js';
import { harmlessLine } from './terminal.js';

interface Result {
  columns: string[];
  rows: (string | null)[][];
}

const WIDE_CHARACTERS = /[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu;

/** A result as the mysql client prints it, up to `limit` rows. */
export function resultLines({ columns, rows }: Result, vertical: boolean, limit: number): string[] {
  if (rows.length === 0) return ['Empty set'];
  const shown = rows.slice(0, limit).map((row) => row.map((value) => value ?? 'NULL'));
  const lines = vertical ? verticalLines(columns, shown) : tableLines(columns, shown);
  const hidden = rows.length - shown.length;
  return hidden > 0 ? [...lines, `and ${count(hidden, 'more row')}, which --verbose shows`] : lines;
}

function tableLines(columns: string[], rows: string[][]): string[] {
  const [head = [], ...body] = [columns, ...rows].map((row) => row.map(harmlessLine));
  const widths = head.map((name, i) => body.reduce((most, row) => Math.max(most, cells(row[i] ?? '')), cells(name)));
  const isNumber = head.map((_, i) => body.every((row) => /^(-?\d+(\.\d+)?|NULL)$/.test(row[i] ?? '')));
  const rule = `+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`;
  const line = (row: string[]): string => {
    const padded = row.map((text, i) => {
      const padding = ' '.repeat((widths[i] ?? 0) - cells(text));
      return row !== head && isNumber[i] ? padding + text : text + padding;
    });
    return `| ${padded.join(' | ')} |`;
  };
  return [rule, line(head), rule, ...body.map(line), rule];
}

function verticalLines(columns: string[], rows: string[][]): string[] {
  const names = columns.map(harmlessLine);
  const widest = Math.max(...names.map((name) => name.length));
  const stars = '*'.repeat(27);
  return rows.flatMap((row, number) => [
    `${stars} ${number + 1}. row ${stars}`,
    ...row.flatMap((value, i) => `${names[i]?.padStart(widest)}: ${value}`.split('\n').map(harmlessLine)),
  ]);
}

/** How many of the terminal's cells a text fills. */
function cells(text: string): number {
  return [...text.replace(/\p{Mn}/gu, '')].length + (text.match(WIDE_CHARACTERS)?.length ?? 0);
}
