import { withoutRemedy } from '../advice/explain/deadlock.js';
import { type Finding, withoutIgnored } from '../advice/finding.js';
import { inFileOrder } from '../advice/findings/index.js';
import { queryLogs } from '../advice/findings/pastes.js';
import { deadlocksOf } from '../advice/subject.js';
import {
  hasTestedRemedy,
  type SearchOptions,
  type SearchResult,
  search,
  snapshotConflicts,
  type Witness,
} from '../explore/index.js';
import type { Analysis } from './index.js';
import { otherVersions } from './versions.js';

export interface CheckOptions extends SearchOptions {
  /** Codes of findings to leave out. */
  ignore?: string[];
}

/** It takes no notice of what is ignored: `safe` is said only when an exhaustive search found nothing. */
export type Verdict = 'deadlocks' | 'can-deadlock' | 'safe' | 'inconclusive' | 'not-searched';

/** Plain data, so it can come from a worker. */
export interface Checked extends Pick<SearchResult, 'searched' | 'exhaustive' | 'schedules' | 'note'> {
  verdict: Verdict;
  /** Of a comparison of two versions: a sentence that sums it up. */
  changes?: string;
  /** Those of the written order and the search's, in file order and without the ignored ones. */
  findings: Finding[];
  /** One for each potential deadlock among them, the most certain first. */
  witnesses: Witness[];
  /** The finding that each witness is for. */
  witnessed: Finding[];
}

/** Adds the search of other orders, and its checked fixes, to what the written order shows. */
export function check(analysis: Analysis, options: CheckOptions = {}): Checked {
  if (analysis.isMigration) {
    const { findings } = analysis;
    return {
      verdict: 'not-searched',
      findings,
      witnesses: [],
      witnessed: [],
      searched: false,
      exhaustive: true,
      schedules: 0,
    };
  }
  const result = withUncompared(search(analysis, options), analysis);
  const { searched, exhaustive, schedules, note, fixes, advice, whyNoFix } = result;
  const written = analysis.findings.map((finding) =>
    finding.code === 'deadlock' || finding.code === 'undetected-deadlock'
      ? {
          ...finding,
          message: hasTestedRemedy(result, finding.cause) ? withoutRemedy(finding.message) : finding.message,
          fixes,
          advice,
          whyNoFix,
        }
      : finding,
  );
  const witnessed = withoutIgnored(result.findings, analysis.transcript, options.ignore);
  const witnesses = result.witnesses.filter((_, i) => witnessed.some((finding) => finding === result.findings[i]));
  const conflicts = options.budget === 0 ? [] : snapshotConflicts(analysis);
  const elsewhere = withoutIgnored([...otherVersions(analysis), ...conflicts], analysis.transcript, options.ignore);
  const findings = inFileOrder([...written, ...witnessed, ...elsewhere]);
  return {
    verdict: verdictOf(analysis, result),
    findings,
    witnesses,
    witnessed,
    searched,
    exhaustive,
    schedules,
    note,
  };
}

/** What the search saw whole may still be only part of what the user asked about. */
function withUncompared(result: SearchResult, analysis: Analysis): SearchResult {
  const note = result.searched ? doubtAbout(analysis) : undefined;
  return note ? { ...result, exhaustive: false, note } : result;
}

function doubtAbout(analysis: Analysis): string | undefined {
  const { supplied, inCode, problems } = analysis.transcript;
  if (queryLogs(analysis).length > 0)
    return 'One connection\'s transactions were not compared with each other: "locklens scan" does that.';
  if (supplied?.tables.some(({ guessedKeys }) => guessedKeys))
    return 'The indexes were guessed, and the real ones may lock in another order.';
  const isPartial = inCode && problems.some(({ code }) => code === 'unreadable');
  return isPartial ? 'Some statements of this code could not be read.' : undefined;
}

function verdictOf({ trace }: Analysis, { findings, searched, exhaustive }: SearchResult): Verdict {
  if (deadlocksOf(trace).length > 0) return 'deadlocks';
  if (findings.length > 0) return 'can-deadlock';
  if (!searched) return 'not-searched';
  return exhaustive ? 'safe' : 'inconclusive';
}
