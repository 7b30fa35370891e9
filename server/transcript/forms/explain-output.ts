import { lineEnd, skipBlanks } from '../lines.js';
import type { Block, Source } from '../source.js';
import { RULE, rowCountIn } from './output-lines.js';

/** What a client prints before the one cell of an EXPLAIN: a box's head, or the banner of `\G`. */
const HEAD = /\+-+\+\s+\|\s*EXPLAIN\s*\|\s+\+-+\+\s+\|\s*|\*+ 1\. row \*+\s+EXPLAIN:\s*/y;
/** A plan that was copied without them. */
const BARE = /-> [A-Z][^\n]*\((?:cost|actual time|rows)=|\{\s*"query(?:_block)?":/y;
const TREE_LINE = /^(?:-> |Select #)/;

/** A plan as a tree or as JSON. It is one cell of many lines, and a tree's lines look like a client's prompts. */
export function readExplainOutput(source: Source, start: number): Block | undefined {
  const { text } = source;
  HEAD.lastIndex = start;
  BARE.lastIndex = start;
  const from = HEAD.test(text) ? HEAD.lastIndex : BARE.test(text) ? start : undefined;
  if (from === undefined) return undefined;
  const to = text[from] === '{' ? endOfJson(text, from) : endOfTree(source, from);
  let end = lineEnd(text, to);
  const isFooter = (line: string): boolean => line === '|' || RULE.test(line) || rowCountIn(line) !== undefined;
  for (let line = source.lineFrom(end); isFooter(line.seen); line = source.lineFrom(end)) end = line.end;
  const result = { status: 'rows' as const, columns: ['EXPLAIN'], rows: [[text.slice(from, to)]] };
  return { items: [{ kind: 'output', start, end, result }], end };
}

function endOfTree(source: Source, start: number): number {
  let end = lineEnd(source.text, start);
  while (TREE_LINE.test(source.lineFrom(end).text)) end = lineEnd(source.text, skipBlanks(source.text, end));
  return end;
}

/** Past the brace that closes the first. A plan that was cut short ends at the first line that JSON cannot have. */
function endOfJson(text: string, start: number): number {
  const parts = /"(?:[^"\\\n]|\\.)*"|[{}]|\n(?=[^\s"{}[\]])/g;
  parts.lastIndex = start;
  let depth = 0;
  for (let part = parts.exec(text); part; part = parts.exec(text)) {
    depth += part[0] === '{' ? 1 : part[0] === '}' ? -1 : 0;
    if (part[0] === '\n') return part.index;
    if (depth === 0) return parts.lastIndex;
  }
  return text.length;
}
