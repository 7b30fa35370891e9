/** What tells one cause of a deadlock from another. */
import type { Extent, LockReason } from '../../engine/index.js';
import type { Cause } from '../causes.js';

/** What is known of a lock in a cycle. A deadlock log gives no reasons, and the cause is then named without them. */
export interface LockFacts {
  table: string;
  index?: string;
  mode: string;
  extent?: Extent;
  /** Anything that tells the record from the others in its index. */
  record?: string | number;
  /** Anything that tells the record's row from the others in its table. */
  row?: string;
  reason?: LockReason;
  waiting?: boolean;
  deleteMarked?: boolean;
  /** A search that has no index, or that merges several, took it, and one fitting index would have spared it. */
  surplusOf?: 'scan' | 'merge';
  /** It is what remains of the holder's own new row, which a duplicate key undid. */
  leftByDuplicate?: boolean;
  /** Whether its transaction has a shared lock on the record, or on a range of its index, already. A log does not say. */
  sharedByOwner?: boolean;
  /** An UPDATE of this table asked for it. */
  byUpdate?: boolean;
  metadata?: boolean;
}

/** A transaction's request, and the next transaction's lock that it waits behind. */
export interface CycleEdge {
  wants: LockFacts;
  behind: LockFacts;
}

/** The first that fits names the cause, so the more particular come first. */
const SIGNS: [Cause, (edges: readonly CycleEdge[]) => boolean][] = [
  ['opposite-order', (edges) => edges.every(({ wants }) => wants.reason === 'named-lock')],
  ['mixed-locks', (edges) => edges.some(({ wants }) => wants.metadata) && edges.some(({ wants }) => !wants.metadata)],
  ['metadata-lock', (edges) => edges.some(({ wants }) => wants.metadata)],
  ['auto-increment', (edges) => edges.some(({ wants }) => wants.mode.replace('-', '_') === 'AUTO_INC')],
  ['foreign-key-then-update', (edges) => edges.some(changesCheckedParent)],
  ['index-merge', (edges) => hasSurplus(edges, 'merge')],
  ['unindexed-scan', (edges) => hasSurplus(edges, 'scan') && !usesTwoPaths(edges)],
  ['duplicate-on-append', (edges) => edges.some((edge) => isInsert(edge) && edge.behind.leftByDuplicate)],
  [
    'duplicate-check',
    (edges) => edges.some((edge) => isInsert(edge) && !edge.behind.waiting && isDuplicateCheck(edge)),
  ],
  ['moved-entry', (edges) => edges.some((edge) => isInsert(edge) && edge.wants.byUpdate)],
  ['check-then-insert', insertsIntoSharedGap],
  ['insert-behind-waiter', (edges) => edges.some((edge) => isInsert(edge) && edge.behind.waiting)],
  ['duplicate-check', (edges) => edges.some((edge) => checksOwnDelete(edge) || outlivesItsDuplicate(edge))],
  ['shared-then-exclusive', (edges) => edges.some((edge, i) => upgrades(edge, edges.at(i - 1)))],
  [
    'shared-then-exclusive',
    (edges) =>
      edges.every(({ wants, behind }) => wants.mode === 'X' && behind.mode === 'S' && wants.sharedByOwner !== false),
  ],
  ['two-paths', usesTwoPaths],
  [
    'same-record',
    (edges) => edges.every(({ wants }, at) => wants.extent && isSamePlace(wants, edges.at(at - 1)?.wants)),
  ],
];

/**
 * Where no sign fits, the waits are for different places, and each transaction has one that another wants next. That
 * is an opposite order, provided that the locks in the way are known and not supposed.
 * @param edges In the cycle's order.
 */
export function nameCause(edges: readonly CycleEdge[]): Cause {
  return SIGNS.find(([, fits]) => fits(edges))?.[0] ?? 'opposite-order';
}

function hasSurplus(edges: readonly CycleEdge[], search: LockFacts['surplusOf']): boolean {
  return edges.some(({ wants, behind }) => wants.surplusOf === search || behind.surplusOf === search);
}

function isSamePlace(a: LockFacts, b: LockFacts | undefined): boolean {
  return a.table === b?.table && a.index === b.index && a.record === b.record;
}

function isInsert({ wants }: CycleEdge): boolean {
  return wants.extent === 'insert-intention';
}

/** Everyone in the cycle is inserting. A lone insert into another's range is rather a matter of order. */
function insertsIntoSharedGap(edges: readonly CycleEdge[]): boolean {
  const checksKey = ({ reason, mode }: LockFacts): boolean => (reason ? reason === 'duplicate-check' : mode === 'S');
  const isStoppedByGap = edges.some((edge) => isInsert(edge) && !edge.behind.waiting);
  return isStoppedByGap && edges.every((edge) => isInsert(edge) || checksKey(edge.wants));
}

function changesCheckedParent(edge: CycleEdge): boolean {
  return edge.behind.reason === 'foreign-key-parent' && !edge.behind.waiting && !isInsert(edge);
}

function isDuplicateCheck({ behind }: CycleEdge): boolean {
  if (!behind.reason) return behind.mode === 'S';
  return ['duplicate-check', 'duplicate-check-end', 'inherited-from-rollback'].includes(behind.reason);
}

/** A deletes a key, B waits for it, and A's insert of the same key queues behind B. */
function checksOwnDelete({ wants, behind }: CycleEdge): boolean {
  const checks = wants.reason ? wants.reason === 'duplicate-check' : wants.mode === 'S' && wants.deleteMarked;
  return Boolean(checks && behind.waiting);
}

/** B and C both checked a deleted primary key, and each needs it exclusively to write its row there. */
function outlivesItsDuplicate({ wants, behind }: CycleEdge): boolean {
  return (
    behind.mode === 'S' && Boolean(wants.deleteMarked) && (behind.reason ?? 'duplicate-check') === 'duplicate-check'
  );
}

/** The edge before this one waits behind this transaction's own lock. */
function upgrades({ wants }: CycleEdge, previous: CycleEdge | undefined): boolean {
  const held = previous?.behind;
  return held?.mode === 'S' && wants.mode === 'X' && isSamePlace(wants, held);
}

function usesTwoPaths(edges: readonly CycleEdge[]): boolean {
  return edges.some(({ wants }, i) => {
    const other = edges.at(i - 1)?.wants;
    return (
      other?.table === wants.table && other.index !== wants.index && other.row === wants.row && !edges.some(isInsert)
    );
  });
}
