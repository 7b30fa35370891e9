/** Other ways to write a blocking ALTER TABLE. Each is offered only if the engine runs it without blocking writes. */
import type { Grammar } from '../../dialect/index.js';
import type { BlockingCause, Execution } from '../../engine/index.js';
import { type Token, tokenize } from '../../sql/index.js';
import { lineBreakOf } from '../../transcript/positions.js';
import { isBlocking } from '../explain/definition-change.js';
import type { Fix } from '../finding.js';
import { executionsOf, type Subject } from '../subject.js';
import { list, sentences } from '../wording/words.js';

interface Rewrite {
  /** Absent where it may help whatever the cause. */
  cause?: BlockingCause;
  title: string;
  caveat?: string;
  /** The statements to run in place of one. */
  apply(sql: string, tokens: Token[]): string[];
}

const REWRITES: Rewrite[] = [
  { cause: 'asked', title: 'leave out ALGORITHM and LOCK', apply: (sql, tokens) => [withoutClauses(sql, tokens)] },
  {
    cause: 'stored-column',
    title: 'make the column VIRTUAL',
    caveat: 'It is then computed whenever it is read. It can still be indexed, but cannot be a foreign key.',
    apply: (sql, tokens) => [
      tokens.reduceRight(
        (text, token) => (token.keyword === 'STORED' ? replaced(text, token, token, 'VIRTUAL') : text),
        sql,
      ),
    ],
  },
  {
    cause: 'foreign-key',
    title: 'add the foreign key with foreign_key_checks off',
    caveat: 'The rows that exist are then not checked: look for orphans with a SELECT first.',
    apply: (sql) => ['SET foreign_key_checks = 0', sql, 'SET foreign_key_checks = 1'],
  },
  {
    title: 'make each change in a statement of its own',
    caveat: 'If one fails, those before it stay.',
    apply: oneByOne,
  },
];

export function saferForms(subject: Subject, execution: Execution): Fix[] {
  const { entry, change } = execution;
  const written = subject.text.slice(entry.span.start, entry.span.end);
  if (entry.kind !== 'statement' || !change || !written.startsWith(entry.sql)) return [];
  const fitting = REWRITES.filter(({ cause }) => !cause || change.blockers.some((blocker) => blocker.cause === cause));
  for (let count = 1; count <= fitting.length; count++) {
    const rewrites = fitting.slice(0, count);
    const statements = rewritten(entry.sql, rewrites, subject.trace.dialect.grammar);
    if (!runsOnline(subject, execution, statements)) continue;
    const title = list(rewrites.map((rewrite) => rewrite.title)).replace(/^./, (letter) => letter.toUpperCase());
    const span = { start: entry.span.start, end: entry.span.start + entry.sql.length };
    const caveat = sentences(...rewrites.map((rewrite) => rewrite.caveat)) || undefined;
    return [{ title, caveat, edits: [{ span, text: statements.join(`;${lineBreakOf(subject.text)}`) }] }];
  }
  return [];
}

function rewritten(sql: string, rewrites: Rewrite[], grammar: Grammar): string[] {
  return rewrites.reduce(
    (statements, { apply }) =>
      statements.flatMap((each) => (/^SET /.test(each) ? each : apply(each, tokenize(each, grammar)))),
    [sql],
  );
}

function runsOnline({ transcript, replay }: Subject, { entry }: Execution, statements: string[]): boolean {
  if (!replay || entry.kind !== 'statement') return false;
  const before = transcript.script.filter(({ span }) => span.start < entry.span.start);
  const trace = replay({ ...transcript, script: [...before, ...statements.map((sql) => ({ ...entry, sql }))] });
  return executionsOf(trace)
    .slice(before.length)
    .every(({ outcome, change }) => outcome.status === 'ok' && !(change && isBlocking(change)));
}

function replaced(sql: string, first: Token, last: Token, text: string): string {
  return sql.slice(0, first.start) + text + sql.slice(last.end);
}

function withoutClauses(sql: string, tokens: Token[]): string {
  let text = sql;
  for (let at = tokens.length - 1; at > 0; at--) {
    const value = tokens[at + (tokens[at + 1]?.keyword === '=' ? 2 : 1)];
    const [before, option] = [tokens[at - 1], tokens[at]] as [Token, Token];
    if (
      !/^(ALGORITHM|LOCK)$/.test(option.keyword) ||
      !value ||
      !/^(COPY|INPLACE|DEFAULT|SHARED|EXCLUSIVE)$/.test(value.keyword)
    )
      continue;
    const rest = text.slice(value.end);
    text =
      before.keyword === ','
        ? text.slice(0, before.start) + rest
        : text.slice(0, before.end) + rest.replace(/^\s*,/, '');
  }
  return text;
}

function oneByOne(sql: string, tokens: Token[]): string[] {
  const first = tokens[tokens[3]?.keyword === '.' ? 5 : 3];
  if (tokens[0]?.keyword !== 'ALTER' || !first) return [sql];
  const parts: string[] = [];
  let [depth, start] = [0, first.start];
  for (const token of tokens) {
    depth += Number(token.keyword === '(') - Number(token.keyword === ')');
    if (token.keyword !== ',' || depth > 0) continue;
    parts.push(sql.slice(start, token.start));
    start = token.end;
  }
  // A comment that ends a part would swallow the semicolon after it.
  const all = [...parts, sql.slice(start)].map((part) => part.trim());
  return all.some((part) => /(--\s|#)[^\n]*$/.test(part))
    ? [sql]
    : all.map((part) => `${sql.slice(0, first.start).trimEnd()} ${part}`);
}
