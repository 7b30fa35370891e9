/** What counts against a story. Of those that have the log's waits, the one with the least against it is told. */

/** For each way in which a story differs from what the log shows. */
export const MISMATCH = {
  /** The lock in the way is what the log shows best, so no simplicity makes up for getting it wrong. */
  heldLock: 20,
  /** Unless it is a gap lock that purge may have passed on. */
  needlessHeldLock: 1.5,
  /** The log lists only one of an owner's locks on a record, so its gap lock may stand beside a next-key lock. */
  widerHeldLock: 3.5,
  /** More than two earlier statements, so that the plan which the counts show is never traded for a simpler story. */
  plan: 8,
  record: 6,
  deleteMark: 2,
  /** A clustered record names the transaction that last wrote it. */
  writer: 2,
  /** Which record follows an insert changes by the moment on a busy table. */
  nextRecord: 1,
  /** The end of a page reads as the end of the index, and the reverse. It changes the mode's spelling too. */
  endOfIndex: 4,
  /** Work that has no part in the cycle decides the victim, so it only breaks ties. */
  victim: 0.4,
};

/**
 * For each unit by which a count is off, up to `cap`. More rows, more pages and unrelated statements all add to a
 * log's counts, so too few tells little. Too many structures or changes is hard to explain away; row locks vary with
 * the rows that we made up.
 */
export const COUNT = {
  cap: 3,
  tooFew: { lockStructures: 0.15, rowLocks: 0.15, undoEntries: 0.4 },
  tooMany: { lockStructures: 2.5, rowLocks: 0.3, undoEntries: 1.5 },
};

/** For evidence of earlier work, in a transaction to which the story gives none. */
export const UNEXPLAINED = {
  /** Less than an earlier statement: the work may have had no part in the cycle. */
  changes: 2,
  /** Statements that race are over in moments. */
  age: 2,
};

/** For what a story supposes. */
export const SUPPOSED = {
  /** More than all the counts of one transaction can differ by being too few, so they alone never add one. */
  earlierStatement: 3,
  /** Where two run the same code, and one is supposed to have run it. Two counts that it mends are worth more. */
  sameStatementAgain: 0.2,
  /** On a busy server there always is one. */
  thirdSession: 1,
  /** A real server heeds no directive, and a directive would outlast a new index. */
  forcedPlan: 1.5,
  /** For setting aside the rows that came with the schema: more than closer counts can gain. */
  otherRows: 1.5,
  /** For each statement that has to be caught halfway. */
  pause: 0.2,
  /** Between equals, a transcript that always deadlocks is of more use. */
  luck: 0.1,
  /** For each transaction that does not run at the default level. */
  isolationLevel: 0.1,
  /** A log from 8.0.18 on does not tell its version, so a transcript that holds on both sides of 9.6 is safer. */
  oneVersion: 2.5,
};

/** On top of `SUPPOSED.earlierStatement`, for one that applications seldom run. */
export const IMPLAUSIBILITY = {
  /** Nobody searches for a number that AUTO_INCREMENT has yet to give out. */
  unissuedKey: 2,
  /** One transaction held two keys, each just as another came for it: less likely than that each had looked first. */
  secondKey: 5.5,
  /** Its ends were chosen only to cover the place. */
  arbitraryRange: 0.8,
  forcedIndex: 0.7,
  /** A shared lock, where the log shows none. */
  unseenMode: 0.7,
};

/** A story of the same sort as the best is told too when it has no more than this against it besides. */
export const AS_LIKELY = 0.6;
