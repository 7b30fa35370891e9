import type { RuleTable } from './release.js';

/** How a server shows its locks, its tables and its errors. */
export const REPORTING = {
  dataLocksTable: { mysql: 80001 },
  errorsNameTheKeysTable: { mysql: 80019 },
  /** SHOW CREATE TABLE prints `int` instead of `int(11)`. */
  integerWidthsHidden: { mysql: 80019 },
  /** A deadlock log lists every transaction of the cycle, with the lock that each holds. */
  logListsWholeCycle: { mysql: 80018, mariadb: 0 },
  /** An empty lock heap has 1136 bytes instead of 1184. */
  smallerLockHeap: { mysql: 50700, mariadb: 0 },
  /** An empty lock heap has 1128 bytes. */
  smallestLockHeap: { mysql: 80018, mariadb: 0 },
  /** A running query is `executing` instead of `Sending data`. */
  executingState: { mysql: 80017 },
  /** A lock in the status output names its index without backticks. */
  bareIndexNames: { mysql: 50700, mariadb: 0 },
  /** A table's file has a page for its definition, before the pages of its indexes. */
  dictionaryPage: { mysql: 80001 },
  longLockNameHasItsOwnError: { mysql: 80400 },
} as const satisfies RuleTable;
