import type { LockingRules } from '../../../dialect/index.js';
import type { Deadlock, DeadlockMember, Lock } from '../../trace/trace.js';
import { blockersOf } from './blocking.js';
import type { LockOwner, QueuedLock } from './owner.js';

export interface Edge<Owner> {
  from: Owner;
  waitsFor: Lock;
  blockedBy: Lock;
  to: Owner;
}

/** A cycle through `start`, depth first, listed so that `start`'s own wait comes last. */
export function findCycle<Owner>(start: Owner, edgesFrom: (owner: Owner) => Edge<Owner>[]): Edge<Owner>[] | undefined {
  const seen = new Set([start]);
  const path: Edge<Owner>[] = [];
  const untried = [edgesFrom(start).reverse()];
  while (untried.length > 0) {
    const edge = untried.at(-1)?.pop();
    if (!edge) {
      untried.pop();
      path.pop();
    } else if (edge.to === start) {
      const [first, ...rest] = [...path, edge];
      return [...rest, first as Edge<Owner>];
    } else if (!seen.has(edge.to)) {
      seen.add(edge.to);
      path.push(edge);
      untried.push(edgesFrom(edge.to).reverse());
    }
  }
  return undefined;
}

export interface FoundDeadlock {
  deadlock: Omit<Deadlock, 'at'>;
  victim: LockOwner;
}

export function findDeadlock(start: LockOwner, rules: LockingRules): FoundDeadlock | undefined {
  const edgesFrom = (from: LockOwner): Edge<LockOwner>[] => {
    const waitsFor = from.waiting;
    if (!waitsFor) return [];
    return blockersOf(waitsFor, rules).map((blockedBy) => ({ from, waitsFor, blockedBy, to: blockedBy.owner }));
  };
  // Newer servers note one blocker for each waiter, so they see a cycle made of those first.
  const notedEdgesFrom = (from: LockOwner): Edge<LockOwner>[] =>
    edgesFrom(from).filter((edge) => edge.to === from.blocker);
  const found = (rules.notesOneBlocker ? findCycle(start, notedEdgesFrom) : undefined) ?? findCycle(start, edgesFrom);
  if (!found) return undefined;

  const edges = latestWaiterLast(found);
  const cycle = edges.map(memberOf);
  const candidates = rules.victimFromWholeCycle ? cycle : cycle.slice(-2);
  const undoable = candidates.filter((member) => !edges[cycle.indexOf(member)]?.from.wroteWithoutUndo);
  const pool = undoable.length > 0 ? undoable : candidates;
  const victim = pool.reduce((lightest, member) => (weightOf(member) <= weightOf(lightest) ? member : lightest));
  const tied = pool.some((member) => member !== victim && weightOf(member) === weightOf(victim));
  const victimRule = pool.length < candidates.length ? 'undoable' : tied ? 'tie-latest-waiter' : 'lightest';
  return {
    deadlock: { detector: 'innodb', cycle, victim, candidates, victimRule },
    victim: (edges[cycle.indexOf(victim)] as Edge<LockOwner>).from,
  };
}

function latestWaiterLast(edges: Edge<LockOwner>[]): Edge<LockOwner>[] {
  const times = edges.map((edge) => edge.waitsFor.requestedAt);
  const cut = times.indexOf(Math.max(...times)) + 1;
  return [...edges.slice(cut), ...edges.slice(0, cut)];
}

function weightOf(member: DeadlockMember): number {
  return member.undoRecords + member.lockStructures;
}

function memberOf({ from, waitsFor, blockedBy }: Edge<LockOwner>): DeadlockMember {
  const isRowLock = (lock: QueuedLock): boolean => lock.kind === 'record' && lock.end === undefined;
  return {
    execution: from.waiter.execution,
    waitsFor,
    blockedBy,
    undoRecords: from.undoRecords,
    lockStructures: from.structureCount,
    rowLocks: from.locks.filter(isRowLock).length,
  };
}
