import { findingJson } from '../advice/json.js';
import type { ScanReport, ScanReportFinding } from '../protocol/index.js';
import type { Scan, ScanFinding } from './index.js';
import type { ReadLog } from './read.js';
import type { LogNote } from './transactions.js';

export function scanReport(file: string, { format, notes }: ReadLog, scan: Scan): ScanReport {
  const { exhaustive, transactions, findings, lockOrder, covered, notCovered } = scan;
  return {
    file,
    format,
    exhaustive: exhaustive && !notes.some(({ gap }) => gap),
    transactions,
    findings: [...notes.map(noteFinding), ...findings.map(cycleFinding), ...scan.conflicts.map(conflictFinding)],
    lockOrder,
    covered,
    notCovered,
  };
}

/** A gap is a warning, so that CI does not pass on a log that could show nothing. */
function noteFinding({ line, message, gap, topic }: LogNote): ScanReportFinding {
  return { code: 'assumed', severity: gap ? 'warning' : 'info', line, message, fingerprint: `log-${topic}` };
}

function conflictFinding(finding: Scan['conflicts'][number]): ScanReportFinding {
  const { fingerprint, transcript } = finding;
  return { ...findingJson(finding, transcript), fingerprint, transcript };
}

function cycleFinding(finding: ScanFinding): ScanReportFinding {
  const { runs, indexes, fingerprint, transactions, source, transcript } = finding;
  return { ...findingJson(finding, transcript), runs, indexes, fingerprint, transactions, source, transcript };
}
