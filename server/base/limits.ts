/** Each is far above what a transcript needs. Past one, the input is refused with a message that names it. */
export const LIMITS = {
  /** In bytes, with the files that it includes. */
  fileSize: 64 * 1024 * 1024,
  lines: 1_000_000,
  /** Set-up included. A dump may have one for each row. */
  statements: 600_000,
  /** In all tables together. */
  rows: 500_000,
  sessions: 100,
  steps: 10_000,
  includes: 100,
} as const;

/**
 * How much the engine will do for one statement, and for a file's set-up or its sessions together. `rows` counts a row
 * each time that it is read or joined; `bytes` is an estimate of the memory that rows, long strings and locks take.
 */
export const WORK_LIMITS = {
  statement: { rows: 5_000_000, bytes: 256 * 1024 * 1024 },
  file: { rows: 20_000_000, bytes: 1024 * 1024 * 1024 },
} as const;

/** In UTF-16 code units. A dump may be one INSERT. */
export const MAX_STATEMENT_LENGTH = 32_000_000;

/** Parentheses, subqueries, CASE and prefix operators inside one another. */
export const MAX_NESTING_DEPTH = 100;

/**
 * How deep a statement's tree may grow through runs such as `a + b + c`, or UNION after UNION, so that recursion over
 * it cannot overflow the stack. AND, OR and lists are flat and do not count.
 */
export const MAX_TREE_DEPTH = 1000;

export type Limit = keyof typeof LIMITS;

function grouped(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function workLimitMessage(scope: keyof typeof WORK_LIMITS, measure: 'rows' | 'bytes'): string {
  const limit = WORK_LIMITS[scope][measure];
  const amount = measure === 'rows' ? `${grouped(limit)} rows read` : `${grouped(limit / 1024 / 1024)} MB of memory`;
  return scope === 'statement'
    ? `The statement was stopped at the limit of ${amount}. Look for a join that lacks its condition, or a loop that does not end.`
    : `The statements up to here were stopped at the limit of ${amount} for one file. Use fewer rows, or fewer statements that read them all.`;
}

export function limitMessage(limit: Limit): string {
  const value = grouped(LIMITS[limit]);
  switch (limit) {
    case 'fileSize':
      return `The text is larger than the limit of ${LIMITS.fileSize / 1024 / 1024} MB. Keep only the tables that the sessions use.`;
    case 'lines':
    case 'statements':
      return `The text has more than the limit of ${value} ${limit}. Keep only the tables that the sessions use.`;
    case 'rows':
      return `The tables hold more than the limit of ${value} rows. Keep the rows near those that the sessions touch.`;
    case 'sessions':
      return `The transcript has more than the limit of ${value} sessions. Keep those that wait for each other.`;
    case 'steps':
      return `The transcript has more than the limit of ${value} steps. Keep the transactions that wait for each other.`;
    case 'includes':
      return `The transcript has more than the limit of ${value} included files.`;
  }
}
