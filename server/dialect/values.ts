import type { RuleTable } from './release.js';

/** Which functions exist, and what expressions yield. */
export const VALUES = {
  jsonFunctions: { mysql: 50708 },
  /** UUID_TO_BIN, REGEXP_REPLACE and their kin exist. */
  uuidAndRegexpFunctions: { mysql: 80004 },
  /** Comparing a date with a string that is no date is an error instead of a warning. */
  invalidDateConstantsFail: { mysql: 80016 },
  /** A quotient has only the digits that it shows, so 1 / 3 * 3 is 0.9999. Seen on 9.7; the release is unverified. */
  roundedQuotients: { mysql: 90000 },
  /** Bad text for a FLOAT is error 1366, and a string that a column's character set lacks is 3854. As above. */
  preciseConversionErrors: { mysql: 90000 },
  /** MD5() and SHA1() have moved to an optional component. */
  legacyHashesRemoved: { mysql: 90600 },
} as const satisfies RuleTable;
