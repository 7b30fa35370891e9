import type { MarkupContent } from 'vscode-languageserver';
import { GO_TO_LINE_COMMAND, splitAtLines } from '../protocol/index.js';
import { visible } from './visible.js';

/** Writes a hover. Each function takes plain text, and it stays text. */
export interface Markup {
  kind: MarkupContent['kind'];
  rule: string;
  text(plain: string): string;
  /** As `text`, with each line number a link if the editor can follow one. */
  prose(plain: string): string;
  /** A link that runs one of the extension's commands; empty in another editor. */
  command(label: string, command: string, ...args: unknown[]): string;
  strong(plain: string): string;
  code(plain: string): string;
  block(plain: string): string;
  table(columns: string[], rows: string[][]): string;
}

const oneLine = (plain: string): string => visible(plain.replace(/\s+/g, ' ').trim());

/** The last three alternatives keep an address from turning into a link. */
const SPECIAL = /[\\`*_[\]<>&|~#$!@]|^[-+=]|(?<=^\d{1,9})[.)](?= )|:(?=\/\/)|(?<=www)\.|(?<=mailto|xmpp):/gi;
const escaped = (plain: string): string => oneLine(plain).replace(SPECIAL, '\\$&');

/** More backticks than any run inside the text, so that the text cannot close them. */
export function fence(plain: string, least: number): string {
  const longest = (plain.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

const MARKDOWN: Markup = {
  kind: 'markdown',
  rule: '---',
  text: escaped,
  prose: escaped,
  command: () => '',
  strong: (plain) => `**${escaped(plain)}**`,
  code(plain) {
    const ticks = fence(plain, 1);
    const padding = ticks.length > 1 ? ' ' : '';
    return `${ticks}${padding}${visible(plain.replace(/[\r\n]/g, ' '))}${padding}${ticks}`;
  },
  block: (plain) => `${fence(plain, 3)}text\n${visible(plain)}\n${fence(plain, 3)}`,
  table(columns, rows) {
    const line = (cells: string[]): string => `| ${cells.map(escaped).join(' | ')} |`;
    return [line(columns), `|${':--|'.repeat(columns.length)}`, ...rows.map(line)].join('\n');
  },
};

const PLAIN_TEXT: Markup = {
  kind: 'plaintext',
  rule: '---',
  text: oneLine,
  prose: oneLine,
  command: () => '',
  strong: oneLine,
  code: oneLine,
  block: visible,
  table: (columns, rows) => [columns, ...rows].map((cells) => cells.map(oneLine).join(' | ')).join('\n'),
};

/** A bracket left as it is would end a Markdown link early. */
export function commandUri(command: string, ...args: unknown[]): string {
  const query = encodeURIComponent(JSON.stringify(args).replaceAll('%', '\\u0025'));
  return `command:${command}?${query.replaceAll('(', '%28').replaceAll(')', '%29')}`;
}

/** `uri` is the document that line numbers refer to. */
export function markupFor({ markdown, extension }: { markdown: boolean; extension?: boolean }, uri?: string): Markup {
  if (!markdown) return PLAIN_TEXT;
  if (!extension || uri === undefined) return MARKDOWN;
  const link = (label: string, target: string, title: string): string => `[${escaped(label)}](${target} "${title}")`;
  return {
    ...MARKDOWN,
    command: (label, command, ...args) => link(label, commandUri(command, ...args), label),
    prose: (plain) =>
      splitAtLines(oneLine(plain))
        .map(({ text, line }) =>
          line === undefined
            ? text.replace(SPECIAL, '\\$&')
            : link(text, commandUri(GO_TO_LINE_COMMAND, uri, line), `Go to line ${line}`),
        )
        .join(''),
  };
}
