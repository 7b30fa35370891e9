import type { Extent, LockReason } from '../engine/index.js';

/** `title` follows "Cause:"; the others are whole sentences. */
export const CAUSES = {
  'check-then-insert': {
    title: 'check, then insert into a shared gap',
    explanation:
      'A locking search locks the gaps where matching rows could be, even when it finds none. Several transactions can lock one gap at once, and then none can insert into it.',
    remedy: 'Insert first, with INSERT IGNORE or ON DUPLICATE KEY UPDATE, or use READ COMMITTED.',
  },
  'opposite-order': {
    title: 'opposite order',
    explanation:
      'The transactions lock the same rows or gaps in different orders, so each holds one that another needs.',
    remedy: 'Touch tables and rows in one order everywhere, such as by ascending primary key.',
  },
  'shared-then-exclusive': {
    title: 'shared lock, then exclusive',
    explanation:
      'A row is first read with a shared lock and then changed. The change needs an exclusive lock, which must wait for everyone else who shares the row or is queued for it.',
    remedy: 'Read the row with FOR UPDATE from the start.',
  },
  'duplicate-check': {
    title: 'duplicate check after a delete or rollback',
    explanation:
      'An insert checks its unique key by locking the entries with that key and the gaps beside them, even deleted entries and even under READ COMMITTED. Those locks then stop the other insert.',
    remedy: 'Update the row in place of deleting and inserting it, or retry on error 1213.',
  },
  'foreign-key-then-update': {
    title: 'foreign key check, then an update of the parent',
    explanation:
      'Writing a child row puts a shared lock on its parent row. Changing that parent afterwards must wait for everyone else who has done the same.',
    remedy: 'Update the parent, or lock it FOR UPDATE, before writing the child.',
  },
  'two-paths': {
    title: 'two paths to one row',
    explanation:
      'A row is locked once in each index. The statements reach it through different indexes, so they take those locks in opposite orders.',
    remedy: 'Find the primary keys with a plain SELECT, then change the rows by primary key.',
  },
  'unindexed-scan': {
    title: 'a scan with no index',
    explanation:
      'No index serves the condition, so the statement locks every row that it reads, not just those that match.',
    remedy: 'Add an index on the columns in the condition.',
  },
  'insert-behind-waiter': {
    title: 'an insert behind a waiting lock',
    explanation:
      'A lock that is still waiting already closes its gap. The transaction that it waits for then inserts into that gap, and has to queue behind it.',
    remedy: 'Insert in ascending key order, update in place of deleting and inserting, or retry on error 1213.',
  },
  'auto-increment': {
    title: 'the AUTO-INC lock',
    explanation:
      "An insert holds the table's AUTO-INC lock while it waits for a row, and the row's holder wants to insert too.",
    remedy: 'Set innodb_autoinc_lock_mode = 2, which needs row-based replication.',
  },
  'metadata-lock': {
    title: 'DDL between two uses of a table',
    explanation:
      'DDL or LOCK TABLES waits for a transaction that has used a table. That transaction then needs another metadata lock, and has to queue behind it.',
    remedy: 'Run DDL when no transaction is open on the table, with a short lock_wait_timeout.',
  },
} as const satisfies Record<string, { title: string; explanation: string; remedy: string }>;

export type Cause = keyof typeof CAUSES;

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
  /** It was taken by a scan of the whole table, for want of an index. */
  fullScan?: boolean;
  metadata?: boolean;
}

/** A transaction's request, and the next transaction's lock that it waits behind. */
export interface CycleEdge {
  wants: LockFacts;
  behind: LockFacts;
}

/** The first that fits names the cause, so the more particular come first. */
const SIGNS: [Cause, (edges: readonly CycleEdge[]) => boolean][] = [
  ['metadata-lock', (edges) => edges.some(({ wants }) => wants.metadata)],
  ['auto-increment', (edges) => edges.some(({ wants }) => wants.mode.replace('-', '_') === 'AUTO_INC')],
  ['foreign-key-then-update', (edges) => edges.some(changesCheckedParent)],
  [
    'unindexed-scan',
    (edges) => edges.some(({ wants, behind }) => wants.fullScan || behind.fullScan) && !usesTwoPaths(edges),
  ],
  [
    'duplicate-check',
    (edges) => edges.some((edge) => isInsert(edge) && !edge.behind.waiting && isDuplicateCheck(edge)),
  ],
  ['check-then-insert', insertsIntoSharedGap],
  ['insert-behind-waiter', (edges) => edges.some((edge) => isInsert(edge) && edge.behind.waiting)],
  ['duplicate-check', (edges) => edges.some((edge) => checksOwnDelete(edge) || outlivesItsDuplicate(edge))],
  ['shared-then-exclusive', (edges) => edges.some((edge, i) => upgrades(edge, edges.at(i - 1)))],
  ['shared-then-exclusive', (edges) => edges.every(({ wants, behind }) => wants.mode === 'X' && behind.mode === 'S')],
  ['two-paths', usesTwoPaths],
];

/** @param edges In the cycle's order. */
export function nameCause(edges: readonly CycleEdge[]): Cause {
  return SIGNS.find(([, fits]) => fits(edges))?.[0] ?? 'opposite-order';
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
  if (held?.mode !== 'S' || wants.mode !== 'X') return false;
  return held.table === wants.table && held.index === wants.index && held.record === wants.record;
}

function usesTwoPaths(edges: readonly CycleEdge[]): boolean {
  return edges.some(({ wants }, i) => {
    const other = edges.at(i - 1)?.wants;
    return (
      other?.table === wants.table && other.index !== wants.index && other.row === wants.row && !edges.some(isInsert)
    );
  });
}
