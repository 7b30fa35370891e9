import type { Execution } from '../../engine/index.js';
import { executionsOf, isLockingRead, type Subject } from '../subject.js';

/** A `script` has tables and statements, but nothing says that its author is asking about locks. */
export type FileKind = 'transcript' | 'script' | 'other';

const DIRECTIVE = /^[ \t]*(?:--|#)[ \t]*@(?:session|server|timeout|purge|index|ignore|include)\b/m;
const OTHER_DIALECT =
  /(?<=\w)::\w+|\bON CONFLICT\b|\bRETURNING\b|\bBIGSERIAL\b|\bVARCHAR2\b|\bBEGIN TRAN(?:SACTION)?\b|\b(?:NO|UPD|HOLD)LOCK\b|\bAUTOINCREMENT\b|^GO\s*$/im;

export function fileKind({ text, transcript, trace }: Subject): FileKind {
  if (DIRECTIVE.test(text)) return 'transcript';
  const executions = executionsOf(trace);
  const misread =
    trace.problems.some(({ severity }) => severity === 'error') ||
    executions.some(({ statement }) => statement?.kind === 'invalid');
  if (misread && OTHER_DIALECT.test(text)) return 'other';
  if (transcript.namesSessions) return 'transcript';
  if (!executions.some(usesTable)) return 'other';
  return !misread && executions.some(isLockingRead) && !executions.some(changesSchema) ? 'transcript' : 'script';
}

/** It quotes a deadlock, and runs nothing but the command that printed it. */
export function isDeadlockLog({ text, trace }: Subject): boolean {
  const runsNothing = executionsOf(trace).every(({ statement }) => statement?.kind === 'show-engine-status');
  return runsNothing && text.includes('*** (1) TRANSACTION:');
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
