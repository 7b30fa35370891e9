/** Findings about the plan, and the size of the production table. */
import type { Execution, PlanNote, Trace } from '../../engine/index.js';
import { readPins, SCAN } from '../../transcript/plan-pins.js';
import { type LockedRows, lockedRowsOf, lockedRowsTexts } from '../explain/at-size.js';
import { notableRivalsOf, planName, type Rival, rivalText } from '../explain/other-plans.js';
import { blockingSessions } from '../explain/wait.js';
import { type Finding, type Fix, finding } from '../finding.js';
import { executionsOf, type Subject, withPlans } from '../subject.js';
import { sentences, unique, uniqueBy } from '../wording/words.js';
import { directiveAbove } from './edits.js';
import { indexFixes, locksWholeTable } from './hazards.js';

/** How many events may be simulated again, to see whether other plans change a wait. Past that, they are taken to. */
const REPLAY_BUDGET = 20_000;
/** "Far more": so many times the rows wanted, and so many at least. Sorting for a LIMIT is wasteful sooner. */
const EXCESS = { times: 10, rows: 1000, sortedRows: 100 };

export function planDifferences(subject: Subject): Finding[] {
  const changesWaits = waitComparer(subject);
  const doubts = executionsOf(subject.trace).flatMap((execution) => {
    const rivals = notableRivalsOf(execution);
    if (rivals.length === 0) return [];
    const telling = rivals.find((rival) => changesWaits(execution, rival));
    return { execution, rivals, main: telling ?? (rivals[0] as Rival), quiet: !telling };
  });
  // Statements that differ only in their values are told once, unless a wait is at stake.
  const keyOf = ({ execution, main: { other }, quiet }: (typeof doubts)[number]): unknown =>
    quiet ? `${other.table.name} ${other.pinInstead} ${other.pin}` : execution;
  return uniqueBy(doubts, keyOf).map(({ execution, rivals, main, quiet }) => {
    const how = `Put -- @index ${main.other.pin} above the statement to see those locks`;
    const message = sentences(
      rivalText(execution, main),
      main.other.likely
        ? `The statistics are close to that.\n${how}.`
        : `${how}${main.taken.size ? '' : ', or give the size with -- @rows'}.`,
    );
    const fixes = unique([main, ...rivals]).flatMap((rival) => showFix(subject.text, execution, rival));
    return finding('plan-may-differ', execution.entry, message, { fixes, ...(quiet && { quiet }) });
  });
}

function showFix(text: string, { entry }: Execution, { taken, other }: Rival): Fix[] {
  const edit = directiveAbove(text, entry, `@index ${other.pin}`);
  const title = `Use ${planName(other)}, as a large table ${taken.onLargeTable && other.kind === 'index' ? 'would' : 'might'}`;
  return edit ? [{ title, edits: [edit] }] : [];
}

function waitComparer({ transcript, trace, replay }: Subject): (execution: Execution, rival: Rival) => boolean {
  if (transcript.sessions.length < 2) return () => false;
  const asWritten = waitsText(trace);
  let budget = REPLAY_BUDGET;
  return ({ entry }, { other }) => {
    budget -= trace.events.length;
    if (!replay || budget < 0) return true;
    return waitsText(replay(withPlans(transcript, new Map([[entry.span.start, other.pin]])))) !== asWritten;
  };
}

function waitsText(trace: Trace): string {
  return executionsOf(trace)
    .filter(({ waits }) => waits.length > 0)
    .map(({ entry, waits, outcome }) => `${entry.line} ${outcome.status} ${unique(waits.flatMap(blockingSessions))}`)
    .join();
}

export function excessLocks(subject: Subject): Finding[] {
  const wasteful = executionsOf(subject.trace).flatMap((execution) =>
    execution.plans.flatMap((plan) => {
      const rows = plan.idealColumns && !locksWholeTable(execution, plan) ? lockedRowsOf(execution, plan) : undefined;
      const columns = rows && isExcessive(execution, plan, rows) ? (plan.idealColumns?.() ?? []) : [];
      return rows && columns.length > 0 ? { execution, rows, plan: { ...plan, wantedColumns: columns } } : [];
    }),
  );
  return uniqueBy(wasteful, ({ plan }) => `${plan.table.name} ${plan.wantedColumns}`).map(
    ({ execution, plan, rows }) => {
      const why = plan.limit?.sortsFirst
        ? 'it reads every row that matches before it sorts them and applies the LIMIT'
        : `${plan.access === 'table-scan' ? 'the scan' : `the index ${plan.index.name}`} finds many rows that the rest of the condition then rejects`;
      const message = sentences(
        `This locks ${lockedRowsTexts(execution, rows)[0]}, because ${why}${skipsLocked(execution) ? ', so other workers find none' : ''}.`,
        `An index on (${plan.wantedColumns.join(', ')}) would end that.`,
      );
      return finding('excess-locks', execution.entry, message, { fixes: indexFixes(subject, plan) });
    },
  );
}

function isExcessive(execution: Execution, { limit }: PlanNote, { locked, mostWanted }: LockedRows): boolean {
  // One row too many already starves a queue's second worker.
  if (limit?.sortsFirst && skipsLocked(execution)) return locked > limit.rows;
  return locked >= (limit?.sortsFirst ? EXCESS.sortedRows : EXCESS.rows) && locked >= EXCESS.times * mostWanted;
}

function skipsLocked({ statement }: Execution): boolean {
  const block = statement?.kind === 'select' && statement.query.kind === 'block' ? statement.query : undefined;
  return block?.locking.some(({ policy }) => policy === 'skip-locked') ?? false;
}

/** A plan that cannot be given is never passed over in silence. */
export function unknownPins({ trace }: Subject): Finding[] {
  return executionsOf(trace).flatMap(({ entry, plans, outcome }) => {
    if (entry.kind !== 'statement' || !entry.forcedIndex || plans.length === 0 || outcome.status !== 'ok') return [];
    const names = [SCAN, ...plans.flatMap(({ table }) => table.indexes.map(({ name }) => name.toLowerCase()))];
    const unknown = readPins(entry.forcedIndex).find(({ index }) => !names.includes(index.toLowerCase()));
    if (!unknown || names.includes(entry.forcedIndex.toLowerCase())) return [];
    const message = `No table that this statement reads has an index ${unknown.index}, so that part of its plan is not followed.`;
    return finding('directive', entry, message, { severity: 'warning' });
  });
}

/** Production most likely has the row that a sample lacks, and would lock it rather than a gap. */
export function rowsOutsideSamples({ trace }: Subject): Finding[] {
  return executionsOf(trace).flatMap(({ entry, plans, locks }) => {
    const plan = plans.find(
      ({ size, table, index }) =>
        size &&
        size.tableRows > size.sampleRows &&
        index.unique &&
        locks.some(
          (lock) =>
            lock.reason === 'missing-key' &&
            'address' in lock &&
            lock.address.index === index &&
            lock.address.table === table,
        ),
    );
    if (!plan) return [];
    const message = `The sample of ${plan.table.name} has no row with this key, so a gap is locked here. If production has the row, add it to the set-up with an INSERT.`;
    return finding('assumed', entry, message);
  });
}
