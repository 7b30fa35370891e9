import type { Hover, Position } from 'vscode-languageserver';
import { CAUSES } from '../../advice/causes.js';
import { capitalize, list, sentences } from '../../advice/wording/words.js';
import { decodeRecord } from '../../deadlock-log/decode.js';
import type { Explanation } from '../../deadlock-log/explain.js';
import { coverText, fieldText, lockName, meaningOf, placeOf, recordText } from '../../deadlock-log/lock-words.js';
import type { LoggedLock, LoggedRecord, LoggedTransaction } from '../../deadlock-log/model.js';
import { modeTextOf, sessionOf } from '../../deadlock-log/relations.js';
import { type LogVerdict, verdictTitle } from '../../deadlock-log/verdict.js';
import type { Span } from '../../transcript/index.js';
import type { Client } from '../client.js';
import { type Markup, markupFor } from '../markup.js';
import type { LogDocument } from './log-document.js';

const MAX_FIELDS = 40;

/** A record's values, a lock's meaning, or on any other line of a report the whole deadlock. */
export function logHover(log: LogDocument, position: Position, client: Client): Hover | null {
  const { document } = log;
  const offset = document.offsetAt(position);
  const line = {
    start: document.offsetAt({ ...position, character: 0 }),
    end: document.offsetAt({ line: position.line + 1, character: 0 }),
  };
  const [deadlock] = [
    ...log.within({ start: offset, end: offset }),
    ...log.within({ start: line.start, end: line.end - 1 }),
  ];
  if (!deadlock) return null;
  // A part of a report counts from the start of its line, unless others share that line.
  const holds = ({ start, end }: Span): boolean =>
    offset <= end && (offset >= start || (start < line.end && start - line.start < 8));
  const explanation = log.explanationOf(deadlock);
  const markup = markupFor(client);
  const paragraphs =
    partAt(holds, explanation, log, markup) ?? deadlockHover(explanation, log.verdictOf(deadlock), markup);
  return { contents: { kind: markup.kind, value: paragraphs.join('\n\n') } };
}

function partAt(
  holds: (span: Span) => boolean,
  explanation: Explanation,
  log: LogDocument,
  markup: Markup,
): string[] | undefined {
  for (const transaction of explanation.deadlock.transactions) {
    for (const lock of [...transaction.holds, ...(transaction.waitsFor ? [transaction.waitsFor] : [])]) {
      if (holds(lock.span)) return lockHover(lock, transaction, explanation, markup);
      const record = lock.records.find(({ span, fields }) =>
        holds({ start: span.start, end: fields.at(-1)?.span.end ?? span.end }),
      );
      if (record) return recordHover(record, lock, explanation, log, markup);
    }
  }
  return undefined;
}

function lockHover(
  lock: LoggedLock,
  owner: LoggedTransaction,
  { tables, waits }: Explanation,
  markup: Markup,
): string[] {
  const { text, strong, code } = markup;
  const related = waits.filter(({ wait }) => wait.wants === lock || wait.behind === lock);
  return [
    `${strong(`${sessionOf(owner)} ${lock.waiting ? 'waits for' : 'holds'}: ${lockName(lock)}`)} ${text(`in ${placeOf(lock)}`)} ${code(modeTextOf(lock))}`,
    text(`It covers ${coverText(lock, tables)}. ${meaningOf(lock)}`),
    ...related.map((each) => text(each.shown ? each.text : `Inferred: ${each.text}`)),
  ];
}

function recordHover(
  logged: LoggedRecord,
  lock: LoggedLock,
  { tables }: Explanation,
  log: LogDocument,
  markup: Markup,
): string[] {
  const { text, strong } = markup;
  const record = decodeRecord(logged, lock, tables);
  const title = strong(`${capitalize(recordText(record))} in ${placeOf(lock)}`);
  if (logged.supremum) {
    return [
      title,
      text('The supremum is no row. It stands after the last record of a page, so a lock on it covers the gap there.'),
    ];
  }
  const rows = record.fields.slice(0, MAX_FIELDS).map((field) => {
    const note = field.guessed
      ? 'a guess'
      : field.cut
        ? `the start of ${field.logged.totalLength} bytes`
        : (field.column?.type.sql ?? '');
    return [field.name ?? `field ${field.logged.position}`, fieldText(field), note];
  });
  const source = tables(lock.table)
    ? `${record.misfit ? 'It does not wholly fit' : 'Decoded with'} the definition in ${list(log.schemaNames)}.`
    : `These are guesses. To decode them, paste the output of SHOW CREATE TABLE ${lock.table} below the log.`;
  return [
    title,
    ...(rows.length > 0 ? [markup.table(['Column', 'Value', 'Type'], rows), text(source)] : []),
    ...(logged.deleteMarked
      ? [
          text(
            'It has been deleted, or its key changed, but it stays in the index and takes locks until purge removes it.',
          ),
        ]
      : []),
  ];
}

function deadlockHover(explanation: Explanation, verdict: LogVerdict, { text, strong, rule }: Markup): string[] {
  const { summary, transactions, waits, victim, inferred, missing } = explanation;
  const { cause, planReason, certainty, remedy } = verdict;
  const bullets = (items: string[]): string => items.map((item) => `- ${text(item)}`).join('\n');
  const told = (shown: boolean): string[] => waits.filter((wait) => wait.shown === shown).map((wait) => wait.text);
  const locks = transactions.flatMap(({ session, locks: own }) => own.map((lock) => `${session} ${lock}.`));
  return [
    strong(summary),
    `${strong(`${verdictTitle(verdict)}.`)} ${text(sentences(cause && CAUSES[cause].explanation, planReason, certainty))}`,
    ...(remedy ? [`${strong('What usually helps:')} ${text(remedy)}`] : []),
    rule,
    strong('The log shows'),
    bullets([...locks, ...told(true), ...(victim ? [victim] : [])]),
    ...(inferred.length + told(false).length > 0 ? [strong('Inferred'), bullets([...told(false), ...inferred])] : []),
    strong('Missing'),
    bullets(missing),
  ];
}
