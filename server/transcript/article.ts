/** Reads a text that has prose or program code in it for its SQL alone. */
import { roleOf } from './assemble/set-up.js';
import { itemsOfCode } from './code/functions.js';
import { statementsInCode } from './code/statements.js';
import { startsComment } from './forms/comments.js';
import { readItems } from './item-reader.js';
import type { Item, StatementItem } from './items.js';
import { glance } from './lines.js';
import { readQueryLog } from './log-formats/items.js';
import type { Span } from './model.js';
import { CONTROL_VERBS, verbAt } from './scan/keywords.js';
import { hasSqlShape, isValidSql } from './scan/validity.js';

export interface Reading {
  items: Item[];
  medium: 'sql' | 'article' | 'code';
  /** An article's sentences and titles. */
  prose: Span[];
  queryLog?: string;
}

/** A longer text is a dump or a log with a stray line, and is not worth parsing twice. */
const LONGEST_ARTICLE = 1 << 20;
/** Other databases build statements in strings too. */
const STORED_PROGRAM = /^[ \t]*(?:create\s+(?:or\s+replace\s+)?(?:function|procedure|package)|declare\b|do \$)/im;
const FENCE = /^ {0,3}(?:```|~~~)/m;
/** A line that ends in a brace, with the rest of the block. SQL has braces only inside literals. */
const BLOCK_START =
  /^(?![ \t]*(?:--|#|if \(\$|while \(\$|if \(`))[^\n'"]{0,300}[\w)>:](?:[ \t\r]{0,9}\n)?[ \t]{0,80}\{[ \t]*(?:\/\/.*)?\r?$/gm;
const INDENTED_BLOCK = /^([ \t]*)(?:async )?def \w+.*\n(?:\1[ \t]+.*(?:\n|$)|[ \t\r]*\n)*(?:\1end\b)?/gm;

export function readDocument(text: string): Reading {
  const log = readQueryLog(text);
  const reading: Reading = log?.items ? { items: log.items, medium: 'sql', prose: [] } : readMixed(text);
  return log ? { ...reading, queryLog: log.format } : reading;
}

function readMixed(text: string): Reading {
  const items = readItems(text);
  const asSql: Reading = { items, medium: 'sql', prose: [] };
  if (text.length > LONGEST_ARTICLE || !items.some(isForeign)) return asSql;
  const isDeclared = items.some((item) => item.kind === 'directive' && item.name === 'session');
  const isFenced = FENCE.test(text);
  // Code that was copied from a web page is indented and spaced with these.
  const code = text.replaceAll('\u00a0', ' ');
  const blocks = items.some((item) => item.kind === 'harness') ? [] : blocksIn(code, items);
  const sentences = items.filter(
    (item) =>
      item.kind === 'prose' && /[.:]/.test(text.charAt(item.end - 1)) && /\S \S+ \S/.test(glance(text, item.start)),
  );
  if (isDeclared && !isFenced && blocks.length === 0 && sentences.length < 2) return asSql;

  const strings = (STORED_PROGRAM.test(text) ? [] : statementsInCode(code)).filter(
    (string) => !isInsideSql(string, items),
  );
  const hasProse = isFenced || blocks.length > 0 || items.some(isProse);
  if (strings.length === 0 && !hasProse) return asSql;
  const outside = withoutLoneWords(readItems(blanked(text, [...blocks, ...strings]), true));
  const isSentence = (item: Item): boolean =>
    item.kind === 'prose' || (item.kind === 'heading' && !item.isPrefix && !startsComment(text, item.start));
  if (strings.length === 0 || outside.some(isStep))
    return { items: outside, medium: 'article', prose: outside.filter(isSentence) };
  return { items: [...outside.filter(isSetUp), ...itemsOfCode(code, strings)], medium: 'code', prose: [] };
}

function isProse(item: Item): boolean {
  return item.kind === 'prose' || (item.kind === 'heading' && item.label.strength === 'narrated');
}

function isForeign(item: Item): boolean {
  if (item.kind === 'statement') return verbAt(item.sql, 0) === undefined && !/^[(/]/.test(item.sql);
  return isProse(item) || (item.kind === 'problem' && item.code === 'unreadable');
}

/** As in `PREPARE s FROM 'SELECT ...'`. */
function isInsideSql(inner: Span, items: Item[]): boolean {
  return items.some(
    (item) => item.kind === 'statement' && item.start < inner.start && inner.start < item.end && isValidSql(item.sql),
  );
}

function isStep(item: Item): boolean {
  if (item.kind === 'directive') return item.name === 'session';
  return (
    item.kind === 'statement' && (item.label !== undefined || (roleOf(item.sql) === 'acts' && hasSqlShape(item.sql)))
  );
}

function isSetUp(item: Item): boolean {
  if (item.kind === 'statement') return ['creates', 'defines', 'loads'].includes(roleOf(item.sql));
  return item.kind === 'definition' || item.kind === 'directive';
}

function blocksIn(text: string, items: Item[]): Span[] {
  const blocks: Span[] = [...text.matchAll(INDENTED_BLOCK)].map(({ 0: block, index }) => ({
    start: index,
    end: index + block.length,
  }));
  let end = 0;
  for (const { 0: header, index } of text.matchAll(BLOCK_START)) {
    if (index < end) continue;
    const brace = index + header.lastIndexOf('{');
    if (isInsideSql({ start: brace, end: brace }, items)) continue;
    end = blockEnd(text, brace);
    blocks.push({ start: index, end });
  }
  return blocks;
}

/** Authors cut code short, so a block that is never closed ends at a fence or at the first blank line. */
function blockEnd(text: string, brace: number): number {
  const rest = text.slice(brace, brace + 20_000);
  let depth = 0;
  for (const { 0: sign, index } of rest.matchAll(/"[^"\n]*"|'[^'\n]*'|[{}]|\n```/g)) {
    if (sign === '\n```') return brace + index;
    depth += Number(sign === '{') - Number(sign === '}');
    if (depth === 0) return brace + index + rest.slice(index).search(/\n|$/);
  }
  return brace + rest.search(/\n\s*\n|$/);
}

/** Offsets and lines stay as they are. */
function blanked(text: string, spans: Span[]): string {
  let result = '';
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    if (end <= result.length) continue;
    result += text.slice(result.length, start);
    result += text.slice(result.length, end).replace(/[^\n]/g, ' ');
  }
  return result + text.slice(result.length);
}

/** "Rollback" with prose on both sides is a heading, and so is the word that a wrapped sentence leaves on a line. */
function withoutLoneWords(items: Item[]): Item[] {
  const isBare = ({ sql, start, end, label }: StatementItem): boolean =>
    !label && end - start === sql.length && CONTROL_VERBS.has(sql.toLowerCase());
  const isText = (item: Item | undefined): boolean => item === undefined || item.kind === 'prose';
  const usesTerminators = items.some((item) => item.kind === 'statement' && item.intact);
  return items.map((item, at) => {
    if (item.kind !== 'statement' || !isBare(item) || !isText(items[at + 1])) return item;
    const isTitle = /^[A-Z][a-z]/.test(item.sql) && usesTerminators;
    return isTitle || (usesTerminators && isText(items[at - 1]))
      ? { kind: 'prose', start: item.start, end: item.end }
      : item;
  });
}
