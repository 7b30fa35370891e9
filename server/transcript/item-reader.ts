import { LIMITS, limitMessage } from '../base/limits.js';
import { readClientCommand } from './forms/client-commands.js';
import { readOutput, withoutColours } from './forms/client-output.js';
import { readSessionTable } from './forms/columns.js';
import { readComment, readDirective } from './forms/comments.js';
import { readEngineStatus } from './forms/engine-status.js';
import { readLogEntry } from './forms/general-log.js';
import { readFence, withoutQuoteMarks } from './forms/markdown.js';
import { readTestCommand } from './forms/mysql-test.js';
import { readPrefixed } from './forms/prefixed-lines.js';
import { readProse } from './forms/sentences.js';
import { readDoubtfulStatement, readStatement, readStatements } from './forms/statements.js';
import { type Item, problemItem } from './items.js';
import { glance, hasMoreLines, lineEnd, skipBlanks, startsAt } from './lines.js';
import { type Block, type Form, Source } from './source.js';

/** The first form that takes a line has it. What none takes is prose. */
const CELL_FORMS: Form[] = [
  readComment,
  readFence,
  readLogEntry,
  readOutput,
  readPrefixed,
  readClientCommand,
  readDoubtfulStatement,
];
const DOCUMENT_FORMS: Form[] = [
  readEngineStatus,
  readTestCommand,
  (source, at, line) => readSessionTable(source, at, line, (cells) => readWith(CELL_FORMS, cells)),
  ...CELL_FORMS,
];

/** Statements that no sentence starts like. Nearly all of a dump's take this short way. */
const SURELY_SQL = /insert into [`\w.]+ ?(?:values|\()|(?:begin|commit|rollback);|select \*/iy;

/** Cuts a text in any form, or mix of forms, into statements, headings, directives and pasted output. */
export function readItems(text: string, isArticle = false): Item[] {
  if (hasMoreLines(text, LIMITS.lines))
    return [problemItem({ start: 0, end: 0 }, 'limit', 'error', limitMessage('lines'))];
  return readWith(DOCUMENT_FORMS, withoutQuoteMarks(withoutColours(text)), isArticle);
}

function readWith(forms: Form[], text: string, isArticle = false): Item[] {
  const source = new Source(text, forms === CELL_FORMS, isArticle);
  const items: Item[] = [];
  for (let at = skipBlanks(text, 0); at < text.length; ) {
    const isSure = !isArticle && startsAt(SURELY_SQL, text, at);
    const block = isSure ? readStatements(source, at) : readBlock(forms, source, at);
    for (const item of block.items) items.push(item);
    if (source.statements > LIMITS.statements)
      return [problemItem(source.restOfLine(at), 'limit', 'error', limitMessage('statements'))];
    at = skipBlanks(text, block.end > at ? block.end : lineEnd(text, at));
  }
  return items;
}

function readBlock(forms: Form[], source: Source, at: number): Block {
  const directive = readDirective(source, at);
  if (directive) return directive;
  const line = glance(source.text, at);
  let block = readStatement(source, at, line);
  for (const form of forms) block ??= form(source, at, line);
  return block ?? readProse(source, at, line);
}
