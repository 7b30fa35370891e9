/** The findings that a team has seen already, so that only new ones fail a build. */
import type { ScanReport, ScanReportFinding } from '../protocol/index.js';

/** Each fingerprint, and whether it was a warning. */
export type Baseline = ReadonlyMap<string, boolean>;

const ENTRY = /^([\w-]+)\s+(warning|info)\b/;

/** It takes what `baselineText` writes, or a scan's JSON. Throws on a line that is neither. */
export function readBaseline(text: string): Baseline {
  const baseline = new Map<string, boolean>();
  for (const [at, line] of text.split('\n').entries()) {
    const entries = entriesOf(line.trim());
    if (!entries)
      throw new Error(`Line ${at + 1} is no entry of a baseline. Write one with "locklens scan --format baseline".`);
    for (const { fingerprint, severity } of entries)
      baseline.set(fingerprint, baseline.get(fingerprint) || severity !== 'info');
  }
  return baseline;
}

function entriesOf(line: string): { fingerprint: string; severity: string }[] | undefined {
  if (line === '' || line.startsWith('#')) return [];
  const [, fingerprint, severity = ''] = ENTRY.exec(line) ?? [];
  if (fingerprint) return [{ fingerprint, severity }];
  try {
    const { findings } = JSON.parse(line);
    return Array.isArray(findings) ? findings : undefined;
  } catch {
    return undefined;
  }
}

/** Sorted, and with no value or line in it, so that it changes only when the findings do. */
export function baselineText(reports: ScanReport[]): string {
  const lines = reports
    .flatMap(({ findings }) => findings)
    .map(({ fingerprint, severity, indexes = [] }) =>
      `${fingerprint} ${severity} ${indexes.join(' ').replace(/\s/g, ' ')}`.trimEnd(),
    );
  return ['# Findings that "locklens scan --baseline" lets pass.', ...[...new Set(lines)].sort()].join('\n');
}

/** A note that has become a warning is new. */
export function withBaseline(report: ScanReport, baseline: Baseline): ScanReport {
  const isKnown = ({ fingerprint, severity }: ScanReportFinding): boolean =>
    baseline.get(fingerprint) === true || (baseline.has(fingerprint) && severity === 'info');
  return {
    ...report,
    findings: report.findings.map((finding) => (isKnown(finding) ? { ...finding, known: true } : finding)),
  };
}
