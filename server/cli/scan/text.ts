import { groupBy, list, shorten } from '../../advice/wording/words.js';
import { cyclesOf, lockOrderLines, placeText, remedyLines, scanVerdict } from '../../features/report/scan-words.js';
import type { ScannedTransaction, ScanReport, ScanReportFinding } from '../../protocol/index.js';
import { displayName } from '../files.js';
import { colors, harmlessLine, indent, print, width, wrap, wrapMessage } from '../terminal.js';

const MOST_STATEMENTS = 8;
const GUTTER = 12;

/** Warnings are told in full, the less likely cycles in brief unless `verbose`, and those of the baseline not at all. */
export function printScan(report: ScanReport, verbose: boolean): void {
  const name = harmlessLine(displayName(report.file));
  const cycles = cyclesOf(report);
  for (const finding of report.findings.filter(({ known }) => !known)) {
    const { severity, source, line, message, transactions = [] } = finding;
    const isBrief = severity === 'info' && !verbose;
    const number = cycles.includes(finding) ? ` #${cycles.indexOf(finding) + 1}` : '';
    const paint = severity === 'info' ? colors.blue : colors.yellow;
    const place = source ? harmlessLine(placeText(source)) : `${name}:${line}`;
    print(`${colors.bold(`${place}:`)} ${paint(colors.bold(severity))} ${colors.dim(`[${finding.code}]${number}`)}`);
    const told = wrapMessage(isBrief ? message.split('\n').slice(0, 2).join('\n') : message, width - 2);
    const remedies = remedyLines(finding).flatMap((text) => wrap(text, width - 2, '     ').map(colors.green));
    print(`${indent(isBrief ? told : [...told, ...partyLines(transactions), ...remedies], 2).join('\n')}\n`);
  }
  const paragraph = (lines: string[]): string =>
    lines.flatMap((text, at) => wrap(at > 0 ? `  ${text}` : text, width, '    ')).join('\n');
  const order = lockOrderLines(report);
  if (order.length > 0) print(`${paragraph(order)}\n`);
  print(paragraph([`${name}: ${scanVerdict(report)}`, report.covered, ...report.notCovered, ...witnessHint(cycles)]));
}

function witnessHint(cycles: ScanReportFinding[]): string[] {
  return cycles.some(({ known }) => !known) ? ['--witness N prints finding #N as a transcript.'] : [];
}

/** Two runs of one logged transaction are shown once. */
function partyLines(transactions: ScannedTransaction[]): string[] {
  const alike = groupBy(transactions, ({ statements }) => statements[0]?.line);
  return [...alike.values()].flatMap((group) => {
    const [{ name, statements }] = group;
    const letters = list(group, (each) => 'ABCD'.charAt(transactions.indexOf(each)));
    const waits = ({ line }: { line: number }): boolean => group.some((each) => each.line === line);
    const from = Math.max(0, statements.findLastIndex(waits) + 1 - MOST_STATEMENTS);
    const shown = statements.slice(from, from + MOST_STATEMENTS).map((each) => {
      const place = each.source ? `  ${harmlessLine(placeText(each.source))}` : '';
      const sql = harmlessLine(abridged(each.sql, Math.max(40, width - GUTTER - place.length)));
      return `${waits(each) ? colors.yellow('>') : ' '}${colors.dim(`${String(each.line).padStart(6)} |`)} ${sql}${colors.dim(place)}`;
    });
    return [colors.bold(harmlessLine(`${letters}: ${name}`)), ...shown];
  });
}

/** An ORM's lists of columns say little about locks, and would push the WHERE off the line. */
function abridged(whole: string, room: number): string {
  const sql = whole.replace(/\s+/g, ' ').replaceAll('`', '');
  if (sql.length <= room) return sql;
  const short = sql
    .replace(/^(select) .+? (from) /i, '$1 … $2 ')
    .replace(/^(update \S+ set) .+? (where) /i, '$1 … $2 ')
    .replace(/^(insert [\w ]+?) ?\([^()]*\)/i, '$1 (…)');
  return shorten(short.length > room ? short.replace(/\b[a-z_]\w*\.(?=[a-z_])/gi, '') : short, room);
}
