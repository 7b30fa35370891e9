import type { Hover, Position } from 'vscode-languageserver';
import type { LockExplanation } from '../advice/explain/lock.js';
import { explainStatement } from '../advice/explain/statement.js';
import type { Finding } from '../advice/finding.js';
import type { Outcome } from '../engine/index.js';
import { type AnalyzedDocument, executionAt, rangeOf } from './analyzed.js';
import type { Client } from './client.js';
import { type Markup, markupFor } from './markup.js';

const MOST_LOCKS = 12;
const MOST_ROWS = 20;
const LONGEST_CELL = 80;

export function hover(analyzed: AnalyzedDocument, position: Position, client: Client): Hover | null {
  const execution = executionAt(analyzed, position);
  if (!execution) return null;
  const markup = markupFor(client);
  const { outcome, waits, notes, locks } = explainStatement(analyzed.analysis.trace, execution);
  const findings = analyzed.findings.filter(({ span }) => span.start === execution.entry.span.start);
  // VS Code puts a statement's diagnostics at the top of the same hover.
  const untold = waits.filter((wait) => !(client.extension && findings.some(({ message }) => message.includes(wait))));
  const notable = locks.filter(({ routine }) => !routine);
  const hidden = notable.length - MOST_LOCKS;
  const sections = [
    [`${markup.strong(`Session ${execution.session}:`)} ${markup.text(outcome)}`, ...untold.map(markup.text)],
    describeFixes(findings, markup),
    notable.slice(0, MOST_LOCKS).map((lock) => describeLock(lock, markup)),
    hidden > 0 ? [markup.text(`And ${hidden} more. The timeline lists them all.`)] : [],
    [...notes.map(markup.text), ...describeRoutine(locks, markup)],
    describeRows(execution.outcome, markup),
  ];
  const value = sections
    .filter((paragraphs) => paragraphs.length > 0)
    .map((paragraphs) => paragraphs.join('\n\n'))
    .join(`\n\n${markup.rule}\n\n`);
  return { contents: { kind: markup.kind, value }, range: rangeOf(analyzed.document, execution.entry.span) };
}

/** The light bulb has room only for a fix's title, so its side effects are told here. */
function describeFixes(findings: Finding[], { text, strong }: Markup): string[] {
  const fixes = findings.flatMap((finding) => finding.fixes ?? []);
  const items = new Set(fixes.map(({ title, caveat = '' }) => `- ${strong(`${title}.`)} ${text(caveat)}`));
  return items.size > 0 ? [['Quick fixes:', ...items].join('\n')] : [];
}

function describeLock(lock: LockExplanation, { text, strong, code }: Markup): string {
  const name = lock.name.charAt(0).toUpperCase() + lock.name.slice(1);
  const where = lock.interval ? `${code(lock.interval)} in ${text(lock.place)}` : text(lock.place);
  const spelling = [lock.spelling, lock.data].filter((part) => part !== '').map(code);
  const facts: [string, string][] = [
    ['Covers', text(lock.covers)],
    ['Why', text(lock.why)],
    ['Stops', text(lock.stops)],
    ['How long', text(lock.released)],
    ['MySQL calls it', spelling.join(' on ')],
  ];
  const items = facts.filter(([, fact]) => fact !== '').map(([label, fact]) => `- ${strong(`${label}:`)} ${fact}`);
  return [`${strong(name)} on ${where}`, ...items].join('\n');
}

function describeRoutine(locks: LockExplanation[], { text, code }: Markup): string[] {
  const routine = locks.filter((lock) => lock.routine).map((lock) => `${code(lock.spelling)} on ${text(lock.place)}`);
  return routine.length > 0 ? [`Routine table-level locks, which stop no reads or writes: ${routine.join(', ')}.`] : [];
}

function describeRows(outcome: Outcome, markup: Markup): string[] {
  if (!('rows' in outcome) || outcome.rows.length === 0) return [];
  const { columns, rows } = outcome;
  // SHOW CREATE TABLE and SHOW ENGINE INNODB STATUS answer with one row, whose last cell is a page of text.
  const page = rows.length === 1 ? rows[0]?.at(-1) : undefined;
  if (page?.includes('\n')) return [markup.block(page.trim())];
  const cell = (value: string | null): string =>
    value !== null && value.length > LONGEST_CELL ? `${value.slice(0, LONGEST_CELL)}…` : (value ?? 'NULL');
  const shown = rows.slice(0, MOST_ROWS).map((row) => row.map(cell));
  const more = rows.length > MOST_ROWS ? [markup.text(`And ${rows.length - MOST_ROWS} more rows.`)] : [];
  return [markup.table(columns, shown), ...more];
}
