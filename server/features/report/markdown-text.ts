/** Users' text as Markdown that shows it and does nothing else. */
import { fence } from '../markup.js';

/** One line, with no control character that could drive a terminal or reorder what a reader sees. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]+/gu, ' ');
}

export function prose(text: string): string {
  return (
    oneLine(text)
      .replace(/[\\`*_[<>|~&$#]/g, '\\$&')
      .replace(/^(\s*\d*)([-+=.)])/, '$1\\$2')
      // GitHub makes links of mentions and addresses even when they are escaped, but not across a word joiner.
      .replace(/@|:(?=\/\/)|\bwww(?=\.)/gi, '$&&#8288;')
  );
}

/** For a table's cell. */
export function code(text: string): string {
  if (text === '') return '';
  const ticks = fence(text, 1);
  const padding = ticks.length > 1 ? ' ' : '';
  return `${ticks}${padding}${oneLine(text).replaceAll('|', '\\|')}${padding}${ticks}`;
}

export function codeBlock(lines: string[]): string {
  const text = lines.map(oneLine).join('\n');
  const ticks = fence(text, 3);
  return `${ticks}text\n${text}\n${ticks}`;
}

/** The cells are Markdown already. */
export function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
