/** What a paste holds besides statements, and what it lacked. */
import { findDeadlockLog } from '../../protocol/index.js';
import { tablesOf } from '../../sql/index.js';
import { type Located, sessionsInProse, skeletonOf, suppliedText, writtenOut } from '../../transcript/index.js';
import { LINE_BREAK, lineBreakOf, startOfLine } from '../../transcript/positions.js';
import { type Edit, type Finding, type Fix, finding } from '../finding.js';
import { executionsOf, type Subject } from '../subject.js';
import { list, shorten, uniqueBy } from '../wording/words.js';
import { appendToSetup } from './edits.js';

const LONGEST_KEYS = 80;

export function pasteFindings(subject: Subject): Finding[] {
  const [first, ...rest] = suppliedTables(subject);
  const how = subject.transcript.supplied?.isFragment ? ' The statements run as if after a BEGIN.' : '';
  return [
    ...deadlockLogs(subject),
    ...queryLogs(subject),
    ...toldSessions(subject),
    ...(first ? [{ ...first, message: first.message + how }] : []),
    ...rest,
  ];
}

function deadlockLogs({ text, transcript }: Subject): Finding[] {
  const span = findDeadlockLog(text);
  if (!span) return [];
  const at = { span, line: text.slice(0, span.start).split(LINE_BREAK).length };
  const message =
    'A deadlock log starts here. For its cause and fix, run "locklens explain" on this file or, in the editor, Explain Deadlock Log.';
  return [finding('deadlock-log', at, message, transcript.sessions.length > 1 ? { severity: 'info' } : {})];
}

/** A connection's transactions stay in their order here, though in production each may come from any connection. */
export function queryLogs({ transcript, trace }: Subject): Finding[] {
  const lockers = executionsOf(trace).filter(({ locks }) => locks.some(({ kind }) => kind !== 'metadata'));
  const firsts = transcript.queryLog ? uniqueBy(lockers, ({ transaction }) => transaction) : [];
  const second = firsts.find((each, at) => firsts.findIndex(({ session }) => session === each.session) < at);
  const message = `This is a ${transcript.queryLog} log, and here a connection starts a second transaction. To compare each transaction with every other, and with other values, run "locklens scan" or, in the editor, Scan a Query Log.`;
  return second ? [finding('assumed', second.entry, message)] : [];
}

function toldSessions({ text, transcript }: Subject): Finding[] {
  const told = sessionsInProse(text, transcript);
  const [sentence] = told.flatMap(({ sentences }) => sentences).sort((a, b) => a.line - b.line);
  // Prose is never underlined, so this stands on the SQL that the sessions would work on.
  const at = transcript.script.findLast(isInText) ?? transcript.setup.findLast(isInText);
  if (!sentence || !at) return [];
  const who = told[0]?.sentences.length ? list(told.map(({ name }) => name)) : 'a second session';
  const message = `Only the prose tells of ${who} (from line ${sentence.line}), so no two sessions were run. To see them meet, write their statements into a transcript.`;
  const fix = opening(
    'Open a transcript with these tables, for the sessions',
    text,
    skeletonOf(text, transcript, told),
  );
  return [finding('sessions-in-prose', at, message, { fixes: [fix] })];
}

function isInText({ span }: Located): boolean {
  return span.end > span.start;
}

function opening(title: string, text: string, transcript: string): Fix {
  return { title, opens: true, edits: [{ span: { start: 0, end: text.length }, text: transcript }] };
}

/** One for each table, on the first statement that uses it. */
function suppliedTables(subject: Subject): Finding[] {
  const { supplied } = subject.transcript;
  if (!supplied) return [];
  const executions = executionsOf(subject.trace).filter(({ entry }) => isInText(entry));
  const names = new Set([...supplied.tables.map(({ name }) => name), ...supplied.rows.map(({ table }) => table)]);
  return [...names].flatMap((name) => {
    const uses = ({ statement }: (typeof executions)[number]): boolean =>
      statement !== undefined && tablesOf(statement).some((table) => table.name.toLowerCase() === name.toLowerCase());
    const at = executions.find(uses)?.entry;
    if (!at) return [];
    const table = supplied.tables.find((each) => each.name === name);
    const keys = supplied.rows.find((rows) => rows.table === name)?.keys;
    const rows = keys && `made-up rows (${shorten(keys, LONGEST_KEYS)})`;
    const fixes = [
      writeIn(
        subject,
        table?.guessedKeys
          ? `Add a table ${name} with sample rows`
          : `Add ${table ? name : `sample rows to ${name}`}${table ? ' and its rows to this file' : ''}`,
      ),
    ];
    if (!table) return finding('empty-table', at, `Nothing here fills ${name}, so it was given ${rows}.`, { fixes });
    if (table.file)
      return finding('assumed', at, `${name} is as ${table.file} defines it${rows ? `, with ${rows}` : ''}.`, {
        fixes,
      });
    const message = `No definition of ${name} was found, so it was guessed, with ${table.guessedKeys}${rows ? `, and ${rows}` : ''}. Indexes decide the locks: paste its SHOW CREATE TABLE above, or name a schema file with -- @include.`;
    return finding('missing-table', at, message, { severity: 'warning', fixes });
  });
}

/** All that was supplied goes in at once: a text that defines one table is given no others. */
function writeIn(subject: Subject, title: string): Fix {
  const { text, transcript } = subject;
  if (transcript.inCode || transcript.prose)
    return opening('Open as a transcript, with its tables and rows', text, writtenOut(transcript));
  return { title, edits: suppliedEdits(subject) };
}

export function suppliedEdits(subject: Subject): Edit[] {
  const { text, transcript } = subject;
  const { tables, rows } = suppliedText(transcript);
  const own = transcript.setup.find(isInText);
  const lines = `${own ? '' : tables}${rows}`.split('\n').slice(0, -1);
  const edits = [appendToSetup(subject, lines)];
  const insert = (at: number, added: string): unknown =>
    edits.push({ span: { start: at, end: at }, text: added.replaceAll('\n', lineBreakOf(text)) });
  if (own && tables) insert(startOfLine(text, own.span.start), tables);
  if (transcript.supplied?.isFragment) insert(transcript.script[0]?.span.start ?? 0, 'BEGIN;\n');
  return edits;
}
