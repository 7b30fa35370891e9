import type { Finding, Fix } from '../advice/finding.js';
import { deadlocksOf } from '../advice/subject.js';
import type { Trace } from '../engine/index.js';
import type { IncludeResolver } from '../transcript/index.js';
import { Budget, DEFAULT_BUDGET, type Progress } from './budget.js';
import { cover, isAffordable } from './coverage.js';
import { compareRanks } from './cycles.js';
import { checkedFixes } from './fixes/index.js';
import { reportOf } from './report.js';
import type { Searchable } from './subject.js';
import type { Witness } from './witness.js';

export { replayWitness } from './witness.js';
export { DEFAULT_BUDGET, type Progress, type Searchable, type Witness };

export interface SearchOptions {
  /** In steps. 0 turns the search off. */
  budget?: number;
  /** Search a file that names no session, as two copies of its transaction. */
  againstItself?: boolean;
  /** False to skip the fixes, each of which costs a search of its own. */
  fixes?: boolean;
  /** A fixed text is read again, and so are the files that it includes. */
  include?: IncludeResolver;
  onProgress?: (progress: Progress) => void;
}

/** Plain data. */
export interface SearchResult {
  /** One `potential-deadlock` for each distinct cycle, the most certain and shortest first. */
  findings: Finding[];
  /** For each finding. */
  witnesses: Witness[];
  /** Each leaves a file with no deadlock in any order. The findings carry them too; a written deadlock has them only here. */
  fixes: Fix[];
  searched: boolean;
  /** Every schedule was covered, and nothing in them was unmodelled. */
  exhaustive: boolean;
  schedules: number;
  /** Why the search was not made or not exhaustive, or else how many values it tried. */
  note?: string;
}

/** A long file is either done in a few schedules or beyond any budget, so it gets only a share of one. */
const LONG_FILE = { statements: 100, share: 0.2 };

/** Looks for deadlocks in the other schedules of a transcript's sessions, and for fixes that remove them all. */
export function search(subject: Searchable, options: SearchOptions = {}): SearchResult {
  const { budget: granted = DEFAULT_BUDGET, againstItself = false, fixes: wantsFixes = true, include } = options;
  const limit =
    subject.transcript.script.length > LONG_FILE.statements ? Math.ceil(granted * LONG_FILE.share) : granted;
  const repair = (traces: Trace[]): Fix[] =>
    wantsFixes && traces.length > 0 && isAffordable(subject.trace, limit)
      ? checkedFixes(subject, traces, { limit, include })
      : [];
  if (deadlocksOf(subject.trace).length > 0) {
    return {
      findings: [],
      witnesses: [],
      fixes: repair([subject.trace]),
      searched: false,
      exhaustive: false,
      schedules: 0,
    };
  }

  const budget = new Budget(limit, options.onProgress);
  const { cycles, ...verdict } = cover(subject, budget, { againstItself, underTrial: false });
  cycles.sort((a, b) => compareRanks(a.rank, b.rank));
  const reports = cycles.map((cycle) => reportOf(subject, cycle));
  const fixes = repair(reports.map(({ trace }) => trace));
  return {
    findings: reports.map(({ finding }) => (fixes.length > 0 ? { ...finding, fixes } : finding)),
    witnesses: reports.map(({ witness }) => witness),
    fixes,
    schedules: budget.schedules,
    ...verdict,
  };
}
