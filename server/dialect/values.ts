import type { RuleTable } from './release.js';

/** Which functions exist, and what expressions yield. */
export const VALUES = {
  jsonFunctions: { mysql: 50708, mariadb: 0 },
  /** UUID_TO_BIN, REGEXP_REPLACE and their kin exist. */
  uuidAndRegexpFunctions: { mysql: 80004 },
  /** Comparing a date with a string that is no date is an error instead of a warning. */
  invalidDateConstantsFail: { mysql: 80016 },
  /** A quotient has only the digits that it shows, so 1 / 3 * 3 is 0.9999. */
  roundedQuotients: { mysql: 90300 },
  /** Bad text for a FLOAT is error 1366. */
  preciseFloatErrors: { mysql: 90000 },
  /** Comparing a column with a string that its character set lacks is error 3854. */
  preciseCharsetErrors: { mysql: 90200 },
  /** MD5() and SHA1() have moved to an optional component. */
  legacyHashesRemoved: { mysql: 90600 },
  /** ON UPDATE is not applied again after the BEFORE triggers. */
  onUpdateOnlyBeforeTriggers: { mysql: 80000 },
} as const satisfies RuleTable;
