import type { Execution } from '../../engine/index.js';
import { findDeadlockLog } from '../../protocol/index.js';
import type { Located, Transcript } from '../../transcript/index.js';
import { executionsOf, isLockingRead, type Subject } from '../subject.js';

/** A `script` has tables and statements, but nothing says that its author is asking about locks. */
export type FileKind = 'transcript' | 'script' | 'other';

const DIRECTIVE = /^[ \t]*(?:--|#)[ \t]*@(?:session|server|timeout|purge|index|ignore|include)\b/m;
const ABOUT_LOCKS =
  /dead ?lock|\b(?:locks|locking|locked|blocks|blocked|waits)\b|\b(?:gap|row|key) lock|[锁鎖]|ロック|잠금/i;
const NUMBERING =
  /^(?:--|#|\/\*)(?!.*\b(?:session|conn|terminal|window))(?=.*\b(?:trans|tx|trx|user|client|request|process))/is;
const BATCH_END = /^GO\s*$/m;
const OTHER_DIALECT =
  /(?<=\w)::\w+|\bON CONFLICT\b|\bRETURNING\b|\bBIGSERIAL\b|\bVARCHAR2\b|\bBEGIN TRAN(?:SACTION)?\b|\b(?:NO|UPD|HOLD)LOCK\b|\bAUTOINCREMENT\b|^GO\s*$/im;

export function fileKind({ text, transcript, trace }: Subject): FileKind {
  if (DIRECTIVE.test(text)) return 'transcript';
  if (isCommentedSql(text, transcript)) return 'other';
  const executions = executionsOf(trace);
  const misread = misreadSql({ text, transcript, trace }).length > 0;
  if (foreignDialect({ text, transcript, trace })) return 'other';
  if (asksAboutLocks(text, transcript)) return 'transcript';
  if (!executions.some(usesTable)) return 'other';
  return !misread && executions.some(isLockingRead) && !executions.some(changesSchema) ? 'transcript' : 'script';
}

/** Its form alone says that the author wants to know about locks. */
export function asksAboutLocks(text: string, transcript: Transcript): boolean {
  const { namesSessions, inCode, prose = [], setup, script } = transcript;
  if (namesSessions) return !isCommentedSql(text, transcript);
  const hasSql = setup.length + script.length > 0;
  return inCode === true || (hasSql && prose.some(({ span }) => ABOUT_LOCKS.test(text.slice(span.start, span.end))));
}

/** A script whose comments number its transactions, which run one after the other on one connection. */
export function isCommentedSql(
  text: string,
  { namesSessions, complete, inCode, headings, script }: Transcript,
): boolean {
  if (!namesSessions || complete || inCode || ABOUT_LOCKS.test(text)) return false;
  const isNumbering = ({ span }: Located): boolean => NUMBERING.test(text.slice(span.start, span.end));
  if (!headings.every(isNumbering) || new Set(headings.map(({ value }) => value)).size < headings.length) return false;
  let open: string | undefined;
  return script.every((entry) => {
    if (!('sql' in entry) || (open ?? entry.session) !== entry.session) return false;
    if (/^(?:begin|start)\b/i.test(entry.sql)) open = entry.session;
    else if (/^(?:commit|rollback)\b/i.test(entry.sql)) open = undefined;
    return true;
  });
}

/** It quotes a deadlock, and tells no story of its own. */
export function isDeadlockLog({ text, transcript }: Pick<Subject, 'text' | 'transcript'>): boolean {
  return transcript.sessions.length < 2 && findDeadlockLog(text) !== undefined;
}

/** Only statements that we could not read are asked, never the prose or the code round them. */
export function foreignDialect(subject: Subject): string | undefined {
  const misread = misreadSql(subject);
  return misread.length > 0
    ? dialectNote([...misread, ...(subject.text.match(BATCH_END) ?? [])].join('\n'))
    : undefined;
}

function misreadSql({ transcript, trace }: Subject): string[] {
  const failed = new Set(trace.problems.flatMap(({ severity, span }) => (severity === 'error' ? span.start : [])));
  const steps = executionsOf(trace).flatMap(({ statement, entry }) =>
    statement?.kind === 'invalid' && 'sql' in entry ? entry : [],
  );
  return [...transcript.setup.filter(({ span }) => failed.has(span.start)), ...steps].map(({ sql }) => sql);
}

/** Names the first thing in some SQL that gives away another database, if anything does. */
export function dialectNote(sql: string): string | undefined {
  const sign = OTHER_DIALECT.exec(sql)?.[0].trim();
  return sign && `"${sign}" looks like another database's SQL. LockLens simulates only MySQL.`;
}

function usesTable({ plans, locks }: Execution): boolean {
  return plans.length > 0 || locks.some((lock) => lock.kind === 'table');
}

function changesSchema({ locks }: Execution): boolean {
  return locks.some((lock) => lock.reason === 'definition-change');
}
