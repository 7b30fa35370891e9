import type { RuleTable } from './release.js';

/** Which plan is chosen, and in which order rows are then read. */
export const OPTIMIZER = {
  /** INDEX, NO_INDEX and their kin, in a hint comment. */
  optimizerIndexHints: { mysql: 80020 },
  conditionFiltering: { mysql: 50700 },
  rowInListRanges: { mysql: 50703, mariadb: 0 },
  derivedTableMerging: { mysql: 50706, mariadb: 0 },
  /** Pages in memory cost less than pages on disk, and a row costs 0.1 instead of 0.2. */
  memoryAwareCosts: { mysql: 80001 },
  /** A unique or clustered lookup outranks a cheaper one, and a lookup can give way to a narrower range. */
  rankedLookups: { mysql: 50700, mariadb: 0 },
  /** Up to 200 equality ranges are counted in the index, not 10. */
  moreIndexDives: { mysql: 50704, mariadb: 0 },
  /** A lookup is not considered where a range uses more of the same index. */
  rangeOutranksLookup: { mysql: 80000 },
  /** NOT IN and NOT EXISTS can become joins. */
  antijoin: { mysql: 80017 },
  groupByNoLongerSorts: { mysql: 80000 },
  /** The table cache is split by connection, so each session's first use of a table refreshes its rows per key. */
  sessionsOpenTablesAfresh: { mysql: 50708 },
  skipScan: { mysql: 80013 },
  constantFolding: { mysql: 80016 },
  existsAsSemijoin: { mysql: 80016, mariadb: 0 },
  hashJoin: { mysql: 80018 },
  semijoinInSingleTableChanges: { mysql: 80021, mariadb: 110100 },
  derivedConditionPushdown: { mysql: 80022, mariadb: 0 },
  /** A short range of a covering index is priced as one, and a range's records are counted exactly. */
  revisedRangeEstimates: { mysql: 50700, mariadb: 0 },
  /** In the heap that sorts for a LIMIT, a row rises past an equal one. */
  revisedSortHeap: { mysql: 50700 },
  /** A sort selects the rows that a LIMIT keeps and then runs quicksort, so equal rows change places. */
  quicksort: { mysql: 80000 },
  /** A unique index on nullable columns finds at most one row for `=`. */
  nullableUniqueLookups: { mysql: 80018 },
  /** A multi-table UPDATE reads its first table semi-consistently. */
  semiConsistentJoins: { mysql: 80021 },
  /** An ordered UPDATE that changes the key being read no longer sorts every match first. */
  orderedUpdateKeepsIndexOrder: { mysql: 50700, mariadb: 0 },
  /** A LIMIT on UNION ALL keeps its later parts from being run. The release is unverified. */
  unionAllStopsEarly: { mysql: 80018 },
  /** Rows with a TEXT or BLOB column are sorted whole, not as row keys. */
  sortsBlobs: { mysql: 80022 },
  /** A scan's cost is not rounded down before a lookup is held against it. */
  fractionalScanCosts: { mysql: 80001 },
  /** Rows per key are not halved to favour indexes. */
  exactRowsPerKey: { mysql: 50700, mariadb: 0 },
  /** A lookup in the clustered index is priced by the pages that it reads. */
  clusteredLookupsReadPages: { mysql: 50700, mariadb: 0 },
  /** Of the indexes that give the wanted order, only a cheaper one is tried as a range. */
  orderingIndexesCompared: { mysql: 50700, mariadb: 0 },
  /** A FirstMatch semijoin of one table can use the join buffer. */
  firstMatchBuffers: { mysql: 50700 },
  /** A loose scan for GROUP BY expects one group for each listed key. */
  groupsCountedFromKeys: { mysql: 80013 },
  /** A correlated subquery can be materialized, with its correlation lifted out. */
  decorrelatedSubqueries: { mysql: 80016 },
  /** `WHERE n` is read as `n <> 0`, which an index can serve. */
  bareColumnsCompared: { mysql: 80017 },
  /** COUNT(*) with no WHERE reads the clustered index, whichever index the plan names. */
  countReadsRows: { mysql: [80014, 80400] },
  /** A value longer than an index's prefix of a CHAR or VARCHAR gives no range, so an UPDATE by it scans the table. */
  longValuesGiveNoRange: { mysql: [80400, 90700] },
  /** IS NULL fixes an index's field for the ORDER BY of an UPDATE or DELETE, as `=` does. */
  changesOrderAfterIsNull: { mysql: 90700 },
  /** An outer join by hashing reads its inner table even if the tables before it give no row. */
  outerJoinHashesFirst: { mysql: [80020, 80200] },
} as const satisfies RuleTable;
