import { ER } from '../../base/server-errors.js';
import type { Execution, Trace } from '../../engine/index.js';
import { evidenceFindings, type Retry } from '../evidence/index.js';
import { UNCERTAIN } from '../explain/statement.js';
import type { Finding } from '../finding.js';
import { executionsOf, type Subject } from '../subject.js';
import { problems, statementErrors, unsupported } from './faults.js';
import { dialectNote } from './file-kind.js';
import { ddlBehindTransactions, failedInserts, wholeTableLocks, wideGapLocks } from './hazards.js';
import { definitionChanges } from './migration.js';
import { pasteFindings } from './pastes.js';
import { excessLocks, planDifferences, rowsOutsideSamples, unknownPins } from './plans.js';
import { emptyTables, missingTables, redundantUniqueIndexes } from './tables.js';
import { withTypos } from './typos.js';
import { blocked, deadlocks, neverRuns } from './waits.js';

/** A new finding is a code in finding.ts, a rule here and a section in docs/findings.md. */
const RULES: ((subject: Subject) => Finding[])[] = [
  problems,
  pasteFindings,
  missingTables,
  statementErrors,
  unsupported,
  deadlocks,
  blocked,
  neverRuns,
  wholeTableLocks,
  failedInserts,
  wideGapLocks,
  ddlBehindTransactions,
  redundantUniqueIndexes,
  emptyTables,
  excessLocks,
  planDifferences,
  rowsOutsideSamples,
  unknownPins,
];

export function findingsOf(subject: Subject, retry: Retry): Finding[] {
  const findings = [
    ...RULES.flatMap((rule) => rule(subject)),
    ...evidenceFindings(subject.trace, retry, subject.transcript),
  ];
  return inFileOrder(
    markUncertain(withTypos(findings, subject), subject.trace).map((finding) => withDialect(finding, subject)),
  );
}

/** A migration's tables have no rows here, so what depends on rows is left unsaid. */
export function migrationFindings(subject: Subject): Finding[] {
  const { trace } = subject;
  const changesData = ({ statement }: Execution): boolean =>
    /^(insert|update|delete|select)$/.test(statement?.kind ?? '');
  const ofData = new Set(executionsOf(trace).flatMap((each) => (changesData(each) ? each.entry.span.start : [])));
  const findings = [
    ...problems(subject),
    ...missingTables(subject).map((each) => ({ ...each, fixes: undefined })),
    ...statementErrors(subject).filter(({ span }) => !ofData.has(span.start)),
    ...unsupported(subject),
    ...definitionChanges(subject),
  ];
  return inFileOrder(
    markUncertain(subject.transcript.inCode ? findings.map(withoutEdits) : findings, trace).map((finding) =>
      withDialect(finding, subject),
    ),
  );
}

export function inFileOrder(findings: readonly Finding[]): Finding[] {
  return findings.toSorted((a, b) => a.span.start - b.span.start);
}

/** An edit of SQL would spoil the program round it. */
function withoutEdits(finding: Finding): Finding {
  return finding.fixes ? { ...finding, fixes: finding.fixes.filter(({ opens }) => opens) } : finding;
}

function markUncertain(findings: Finding[], trace: Trace): Finding[] {
  const starts = new Set(executionsOf(trace).flatMap(({ uncertain, entry }) => (uncertain ? entry.span.start : [])));
  return findings.map((finding) => {
    const isSure = !starts.has(finding.span.start) || ['unsupported', 'limit', 'syntax-error'].includes(finding.code);
    return isSure ? finding : { ...finding, message: `${finding.message}\n${UNCERTAIN}` };
  });
}

function withDialect(finding: Finding, { text }: Subject): Finding {
  const { code, span, message } = finding;
  const isMisread = code === 'syntax-error' || (code === 'setup-error' && message.includes(String(ER.PARSE_ERROR)));
  const note = isMisread && dialectNote(text.slice(span.start, span.end));
  return note ? { ...finding, message: `${message}\n${note}` } : finding;
}
