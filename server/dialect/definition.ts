import type { RuleTable } from './release.js';

/** What a table can be, and how it is changed. */
export const DEFINITION = {
  /** `information_schema` is made of views on InnoDB tables, so a read of it fixes the transaction's snapshot. */
  dataDictionary: { mysql: 80000 },
  descendingIndexes: { mysql: 80001 },
  checkConstraints: { mysql: 80016 },
  instantAlter: { mysql: 80012 },
  /** TRUNCATE makes a new table, which older read views cannot use. */
  truncateRecreates: { mysql: 80000 },
  /** A new foreign key must refer to a whole unique key. */
  foreignKeysNeedUniqueParents: { mysql: 80400 },
  /** A missing parent is error 1824 or 1822 instead of 1215, and dropping a parent 3730 instead of 1217. */
  specificForeignKeyErrors: { mysql: 80003 },
  severalTriggersForAnEvent: { mysql: 50702 },
} as const satisfies RuleTable;
