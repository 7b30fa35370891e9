import { isRoutine } from '../../advice/explain/lock.js';
import { aftermathOf, placeOfEvent } from '../../advice/explain/steps.js';
import { executionsOf } from '../../advice/subject.js';
import { count, unique } from '../../advice/wording/words.js';
import type { Execution, TransactionSummary } from '../../engine/index.js';
import type { LaneSpan } from '../../protocol/index.js';
import type { Story } from './story.js';

const NEVER = Number.POSITIVE_INFINITY;

/** Transactions come first, so that waits are drawn over them. */
export function spansOf(story: Story): LaneSpan[] {
  const executions = executionsOf(story.trace);
  const transactions = unique(
    executions.flatMap(({ transaction }) => (transaction?.autocommit === false ? [transaction] : [])),
  );
  const firstRows = new Map(story.chapters.flatMap(({ opens, step }, row) => (opens ? [[step.execution, row]] : [])));
  return [
    ...transactions.map((transaction) => transactionSpan(story, transaction, firstRows.get(transaction.first) ?? 0)),
    ...waitSpans(story),
    ...executions.flatMap((execution) => lockSpan(story, execution)),
  ];
}

function rowOrNever({ chapters }: Story, event: number): number | undefined {
  return event === NEVER ? undefined : placeOfEvent(chapters, event);
}

function transactionSpan(story: Story, { session, isolation, ended }: TransactionSummary, from: number): LaneSpan {
  return {
    kind: 'transaction',
    session: story.sessions.indexOf(session),
    from,
    to: ended && rowOrNever(story, aftermathOf(story.trace, ended.by).endedAt),
    label: `A transaction of ${session}, in ${isolation}`,
  };
}

/** A wait runs to the next row about its statement. */
function waitSpans({ chapters, sessions }: Story): LaneSpan[] {
  const spans: LaneSpan[] = [];
  const open = new Map<Execution, LaneSpan>();
  chapters.forEach(({ is, execution }, row) => {
    const waiting = open.get(execution);
    if (waiting) waiting.to = row;
    open.delete(execution);
    if (is !== 'waited') return;
    const { session, entry } = execution;
    const span: LaneSpan = {
      kind: 'wait',
      session: sessions.indexOf(session),
      from: row,
      label: `${session} waits on line ${entry.line}`,
    };
    open.set(execution, span);
    spans.push(span);
  });
  return spans;
}

/** From a statement's first lock to the release of its last, if any outlasts the row that took it. */
function lockSpan(story: Story, { locks, session, entry }: Execution): LaneSpan[] {
  let [first, last, held] = [NEVER, 0, 0];
  for (const lock of locks) {
    if (lock.grantedAt === undefined || isRoutine(lock) || lock.reason === 'insert-intention') continue;
    first = Math.min(first, lock.grantedAt);
    last = Math.max(last, lock.endedAt ?? NEVER);
    if (lock.end !== 'converted') held++;
  }
  const [from, to] = [rowOrNever(story, first), rowOrNever(story, last)];
  if (from === undefined || from === to) return [];
  const label = `${count(held, 'lock')} that ${session} took on line ${entry.line}`;
  return [{ kind: 'locks', session: story.sessions.indexOf(session), from, to, label }];
}
