import { LIMITS } from '../../base/limits.js';
import type { Item, Label, StatementItem } from '../items.js';
import { glance, LINE_FEED, skipSpaces, startsAt } from '../lines.js';
import { verbAt } from '../scan/keywords.js';
import { type Opening, PLAIN } from '../scan/opening.js';
import { parsesAsItStands, scanStatement } from '../scan/statement.js';
import type { Block, Source } from '../source.js';
import { statementInArticle } from './article-statements.js';
import { commentAt, readDirective, startsComment } from './comments.js';
import { headingIn, stepNumberIn } from './headings.js';
import { errorInRemark, isOutput } from './output-lines.js';
import { embeddedSqlIn, isProse, looksLikeStatement } from './prose.js';

/** What is left of the marks round a statement, and of a doubled terminator. */
const LEFTOVERS = /(?:[;；`]|\*\*|<\/code>|[^\S\n])*/y;

export function readStatement(source: Source, at: number, line: string): Block | undefined {
  if (line.startsWith(';')) return readStatements(source, at);
  if (!verbAt(source.text, at) || /^create table:/i.test(line)) return undefined;
  return (isProse(line) ? parsesAsItStands(source, at) : isStatement(source, at))
    ? readStatements(source, at)
    : undefined;
}

export function readDoubtfulStatement(source: Source, at: number, line: string): Block | undefined {
  const starts = looksLikeStatement(line) && !headingIn(line, 'comment') && isStatement(source, at);
  return starts ? readStatements(source, at) : undefined;
}

export function isStatement(source: Source, at: number, opening: Opening = PLAIN): boolean {
  return !source.isArticle || statementInArticle(source, at, opening) !== undefined;
}

/** The statements that start on one line, and the remark that may follow them. */
export function readStatements(source: Source, from: number, opening: Opening = PLAIN, label?: Label): Block {
  const { text, order } = source;
  const items: StatementItem[] = [];
  let inner: number | undefined;
  let at = from;
  source.order = undefined;
  for (let more = true; more; ) {
    const scanned = (source.isArticle && statementInArticle(source, at, opening)) || scanStatement(source, at, opening);
    const { start, end, sql, vertical, comment, terminated, intact } = scanned;
    source.hasTerminators ||= terminated;
    if (sql) items.push({ kind: 'statement', start, end, sql, vertical, intact, label, trailing: undefined, order });
    inner = comment ?? inner;
    at = text.charCodeAt(end) !== LINE_FEED && startsAt(LEFTOVERS, text, end) ? LEFTOVERS.lastIndex : end;
    more =
      ++source.statements <= LIMITS.statements &&
      (terminated || opening.code) &&
      end > start &&
      startsAnother(text, at);
  }
  if (at < text.length && text.charCodeAt(at) !== LINE_FEED) return withRemark(source, at, items, inner);
  if (inner !== undefined) annotate(items, commentAt(source, inner).words);
  return { items, end: at };
}

function startsAnother(text: string, at: number): boolean {
  if (text.charCodeAt(at) === LINE_FEED) return false;
  return text.startsWith('/*!', at) || (verbAt(text, at) !== undefined && !isProse(glance(text, at)));
}

function withRemark(source: Source, at: number, statements: StatementItem[], inner: number | undefined): Block {
  const { text } = source;
  const directive = readDirective(source, at);
  if (directive) return withDirective(statements, directive);
  const { words, start, end } = commentAt(source, at);
  // In `/* T1 */ BEGIN; /* T2 */ BEGIN;` the second comment belongs to what follows it.
  if (verbAt(text, skipSpaces(text, end))) return { items: statements, end: at };
  const isMoreText =
    !startsComment(text, at) && (embeddedSqlIn(words) >= 0 || looksLikeStatement(words) || isOutput(words));
  if (isMoreText) return { items: statements, end: at };
  if (inner !== undefined) annotate(statements, commentAt(source, inner).words);
  annotate(statements, words);
  const result = errorInRemark(words);
  if (!result) return { items: statements, end };
  return { items: [...statements, { kind: 'output', start, end, result, inComment: startsComment(text, at) }], end };
}

/** On a statement's own line, these directives can only mean that statement. */
function withDirective(statements: Item[], { items, end }: Block): Block {
  const [directive] = items;
  const meansThese = directive?.kind === 'directive' && ['index', 'ignore', 'session'].includes(directive.name);
  return { items: meansThese ? [...items, ...statements] : [...statements, ...items], end };
}

function annotate(statements: StatementItem[], remark: string): void {
  const trailing = headingIn(remark, 'comment');
  const order = stepNumberIn(remark);
  for (const statement of statements) {
    statement.trailing = trailing ?? statement.trailing;
    statement.order = order ?? statement.order;
  }
}
