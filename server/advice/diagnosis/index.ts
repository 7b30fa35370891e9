/** The cause of a simulated deadlock, from the reasons for its locks. */
import {
  type Deadlock,
  type DeadlockMember,
  type Lock,
  type PlanNote,
  type RecordLock,
  SUPREMUM,
  type Trace,
} from '../../engine/index.js';
import { tablesOf } from '../../sql/index.js';
import type { Cause } from '../causes.js';
import { lockPlace } from '../explain/lock.js';
import { isRecordLock } from '../explain/neighbours.js';
import { statementOf } from '../explain/programs.js';
import { rootReason, wasWaiting } from '../explain/wait.js';
import { isWanted } from './matching.js';
import { circumstancesOf, remedyFor } from './remedies.js';
import { type CycleEdge, type LockFacts, nameCause } from './signs.js';

export interface Diagnosis {
  cause: Cause;
  /** Where the cause is a plan: why the optimizer chose it. */
  planReason: string | undefined;
  /** What usually helps, less what these statements do already or cannot use. */
  remedy: string;
}

/** Locks that a search takes on its way, unlike those of a write or a constraint check. */
const SEARCHING: Lock['reason'][] = ['scanned', 'index-end', 'range-start', 'range-end', 'row-lookup', 'unique-match'];

export function diagnose(trace: Trace, { cycle, at }: Deadlock): Diagnosis {
  const surplus = new Map(cycle.flatMap((member) => surplusLocks(trace, member, cycle)));
  const factsOf = (lock: Lock): LockFacts => {
    const plan = surplus.get(lock);
    return {
      ...facts(lock, at),
      sharedByOwner: isSharedByOwner(trace, lock),
      surplusOf: plan && (plan.access === 'index-merge' ? 'merge' : 'scan'),
    };
  };
  const cause = nameCause(
    cycle.map(({ waitsFor, blockedBy }): CycleEdge => ({ wants: factsOf(waitsFor), behind: factsOf(blockedBy) })),
  );
  const isToBlame = ({ access }: PlanNote): boolean =>
    cause === (access === 'index-merge' ? 'index-merge' : 'unindexed-scan');
  const [lock, plan] = [...surplus].find(([, own]) => isToBlame(own)) ?? [];
  const blamed = lock ? [lock] : cycle.map(({ waitsFor }) => waitsFor);
  const circumstances = {
    ...circumstancesOf(blamed.flatMap((each) => statementOf(each) ?? [])),
    readCommitted: cycle.every(({ execution }) => execution.transaction?.isolation.startsWith('READ')),
    unsearchable: plan?.lacksIndex && plan.wantedColumns.length === 0,
  };
  const isNamed = cycle.every(({ waitsFor }) => waitsFor.reason === 'named-lock');
  const remedy = isNamed ? 'Call GET_LOCK() for the names in one order everywhere.' : remedyFor(cause, circumstances);
  return { cause, planReason: plan?.why, remedy };
}

/**
 * A scans for a row that B has changed. An index would lead A to that same row, so the scan is not to blame.
 * It is only if it waits for, or holds, a row or a gap that its statement does not want.
 */
function surplusLocks(
  trace: Trace,
  { waitsFor, blockedBy }: DeadlockMember,
  cycle: DeadlockMember[],
): [Lock, PlanNote][] {
  const allMerge = cycle.every((member) => widePlanOf(member.waitsFor)?.access === 'index-merge');
  const stopsInsert = isRecordLock(waitsFor) && waitsFor.extent === 'insert-intention';
  return [waitsFor, blockedBy].flatMap((lock): [Lock, PlanNote][] => {
    const plan = widePlanOf(lock);
    if (!plan || !isRecordLock(lock)) return [];
    const isGapOfScan = stopsInsert && plan.access !== 'index-merge';
    return allMerge || isGapOfScan || !isWanted(trace, lock) ? [[lock, plan]] : [];
  });
}

function widePlanOf(lock: Lock): PlanNote | undefined {
  if (!isRecordLock(lock) || !SEARCHING.includes(causeReason(lock))) return undefined;
  const isWide = ({ lacksIndex, access }: PlanNote): boolean => lacksIndex || access === 'index-merge';
  return lock.execution.plans.find((plan) => plan.table === lock.address.table && isWide(plan));
}

function facts(lock: Lock, at: number): LockFacts {
  const common = { mode: lock.mode, reason: causeReason(lock), waiting: wasWaiting(lock, at) };
  if (!isRecordLock(lock)) return { ...common, table: lockPlace(lock), metadata: lock.kind === 'metadata' };
  const { address, record } = lock;
  const { table, index, partition = '' } = address;
  const statement = statementOf(lock);
  return {
    ...common,
    table: table.name,
    index: index.name,
    extent: lock.extent,
    record: `${partition} ${record.heapNumber}`,
    row:
      record === SUPREMUM ? '' : table.clustered.parts.map((part) => String(record.row[part.column.position])).join(),
    deleteMarked: record.deleteMarked,
    leftByDuplicate: isLeftByDuplicate(lock),
    byUpdate: statement?.kind === 'update' && tablesOf(statement).some(({ name }) => name === table.name),
  };
}

/** A reads x and changes y, while B reads y and changes x. Reading FOR UPDATE would not help: it is a matter of order. */
function isSharedByOwner({ steps }: Trace, wanted: Lock): boolean | undefined {
  if (!isRecordLock(wanted) || wanted.mode !== 'X' || wanted.extent === 'insert-intention') return undefined;
  const shares = (lock: Lock): boolean =>
    isRecordLock(lock) &&
    lock.mode === 'S' &&
    lock.address === wanted.address &&
    (lock.extent === 'next-key' || lock.record.heapNumber === wanted.record.heapNumber);
  return steps.some(
    ({ execution }) => execution.transaction === wanted.execution.transaction && execution.locks.some(shares),
  );
}

function isLeftByDuplicate(lock: RecordLock): boolean {
  let root = lock;
  while (root.origin) root = root.origin;
  const metDuplicate = root.execution.locks.some(
    (own) => isRecordLock(own) && own.reason === 'duplicate-check' && !own.address.index.clustered,
  );
  return lock.address.index.clustered && root.reason === 'inserted' && lock.extent !== 'record' && metDuplicate;
}

/** A lock that purge passed on is still there for its first reason. */
function causeReason(lock: Lock): Lock['reason'] {
  const purged = isRecordLock(lock) && lock.reason === 'inherited-from-purge' ? lock.origin : undefined;
  return purged ? causeReason(purged) : rootReason(lock);
}
