/** A scan in the formats that `check` has for CI. */
import { placeText, remedyLines } from '../../features/report/scan-words.js';
import type { ScanReport } from '../../protocol/index.js';
import type { CheckedFile, Format } from '../formats/format.js';

const NOTHING_SEARCHED = { text: '', witnesses: [], witnessed: [], searched: true, schedules: 0 };

/** A finding stands on the application's own line where the log names one. Those of the baseline are left out. */
export function annotate(format: Format, report: ScanReport): void {
  const { exhaustive, notCovered } = report;
  const base = { ...NOTHING_SEARCHED, exhaustive, file: report.file, findings: [] };
  for (const finding of report.findings.filter(({ known }) => !known)) {
    const { code, severity, source, fingerprint, transactions = [] } = finding;
    const places = transactions.map(
      (each, at) =>
        `${'ABCD'.charAt(at)} waits at ${each.source ? placeText(each.source) : `${report.file}:${each.line}`}.`,
    );
    const message = [finding.message, ...places, ...remedyLines(finding)].join('\n');
    const line = source ? (source.line ?? 1) : finding.line;
    const findings = [{ code, severity, line, span: { start: 0, end: 0 }, message, fingerprint }];
    format.file({ ...base, verdict: 'can-deadlock', file: source?.file ?? report.file, findings });
  }
  const doubt: CheckedFile = { ...base, verdict: 'inconclusive', note: notCovered.join(' ') };
  if (!exhaustive) format.file(doubt);
}
