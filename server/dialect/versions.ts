export const DEFAULT_VERSION = '8.4';

/** The release that each short name stands for. */
const SERIES = new Map(Object.entries({ '5.6': 50624, '5.7': 50729, '8.0': 80040, '8.4': 80408, '9.7': 90704 }));
export const VERSION_NAMES = [...SERIES.keys()];

/** Every way in which servers differ, each with the release from which it holds. */
const SINCE = {
  // Locking
  /** Undoing an insert first makes its implicit lock explicit, so the gap stays locked. */
  undoneInsertKeepsGap: 50726,
  /** The record past a clustered range's end gets a gap lock, or none, instead of a next-key lock. */
  rangeEndLocksGapOnly: 80018,
  /** A next-key request over a held record lock adds only the gap. */
  nextKeyAddsOnlyGap: 80018,
  /** An INSERT's duplicate check locks only the gap before the record that ends it. */
  duplicateCheckEndsOnGap: 80001,
  /** Below REPEATABLE READ a removed record's locks pass on only during a statement that checked a constraint. */
  inheritsOnlyDuringChecks: 80018,
  /** Below REPEATABLE READ a secondary record that does not match is unlocked even if its row was not. */
  unlocksSecondaryAlone: 80018,
  /** The victim is chosen from the whole cycle, and the log lists all of it. */
  victimFromWholeCycle: 80018,
  /** Waiters are granted by how many others they block, then by age. */
  contentionAwareGrants: 80020,
  /** A holder of S that asks for X passes a session that waits for it. */
  holderPassesWaiter: 80029,
  /** Foreign keys are checked by the SQL layer with ordinary locking reads. */
  sqlLayerForeignKeys: 90600,
  /** Below REPEATABLE READ, InnoDB's foreign-key checks lock no gaps. */
  foreignKeyChecksSkipGaps: 50700,
  metadataLocksFollowForeignKeys: 80003,
  /** LOCK TABLES ... READ waits for open transactions that wrote to the table. */
  readLockWaitsForWriters: 50705,
  /** A victim's session leaves the transaction that BEGIN opened, rather than going on in a new one. */
  victimLeavesTransaction: 50700,
  ignoreSkipsForeignKeyErrors: 50700,
  /** TRUNCATE makes a new table, which older read views cannot use. */
  truncateRecreates: 80000,
  updateMovesAutoIncrement: 80000,

  // Defaults and options
  strictModeByDefault: 50705,
  onlyFullGroupByDefault: 50705,
  interleavedAutoIncrement: 80003,
  unicode9Collations: 80001,
  explicitTimestampDefaults: 80002,
  unsafeForBinlogRemoved: 80000,
  transactionIsolationVariable: 50720,
  txIsolationVariableRemoved: 80003,
  dataLocksTable: 80001,
  errorsNameTheKeysTable: 80019,

  // Schema
  generatedColumns: 50706,
  nativePartitioning: 50706,
  jsonType: 50708,
  descendingIndexes: 80001,
  invisibleIndexes: 80000,
  functionalIndexes: 80013,
  expressionDefaults: 80013,
  instantAlter: 80012,
  checkConstraints: 80016,

  // Values
  /** UUID_TO_BIN, REGEXP_REPLACE and their kin exist. */
  uuidAndRegexpFunctions: 80004,
  /** Comparing a date with a string that is no date is an error instead of a warning. */
  invalidDateConstantsFail: 80016,
  /** SHOW CREATE TABLE prints `int` instead of `int(11)`. */
  integerWidthsHidden: 80019,
  /** A quotient has only the digits that it shows, so 1 / 3 * 3 is 0.9999. Seen on 9.7; the release is unverified. */
  roundedQuotients: 90000,
  /** Bad text for a FLOAT is error 1366, and a string that a column's character set lacks is 3854. As above. */
  preciseConversionErrors: 90000,
  /** MD5() and SHA1() have moved to an optional component. */
  legacyHashesRemoved: 90600,

  // Syntax
  optimizerHints: 50707,
  /** FOR SHARE, OF, NOWAIT and SKIP LOCKED. */
  lockingClauseOptions: 80001,
  commonTableExpressions: 80001,
  /** Row aliases in upserts, and VALUES ROW(). */
  rowAliases: 80019,
  optimizerIndexHints: 80020,

  // Optimizer
  conditionFiltering: 50700,
  rowInListRanges: 50703,
  derivedTableMerging: 50706,
  /** Pages in memory cost less than pages on disk, and a row costs 0.1 instead of 0.2. */
  memoryAwareCosts: 80001,
  /** A unique or clustered lookup outranks a cheaper one, and a lookup can give way to a narrower range. */
  rankedLookups: 50700,
  /** Up to 200 equality ranges are counted in the index, not 10. */
  moreIndexDives: 50704,
  /** A lookup is not considered where a range uses more of the same index. */
  rangeOutranksLookup: 80000,
  /** NOT IN and NOT EXISTS can become joins. */
  antijoin: 80017,
  groupByNoLongerSorts: 80000,
  /** The table cache is split by connection, so each session's first use of a table refreshes its rows per key. */
  sessionsOpenTablesAfresh: 50708,
  skipScan: 80013,
  constantFolding: 80016,
  existsAsSemijoin: 80016,
  hashJoin: 80018,
  semijoinInSingleTableChanges: 80021,
  derivedConditionPushdown: 80022,
  /** A short range of a covering index is priced as one, and a range's records are counted exactly. */
  revisedRangeEstimates: 50700,
  /** In the heap that sorts for a LIMIT, a row rises past an equal one. */
  revisedSortHeap: 50700,
  /** A sort selects the rows that a LIMIT keeps and then runs quicksort, so equal rows change places. */
  quicksort: 80000,
  /** A unique index on nullable columns finds at most one row for `=`. */
  nullableUniqueLookups: 80018,
  /** A multi-table UPDATE reads its first table semi-consistently. The release is unverified. */
  semiConsistentJoins: 80021,
  /** An ordered UPDATE that changes the key being read no longer sorts every match first. */
  orderedUpdateKeepsIndexOrder: 50700,
  /** A LIMIT on UNION ALL keeps its later parts from being run. The release is unverified. */
  unionAllStopsEarly: 80018,
  /** Rows with a TEXT or BLOB column are sorted whole, not as row keys. The release is unverified. */
  sortsBlobs: 80020,
} as const;

export type VersionFlag = keyof typeof SINCE;

export type ServerVersion = Readonly<Record<VersionFlag, boolean>> & {
  /** As the user wrote it: `8.4` or `8.0.32`. */
  readonly name: string;
  /** As in version comments: 80032. */
  readonly number: number;
};

const known = new Map<string, ServerVersion>();

/** Undefined for a name that is no MySQL version from 5.6 on. */
export function serverVersion(name: string): ServerVersion | undefined {
  const cached = known.get(name);
  if (cached) return cached;
  const number = SERIES.get(name) ?? releaseNumber(name);
  if (number === undefined) return undefined;
  const flags = Object.fromEntries(Object.entries(SINCE).map(([flag, since]) => [flag, number >= since]));
  const version = { ...(flags as Record<VersionFlag, boolean>), name, number };
  known.set(name, version);
  return version;
}

function releaseNumber(name: string): number | undefined {
  const match = /^(5\.[67]|8\.[0-4]|9\.[0-7])(?:\.(\d{1,2})(?:-[\w.-]+)?)?$/.exec(name);
  if (!match) return undefined;
  const [major = 0, minor = 0] = (match[1] ?? '').split('.').map(Number);
  return major * 10000 + minor * 100 + Number(match[2] ?? 0);
}

export function unknownVersionMessage(name: string): string {
  return `Unknown server version "${name}". Use ${VERSION_NAMES.join(', ')}, or a full version such as 8.0.32.`;
}
