import type { Hover, Position } from 'vscode-languageserver';
import { deadlockDetails, explainDeadlock } from '../advice/explain/deadlock.js';
import type { LockExplanation } from '../advice/explain/lock.js';
import { sqlOfStep, stepsOf, stepText } from '../advice/explain/programs.js';
import { explainStatement, outcomeText } from '../advice/explain/statement.js';
import { aftermathOf } from '../advice/explain/steps.js';
import type { Finding } from '../advice/finding.js';
import { capitalize, count, shorten, unique } from '../advice/wording/words.js';
import type { Execution, Outcome } from '../engine/index.js';
import { SHOW_TIMELINE_COMMAND } from '../protocol/index.js';
import { type AnalyzedDocument, executionAt, rangeOf, touches } from './analyzed.js';
import type { Client } from './client.js';
import { briefOf, sentencesOf } from './finding-text.js';
import { type Markup, markupFor } from './markup.js';
import { answerOf, type Case, caseOf } from './timeline/answer.js';
import { sourceOf } from './timeline/source.js';

const LOCKS_EXPLAINED = 3;
const LOCKS_NAMED = 10;
const MOST_ROWS = 20;
const LONGEST_CELL = 80;

/** One hover's means of writing. */
interface Writer extends Markup {
  analyzed: AnalyzedDocument;
  client: Client;
  /** Those sentences of the texts that have not been said yet, with their line numbers as links. */
  say(...texts: (string | undefined)[]): string;
}

/** What is wrong and what to do come first, then the locks, then how the statement ran. */
export function hover(analyzed: AnalyzedDocument, position: Position, client: Client): Hover | null {
  const execution = executionAt(analyzed, position);
  const offset = analyzed.document.offsetAt(position);
  const findings = analyzed.findings.filter(
    ({ span }) => touches(span, { start: offset, end: offset }) || span.start === execution?.entry.span.start,
  );
  // VS Code puts the diagnostics under the pointer at the top of the same hover.
  const shown = client.extension ? findings.filter(({ span }) => span.start <= offset && offset < span.end) : [];
  const writer = writerFor(analyzed, client, shown);
  const sections = [
    ...findings.map((finding) => findingSection(finding, writer)),
    ...(execution ? statementSections(execution, findings, writer) : []),
  ];
  const value = sections
    .map((paragraphs) => paragraphs.filter((paragraph) => paragraph !== '').join('\n\n'))
    .filter((section) => section !== '')
    .join(`\n\n${writer.rule}\n\n`);
  const span = execution?.entry.span ?? findings[0]?.span;
  return span && value ? { contents: { kind: writer.kind, value }, range: rangeOf(analyzed.document, span) } : null;
}

function writerFor(analyzed: AnalyzedDocument, client: Client, shown: Finding[]): Writer {
  const markup = markupFor(client, analyzed.document.uri);
  const said = new Set(shown.flatMap((finding) => sentencesOf(briefOf(finding).replace(/^\(Uncertain\) /, ''))));
  const say: Writer['say'] = (...texts) => {
    const fresh = unique(texts.flatMap((text) => (text ? sentencesOf(text) : []))).filter((one) => !said.has(one));
    for (const sentence of fresh) said.add(sentence);
    return markup.prose(fresh.join(' '));
  };
  return { ...markup, analyzed, client, say };
}

function findingSection(finding: Finding, writer: Writer): string[] {
  const deadlock = finding.cause && caseOf(sourceOf(writer.analyzed), finding);
  if (deadlock) return deadlockSection(finding, deadlock, writer);
  const fixes = (finding.fixes ?? []).map(({ title, caveat }) => fixItem(title, caveat, writer));
  return [writer.say(finding.message), fixes.join('\n')];
}

/** The extension shows a fix's caveat before it applies it. Another editor's menu has room only for the title. */
function fixItem(title: string, caveat: string | undefined, { client, strong, prose }: Writer, kind = 'Fix'): string {
  return `- ${strong(`${kind}:`)} ${prose(`${title}. ${client.extension ? '' : (caveat ?? '')}`)}`;
}

function deadlockSection(finding: Finding, found: Case, writer: Writer): string[] {
  const { analyzed, client, say, strong, command } = writer;
  const source = sourceOf(analyzed);
  const { cause, note, remedies } = answerOf(source, found);
  const checked = remedies.filter((remedy) => remedy.checked);
  const items = (checked.length > 0 ? checked : remedies).map(({ title, caveat, checked: isFix, change, sample }) =>
    isFix || change || sample
      ? fixItem(title, caveat, writer, isFix ? 'Fix' : 'Advice')
      : `- ${strong(`${title}:`)} ${say(caveat)}`,
  );
  const witness = source.search?.witnessed.indexOf(finding) ?? -1;
  const params = { uri: analyzed.document.uri, ...(witness >= 0 && { witness }) };
  const label = checked.length > 0 ? 'Preview and apply in the timeline' : 'Step through it in the timeline';
  // The timeline draws the cycle and its order. Without one, the hover has to tell them.
  const drawn = deadlockDetails(explainDeadlock(found.trace, found.deadlock));
  const [summary, ...details] = finding.message.split('\n');
  const others = details.filter((line) => !drawn.includes(line) && !(client.extension && line.startsWith('Order:')));
  return [
    say(summary),
    `${strong('Why:')} ${say(cause)}`,
    say(note),
    items.join('\n'),
    command(label, SHOW_TIMELINE_COMMAND, params),
    say(...others),
  ];
}

function statementSections(execution: Execution, findings: Finding[], writer: Writer): string[][] {
  const { analyzed, client, say, strong, text } = writer;
  const { trace } = analyzed.analysis;
  const { notes, waits, locks } = explainStatement(trace, execution);
  const { deadlocks } = aftermathOf(trace, execution);
  const isVictim = findings.some(({ code }) => code === 'deadlock');
  const outcome = isVictim || execution.outcome.status === 'waiting' ? '' : say(outcomeText(execution));
  // A victim's last request is told as its wait.
  const notable = locks.filter(
    ({ routine, locks: [lock] }) => !routine && !(isVictim && lock?.grantedAt === undefined),
  );
  const more = notable.length - LOCKS_NAMED;
  const untold = isVictim && deadlocks.length > 0 ? notes.filter((note) => !note.startsWith('Deadlock:')) : notes;
  return [
    [
      say(...waits),
      ...notable.slice(0, LOCKS_EXPLAINED).map((lock) => describeLock(lock, writer)),
      notable
        .slice(LOCKS_EXPLAINED, LOCKS_NAMED)
        .map((lock) => `- ${[nameLock(lock, writer), describeOrigin(lock, writer)].filter(Boolean).join('. ')}`)
        .join('\n'),
      more > 0 ? text(`And ${count(more, 'more group')} of locks.`) : '',
      say(...notable.slice(0, LOCKS_EXPLAINED).map(({ released }) => released.replace(/^It is (\w)/, heldStart))),
    ],
    [
      [outcome && `${strong(`${execution.session}:`)} ${outcome}`, say(...untold)].join(' ').trim(),
      client.extension ? '' : describeRoutine(locks, writer),
      ...describeRows(execution.outcome, writer),
    ],
  ];
}

/** `It is held until…` as `Held until…`, which can stand under several locks. */
function heldStart(_: string, letter: string): string {
  return letter.toUpperCase();
}

function nameLock(lock: LockExplanation, { text, strong, code }: Markup): string {
  const where = lock.interval ? `${code(lock.interval)} in ${text(lock.place)}` : text(lock.place);
  return `${strong(capitalize(lock.name))} (${code(lock.spelling)}) on ${where}`;
}

function describeLock(lock: LockExplanation, writer: Writer): string {
  const facts = [describeOrigin(lock, writer), writer.say(lock.why), writer.say(lock.stops)].filter(
    (fact) => fact !== '',
  );
  return [`${nameLock(lock, writer)}: ${writer.text(lock.covers)}.`, ...facts.map((fact) => `- ${fact}`)].join('\n');
}

/** The statement in a trigger, routine or view that took it, and how it was reached. */
function describeOrigin({ locks: [lock] }: LockExplanation, { analyzed, prose, code }: Writer): string {
  if (!lock?.within) return '';
  const path = stepsOf(lock).map((step) => stepText(analyzed.analysis.trace, step));
  return `${prose(`In ${path.reverse().join(', from ')}:`)} ${code(shorten(sqlOfStep(lock.within), LONGEST_CELL))}`;
}

function describeRoutine(locks: LockExplanation[], { text, code }: Markup): string {
  const routine = locks.filter((lock) => lock.routine).map((lock) => `${code(lock.spelling)} on ${text(lock.place)}`);
  return routine.length > 0 ? `Routine table-level locks, which stop no reads or writes: ${routine.join(', ')}.` : '';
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
