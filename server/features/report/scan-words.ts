/** What every form of a scan's report says alike. */
import { count } from '../../advice/wording/words.js';
import type { ScanReport, ScanReportFinding, SourcePlace } from '../../protocol/index.js';

export function cyclesOf({ findings }: ScanReport): ScanReportFinding[] {
  return findings.filter(({ runs }) => runs);
}

export function placeText({ file, line }: SourcePlace): string {
  return line ? `${file}:${line}` : file;
}

/** There is no all-clear unless all was compared. */
export function scanVerdict(report: ScanReport): string {
  const cycles = cyclesOf(report);
  const fresh = cycles.filter(({ known }) => !known);
  const warnings = fresh.filter(({ severity }) => severity !== 'info').length;
  const runs = report.transactions.reduce((sum, kind) => sum + kind.count, 0);
  const known = cycles.length - fresh.length;
  const found = [
    warnings > 0 && count(warnings, known > 0 ? 'new potential deadlock' : 'potential deadlock'),
    fresh.length > warnings && count(fresh.length - warnings, 'less likely cycle'),
    known > 0 && `${count(known, 'cycle')} in the baseline`,
  ].filter(Boolean);
  const verdict = found.length > 0 ? found.join(', ') : 'no deadlock found';
  const doubt = report.exhaustive ? '' : ' Not everything could be compared.';
  return `${count(runs, 'transaction')} of ${count(report.transactions.length, 'kind')} in this ${report.format} log: ${verdict}.${doubt}`;
}

/** The order, and then each transaction that breaks it. */
export function lockOrderLines({ lockOrder: { tables, breakers } }: ScanReport): string[] {
  if (tables.length < 2) return [];
  return [
    `Most transactions lock tables in this order: ${tables.join(' → ')}.`,
    ...breakers.map(({ name, line, takes, before }) => `"${name}" (line ${line}) locks ${takes} before ${before}.`),
  ];
}

export function remedyLines({ fixes = [], advice = [] }: ScanReportFinding): string[] {
  return [
    ...fixes.map(({ title, caveat }) => `Fix: ${title}.${caveat ? ` ${caveat}` : ''}`),
    ...(fixes.length > 0 ? [] : advice.map(({ title, text }) => `Advice: ${title}. ${text}`)),
  ];
}
