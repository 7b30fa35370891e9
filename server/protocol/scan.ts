/** What a scan of a query log gives: `locklens scan --json` prints it, and the extension draws its tree from it. */
import type { Finding } from './api-types.js';

export interface SourcePlace {
  file: string;
  line?: number;
}

export interface ScannedTransaction {
  name: string;
  /** Of the log, where it waits. */
  line: number;
  source?: SourcePlace;
  statements: { sql: string; line: number; source?: SourcePlace }[];
}

/** A cycle, or something that the log lacks. Every `line` is a line of the log. */
export interface ScanReportFinding extends Finding {
  /** It outlives values and line numbers. */
  fingerprint: string;
  /** The baseline has it. */
  known?: true;
  /** The rest are a cycle's. */
  runs?: number[];
  indexes?: string[];
  transactions?: ScannedTransaction[];
  source?: SourcePlace;
  /** Both transactions whole, on the rows that matter. */
  transcript?: string;
}

export interface ScanReport {
  file: string;
  format: string;
  exhaustive: boolean;
  transactions: { name: string; count: number; line: number }[];
  /** What the log lacks, and then the cycles, the likeliest first. */
  findings: ScanReportFinding[];
  lockOrder: { tables: string[]; breakers: { name: string; line: number; takes: string; before: string }[] };
  covered: string;
  notCovered: string[];
}

/** Given to a thread of the server's script as its `workerData.scan`. It answers with `ScanMessage`s. */
export interface ScanJob {
  /** A path, or - for standard input. */
  file: string;
  /** Paths of files or folders. With none, the log's own tables are taken, or else those of the `project` folder. */
  schemas: string[];
  project?: string;
  server?: string;
  isolation?: string;
  encoding?: string;
}

export type ScanMessage = { progress: string } | { report: ScanReport } | { error: string };

export const NO_SCHEMA = 'No table definitions were found, in the log or in the project.';
