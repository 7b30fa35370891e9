import { ER } from '../../base/server-errors.js';
import { snapshotConflictText } from '../explain/snapshot-conflict.js';
import { outcomeText } from '../explain/statement.js';
import { type Finding, finding, isCode } from '../finding.js';
import { executionsOf, type Subject } from '../subject.js';
import { pastedErrorOf } from '../wording/errors.js';
import { count, sentences } from '../wording/words.js';

/** Other findings tell these better. */
const TOLD_ELSEWHERE = [ER.LOCK_DEADLOCK, ER.LOCK_WAIT_TIMEOUT, ER.NO_SUCH_TABLE];

export function problems({ transcript, trace }: Subject): Finding[] {
  const unknownCodes = [...transcript.setup, ...transcript.script].flatMap((entry) =>
    ('ignored' in entry ? (entry.ignored ?? []) : [])
      .filter((code) => !isCode(code))
      .map((code) => finding('directive', entry, `@ignore names "${code}", which is not the code of a finding.`)),
  );
  return [...transcript.problems, ...trace.problems, ...unknownCodes];
}

export function statementErrors({ trace }: Subject): Finding[] {
  return executionsOf(trace).flatMap((execution) => {
    const { outcome, entry } = execution;
    if (outcome.status !== 'error' || TOLD_ELSEWHERE.includes(outcome.code)) return [];
    const code = outcome.code === ER.PARSE_ERROR ? 'syntax-error' : 'statement-error';
    // The author saw this error and pasted it, so it is no news.
    const isKnown = pastedErrorOf(execution) === outcome.code;
    const message = sentences(outcomeText(execution), snapshotConflictText(trace, execution));
    return finding(code, entry, message, isKnown ? { severity: 'info' } : {});
  });
}

export function unsupported({ trace }: Subject): Finding[] {
  const executions = executionsOf(trace);
  const limitsTold = new Set<string>();
  return executions.flatMap(({ outcome, entry, statement, guessed }, position) => {
    if (guessed)
      return finding(
        'unsupported',
        entry,
        `LockLens does not model ${guessed}, so this step may not be what a server does.`,
      );
    if (outcome.status !== 'unsupported') return [];
    if (outcome.limit)
      return limitsTold.size < limitsTold.add(outcome.message).size ? finding('limit', entry, outcome.message) : [];
    if (statement?.kind === 'unmodelled' && statement.harmless) {
      return finding('unsupported', entry, `${outcome.message} It takes no locks, so the rest is not affected.`, {
        severity: 'info',
      });
    }
    const later = executions.slice(position + 1).filter(({ uncertain }) => uncertain).length;
    const doubt = `Its locks and changes are unknown, so ${count(later, 'step')} after it may not be what a server does.`;
    return finding('unsupported', entry, sentences(outcome.message, later > 0 && doubt));
  });
}
