import { blockersOf } from '../innodb/locks/blocking.js';
import type { Waiter } from '../innodb/locks/owner.js';
import { type Edge, findCycle } from '../innodb/locks/wait-graph.js';
import { memberOf } from '../metadata/metadata-locks.js';
import type { Session } from '../sessions/session.js';
import type { DeadlockMember } from '../trace/trace.js';

/**
 * InnoDB looks for cycles among its own locks, and the SQL layer among metadata and named locks. One that passes through
 * both is seen by neither, and stands until a wait times out. Called when a session has begun to wait.
 */
export function noteUnseenCycle(session: Session): void {
  const { sessions, metadata, recorder, dialect } = session.instance;
  const isOnMetadata = session.waitingFor?.kind === 'metadata';
  if (![...sessions.values()].some(({ waitingFor }) => waitingFor && (waitingFor.kind === 'metadata') !== isOnMetadata))
    return;
  const edgesFrom = (from: Waiter): Edge<Waiter>[] => {
    const waitsFor = sessions.get(from.name)?.transaction?.waiting;
    if (!waitsFor || waitsFor !== from.waitingFor) return metadata.edgesFrom(from);
    // A prepared transaction that has left its session no longer depends on it.
    const attached = blockersOf(waitsFor, dialect.locking).filter(
      ({ owner }) => sessions.get(owner.waiter.name)?.transaction === owner,
    );
    return attached.map((blockedBy) => ({ from, waitsFor, blockedBy, to: blockedBy.owner.waiter }));
  };
  const cycle = findCycle<Waiter>(session, edgesFrom)?.map(memberOf);
  if (cycle)
    recorder.victim({
      detector: 'none',
      cycle,
      victim: cycle.at(-1) as DeadlockMember,
      candidates: [],
      victimRule: 'none',
    });
}
