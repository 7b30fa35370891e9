import { ER } from '../../base/server-errors.js';
import type { Item } from '../items.js';
import type { PastedResult, Span } from '../model.js';
import { connectionLabel } from './labels.js';

type Result = PastedResult['result'];

const ERROR =
  /^(?:ERROR (\d{4})\b|Error Code: (\d{4})|\((\d{4}), ['"]|SQL Error \[(\d{4})\]|\[\w{5}\]\[(\d{4})\]|\[Err\] (\d{4})|(\d{4}) - [A-Z])/i;
/** mysql-test prints an error's SQLSTATE in place of its code, and people quote the message alone. */
const MESSAGE = /^[_*]*(?:ERROR \w{5}: )?(Deadlock found when|Lock wait timeout exceeded|Duplicate entry ')/i;
const MESSAGE_CODES: Record<string, number> = { de: ER.LOCK_DEADLOCK, lo: ER.LOCK_WAIT_TIMEOUT, du: ER.DUP_ENTRY };
const AFFECTED = /^(?:Query OK, (\d+) rows? affected|(\d+) rows?(?:\(s\))? affected|Affected rows: (\d+))/i;
const COUNTED = /^(?:(\d+) rows? in set|Empty set|(\d+) row\(s\) returned)/i;
const NOISE =
  /^(?:Query OK\b|Rows matched: \d|Records: \d|Time: [\d.]+s|Database changed|Bye$|No query specified|ERROR:$|(?:Warning|Note) \(Code \d|Reading table information|You can turn off this feature|Welcome to the (?:MySQL|MariaDB)|Copyright \(c\)|Oracle is a registered|affiliates\. Other names|owners\.$|Type 'help|Enter password:|mysql: \[Warning\]|Ctrl-C --|You're about to run a destructive|Do you want to proceed|Your call!|PAGER set to|PROMPT set to|(?:\S{0,80} ?)?[$#%] (?:mysql|mycli|mariadb)\b)/i;
const BANNER = /^(?:Your (?:MySQL|MariaDB) connection id is (\d+)|Server version:\s+(\d+\.\d+\.\d+))/i;
export const RULE = /^(?:\+[-=]{2}[-=+]*|[┌├└╒╞╘╭╰][─═][─═┬┼┴┐┤┘╤╪╧╕╡╛╮╯]*)$/;
export const ROW_BANNER = /^\*{3,}\s?\[? ?\d+\. row ?\]?\s?\*{3,}/i;

const LOG_COMMANDS =
  'Query|Execute|Prepare|Connect|Quit|Init DB|Close stmt|Reset stmt|Field List|Statistics|Ping|Change user|Set option|Long Data|Fetch|Reset Connection|Binlog Dump';
/** From 5.7 each line of the general log has an ISO time; before, only the first line of each second has a time. */
export const LOG_ENTRY = new RegExp(
  String.raw`^(?:\d{4}-\d\d-\d\d[T ][\d:.]{8,18}(?:Z|[+-]\d\d:\d\d)?\s*|\d{6}\s+[\d:]{7,8}\s+)?(\d{1,10})\s+(${LOG_COMMANDS})(?:\s+(?!OK\b|\s)|$)`,
  'i',
);
/** A server writes this again each time that it opens a log. */
export const LOG_HEADER = /^(?:Time\s+Id\s+Command\s+Argument|Tcp port: \d|\S.{0,200}, Version: .*started with:)/i;

export function isLogLine(line: string): boolean {
  return LOG_ENTRY.test(line) || LOG_HEADER.test(line);
}

/** Whether a client printed this line. */
export function isOutput(line: string): boolean {
  return (
    [ERROR, MESSAGE, AFFECTED, COUNTED, NOISE, BANNER, RULE, ROW_BANNER].some((pattern) => pattern.test(line)) ||
    line.startsWith('^C')
  );
}

/** The number in `3 rows in set`. */
export function rowCountIn(line: string): number | undefined {
  const match = COUNTED.exec(line);
  return match ? Number(match[1] ?? match[2] ?? 0) : undefined;
}

/** What one line of a client's output says, if anything. */
export function itemOfOutput(line: string, span: Span): Item | undefined {
  if (/^\^C.*(?:query aborted|KILL QUERY)|^Ctrl-C --|^ERROR 1317/i.test(line)) return { kind: 'interrupt', ...span };
  const [, connection, version] = BANNER.exec(line) ?? [];
  if (connection) return { kind: 'heading', ...span, label: { ...connectionLabel(connection), strength: 'mentioned' } };
  if (version) return { kind: 'banner', ...span, version };
  const result = resultIn(line);
  return result && { kind: 'output', ...span, result };
}

function resultIn(line: string): Result | undefined {
  const code = numberIn(ERROR.exec(line)) ?? MESSAGE_CODES[MESSAGE.exec(line)?.[1]?.slice(0, 2).toLowerCase() ?? ''];
  if (code !== undefined) return { status: 'error', code };
  const affected = numberIn(AFFECTED.exec(line));
  if (affected !== undefined) return { status: 'affected', affected };
  const count = rowCountIn(line);
  return count === undefined ? undefined : { status: 'rows', columns: [], rows: [], count };
}

function numberIn(match: RegExpExecArray | null): number | undefined {
  return match ? Number(match.slice(1).find((group) => group !== undefined)) : undefined;
}

/** An error in a remark after a statement, as in `-- ERROR 1213 (40001): Deadlock found`. */
export function errorInRemark(remark: string): Result | undefined {
  const code = /^\W*ERROR (\d{4}) \(\w{5}\)/i.exec(remark)?.[1];
  return code ? { status: 'error', code: Number(code) } : undefined;
}
