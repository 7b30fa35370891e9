// A server's clock, random numbers and identity are not the simulation's, so what comes from them cannot be compared.
import type { Statement } from '../../sql/ast/index.js';
import { tablesOf } from '../../sql/index.js';
import type { Transcript } from '../../transcript/model.js';
import { expressionsIn } from './guard/nodes.js';
import { describesServer } from './guard/statements.js';

export interface Mask {
  pattern: RegExp;
  note: string;
}

const ABOUT_THE_SERVER = /^(CONNECTION_ID|DATABASE|SCHEMA|VERSION|(CURRENT_|SESSION_|SYSTEM_)?USER)$/;
const REPORTS = new Set<Statement['kind']>([
  'show-variables',
  'create-database',
  'drop-database',
  'show-engine-status',
  'show-create-table',
  'analyze-table',
  'optimize-table',
]);

/** Where a transcript has `source`, values that look like `pattern` count as equal, in rows and in LOCK_DATA. */
const MASKS: (Mask & { source: RegExp })[] = [
  {
    source:
      /\b(NOW|SYSDATE|CURDATE|CURTIME|UNIX_TIMESTAMP)\s*\(|\b(CURRENT_|UTC_|LOCAL)(DATE|TIME|TIMESTAMP)\b|\btimestamp\b/i,
    pattern: /\b(\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(\.\d+)?|\d{10}(\.\d+)?|0x[\dA-F]{8,16})\b/g,
    note: "The transcript can read the clock, which is not the server's in the simulation, so dates and times are not compared.",
  },
  {
    source: /\b(UUID|UUID_SHORT|RAND|RANDOM_BYTES)\s*\(/i,
    pattern: /\b([\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}|0x[\dA-F]{32}|\d{17,}|0\.\d{10,})\b/gi,
    note: 'The transcript draws random values. They are not compared, and what follows from them may differ.',
  },
];

export function masksFor({ setup, script }: Transcript): Mask[] {
  const texts = [...setup, ...script].flatMap((each) => ('sql' in each ? [each.sql] : []));
  return MASKS.filter(({ source }) => texts.some((sql) => source.test(sql)));
}

/** Its rows tell of the server and of its other users, and so are neither compared nor shown. */
export function reportsOnServer(statement: Statement | undefined): boolean {
  if (statement?.kind !== 'select') return statement !== undefined && REPORTS.has(statement.kind);
  return (
    tablesOf(statement).some(describesServer) ||
    expressionsIn(statement, 'system-variable').length > 0 ||
    expressionsIn(statement, 'call').some(({ name }) => ABOUT_THE_SERVER.test(name))
  );
}
