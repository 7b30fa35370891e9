/** Error 1020 in other orders. It needs no race: one session commits between two statements of another. */
import {
  type SnapshotConflict,
  snapshotConflictOf,
  snapshotConflictText,
} from '../advice/explain/snapshot-conflict.js';
import { type Finding, type Fix, finding, related } from '../advice/finding.js';
import { deadlocksOf, executionsOf } from '../advice/subject.js';
import type { Execution, Trace } from '../engine/index.js';
import { simulateAsWritten } from '../placeholders/as-written.js';
import type { SessionStatement } from '../transcript/index.js';
import { lineBreakOf } from '../transcript/positions.js';
import type { Searchable } from './subject.js';
import { witnessText } from './witness.js';

const SETTING = 'innodb_snapshot_isolation';
const MOST_ORDERS = 300;
const MOST_FINDINGS = 5;
const READ_COMMITTED = 'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED';

interface Found extends SnapshotConflict {
  failed: Execution;
  trace: Trace;
}

export function snapshotConflicts(subject: Searchable): Finding[] {
  const { transcript, setup, trace } = subject;
  const script = transcript.script.filter((entry) => entry.kind === 'statement');
  const isOn = setup.globals.get(SETTING) === 'ON' || script.some(({ sql }) => sql.toLowerCase().includes(SETTING));
  if (!isOn || !setup.dialect.defaults.snapshotIsolationVariable) return [];
  const known = new Set(executionsOf(trace).flatMap(({ changedRow, entry }) => (changedRow ? entry.span.start : [])));
  const findings: Finding[] = [];
  for (const found of conflictsIn(tracesOf(subject, script))) {
    const { entry, session } = found.failed;
    if (known.size === known.add(entry.span.start).size) continue;
    const message = `In another order this fails with error 1020, and ${session}'s whole transaction is rolled back.\n${snapshotConflictText(found.trace, found.failed)}`;
    findings.push(
      finding('potential-snapshot-conflict', entry, message, {
        related: [
          related(found.read.entry, 'This opens the read view.'),
          related(found.commit.entry, 'This commits the change.'),
        ],
        witness: witnessText(transcript, setup, found.trace),
        fixes: fixesFor(subject, script, found),
      }),
    );
    if (findings.length === MOST_FINDINGS) break;
  }
  return findings;
}

/** For each two sessions, one runs whole at each point of the other. A lone session meets a copy of itself. */
function* tracesOf({ transcript, setup }: Searchable, script: SessionStatement[]): Generator<Trace> {
  const programs = [...new Set(script.map(({ session }) => session))].map((name) =>
    script.filter(({ session }) => session === name),
  );
  const copies =
    programs.length === 1 ? programs.map((own) => own.map((each) => ({ ...each, session: `${each.session}2` }))) : [];
  let left = MOST_ORDERS;
  for (const own of programs) {
    for (const other of [...programs, ...copies].filter((each) => each !== own)) {
      const last = other.at(-1) as SessionStatement;
      const whole = /^(commit|rollback)\b/i.test(last.sql) ? other : [...other, { ...last, sql: 'COMMIT' }];
      for (let at = 1; at < own.length && left-- > 0; at++) {
        const order = [...own.slice(0, at), ...whole, ...own.slice(at)];
        const sessions = [...new Set(order.map(({ session }) => session))];
        yield simulateAsWritten({ ...transcript, sessions, script: order }, setup);
      }
    }
  }
}

function* conflictsIn(traces: Iterable<Trace>): Generator<Found> {
  for (const trace of traces) {
    for (const failed of executionsOf(trace)) {
      const conflict = snapshotConflictOf(trace, failed);
      if (conflict) yield { ...conflict, failed, trace };
    }
  }
}

/** Those after which the statement fails in none of the orders, and no more of them deadlock than before. */
function fixesFor(subject: Searchable, script: SessionStatement[], { read, failed }: Found): Fix[] {
  const { text, transcript } = subject;
  const isAt = (execution: Execution, { span }: SessionStatement): boolean => span.start === execution.entry.span.start;
  const reading = script.findLast((entry) => isAt(read, entry));
  const first = script.find(({ session }) => session === reading?.session);
  if (!reading || !first || transcript.inCode) return [];
  const insertion = (at: number, added: string): Fix['edits'] => [{ span: { start: at, end: at }, text: added }];
  const candidates: [Fix, SessionStatement[]][] = [
    [
      {
        title: 'Run the session in READ COMMITTED',
        caveat: 'Each read then sees the latest commit, and nothing stops a lost update.',
        edits: insertion(first.span.start, `${READ_COMMITTED};${lineBreakOf(text)}`),
      },
      script.flatMap((entry) => (entry === first ? [{ ...entry, sql: READ_COMMITTED }, entry] : entry)),
    ],
  ];
  if (read.statement?.kind === 'select' && text.startsWith(reading.sql, reading.span.start)) {
    candidates.unshift([
      {
        title: `Read with FOR UPDATE on line ${reading.line}`,
        caveat: 'It then opens no read view, and other writers of these rows wait.',
        edits: insertion(reading.span.start + reading.sql.length, ' FOR UPDATE'),
      },
      script.map((entry) => (entry === reading ? { ...entry, sql: `${entry.sql} FOR UPDATE` } : entry)),
    ]);
  }
  const hasDeadlock = (traces: Trace[]): boolean => traces.some((trace) => deadlocksOf(trace).length > 0);
  const deadlocked = hasDeadlock([...tracesOf(subject, script)]);
  return candidates.flatMap(([fix, changed]) => {
    const traces = [...tracesOf(subject, changed)];
    const stillFails = [...conflictsIn(traces)].some(
      (found) => found.failed.entry.span.start === failed.entry.span.start,
    );
    const isRead = traces.every((trace) => executionsOf(trace).every(({ statement }) => statement?.kind !== 'invalid'));
    return isRead && !stillFails && (deadlocked || !hasDeadlock(traces)) ? fix : [];
  });
}
