import type { Rules, RuleTable } from './release.js';

/** Which locks are taken, who waits for whom, and who is the victim. */
export const LOCKING = {
  /** Undoing an insert first makes its implicit lock explicit, so the gap stays locked. */
  undoneInsertKeepsGap: { mysql: 50726 },
  /** The record past a clustered range's end gets a gap lock, or none, instead of a next-key lock. */
  rangeEndLocksGapOnly: { mysql: 80018 },
  /** That holds in a partitioned table too. */
  partitionsSeeRangeEnd: { mysql: 90300 },
  /** A scan that has passed only delete-marked records beyond its range stops short of the supremum. */
  overrunSparesSupremum: { mysql: 90300 },
  /** A next-key request over a held record lock adds only the gap. */
  nextKeyAddsOnlyGap: { mysql: 80018, mariadb: 0 },
  /** An INSERT's duplicate check locks only the gap before the record that ends it. */
  duplicateCheckEndsOnGap: { mysql: 80026 },
  /** Below REPEATABLE READ a removed record's locks pass on only during a statement that checked a constraint. */
  inheritsOnlyDuringChecks: { mysql: 80018 },
  /** Below REPEATABLE READ a secondary record that does not match is unlocked even if its row was not. */
  unlocksSecondaryAlone: { mysql: 80028 },
  /** There a secondary record is unlocked together with its row, even one that was waited for. */
  unlocksAwaitedSecondary: { mysql: [0, 80018] },
  /** Below REPEATABLE READ nothing that was locked through a secondary index is unlocked again. */
  secondaryScansKeepLocks: { mariadb: 0 },
  /** A match in a unique secondary index gets a next-key lock, not a lock on the record alone. */
  uniqueMatchLocksGap: { mariadb: 0 },
  /** A transaction's own implicit lock serves its later requests, and is not made explicit for them. */
  ownImplicitLockServes: { mariadb: 0 },
  /** NOWAIT fails as a timeout does, with error 1205. */
  nowaitTimesOut: { mariadb: 0 },
  /** The victim of a deadlock that waited for the AUTO_INC lock gets error 1467. */
  counterHidesDeadlock: { mariadb: 0 },
  /** The victim is chosen from the whole cycle, not from its last two transactions. */
  victimFromWholeCycle: { mysql: 80018, mariadb: 0 },
  /** Each waiter notes one blocker, and a cycle made of those is seen first. */
  notesOneBlocker: { mysql: 80018, mariadb: 0 },
  /** Waiters are granted by how many others they block, then by age. */
  contentionAwareGrants: { mysql: 80020 },
  /** A holder of S that asks for X passes a session that waits for it. */
  holderPassesWaiter: { mysql: 80029, mariadb: 110405 },
  /** Foreign keys are checked by the SQL layer with ordinary locking reads. */
  sqlLayerForeignKeys: { mysql: 90600 },
  /** Below REPEATABLE READ, InnoDB's foreign-key checks lock no gaps. */
  foreignKeyChecksSkipGaps: { mysql: 50700, mariadb: 0 },
  /** IGNORE passes over a row that a foreign key refuses. */
  ignoreSkipsForeignKeyErrors: { mysql: 50700, mariadb: 0 },
  updateMovesAutoIncrement: { mysql: 80000, mariadb: 0 },
  /** A partitioned table takes no AUTO_INC lock. */
  partitionsSkipAutoIncrementLock: { mysql: 50706 },
  /** A victim's session leaves the transaction that BEGIN opened, rather than going on in a new one. */
  victimLeavesTransaction: { mysql: 50700, mariadb: 0 },
  metadataLocksFollowForeignKeys: { mysql: 80003 },
  /** ALTER keeps out the writers of the parents whose cascades could reach its table. */
  alterLocksCascadingParents: { mysql: [50705, 80003] },
  /** A new foreign key keeps out the writers of its parent while the rows are checked. */
  newForeignKeyLocksParent: { mariadb: 0 },
  /** LOCK TABLES ... READ waits for open transactions that wrote to the table. */
  readLockWaitsForWriters: { mysql: 50705, mariadb: 0 },
  /** A session may hold several named locks, and a cycle of them is detected. */
  namedLocksAreMetadataLocks: { mysql: 50705, mariadb: 0 },
  /** A procedure cannot be dropped until the transaction that called it ends. */
  callLocksProcedure: { mysql: 80000 },
  /** An XA transaction that was a deadlock's victim can use no table until it is rolled back. */
  xaVictimIsStopped: { mysql: 80000 },
  /** Below REPEATABLE READ, INSERT ... SELECT and its like read without locks inside a trigger or function too. */
  copiesInProgramsSkipLocks: { mysql: 80000 },
  /** XA PREPARE frees the session for other work. */
  preparedTransactionsDetach: { mysql: 80029 },
} as const satisfies RuleTable;

export type LockingRules = Rules<typeof LOCKING>;
