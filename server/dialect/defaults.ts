import type { RuleTable } from './release.js';

/** Which settings exist, and how they start. */
export const DEFAULTS = {
  strictModeByDefault: { mysql: 50705 },
  onlyFullGroupByDefault: { mysql: 50705 },
  interleavedAutoIncrement: { mysql: 80003 },
  unicode9Collations: { mysql: 80001 },
  explicitTimestampDefaults: { mysql: 80002 },
  binaryLogByDefault: { mysql: 80003 },
  unsafeForBinlogRemoved: { mysql: 80000 },
  transactionIsolationVariable: { mysql: 50720 },
  txIsolationVariableRemoved: { mysql: 80003 },
} as const satisfies RuleTable;
