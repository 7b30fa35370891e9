import type { RuleTable } from './release.js';

/** Which settings exist, and how they start. */
export const DEFAULTS = {
  strictModeByDefault: { mysql: 50705, mariadb: 0 },
  onlyFullGroupByDefault: { mysql: 50705 },
  interleavedAutoIncrement: { mysql: 80003 },
  /** The 0900 collations exist. */
  unicode9Collations: { mysql: 80001, mariadb: 110405 },
  unicode9ByDefault: { mysql: 80001 },
  explicitTimestampDefaults: { mysql: 80002, mariadb: 101000 },
  binaryLogByDefault: { mysql: 80003 },
  /** The Unicode 14 collations exist. */
  unicode14Collations: { mariadb: 101000 },
  unicode14ByDefault: { mariadb: 110500 },
  zeroDatesRefused: { mysql: 50708 },
  snapshotIsolationVariable: { mariadb: 100618 },
  snapshotIsolationByDefault: { mariadb: 110602 },
  unsafeForBinlogRemoved: { mysql: 80000, mariadb: 0 },
  transactionIsolationVariable: { mysql: 50720, mariadb: 110100 },
  txIsolationVariableRemoved: { mysql: 80003 },
} as const satisfies RuleTable;
