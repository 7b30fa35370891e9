import type { Finding } from '../advice/finding.js';
import { deadlocksOf } from '../advice/subject.js';
import { sentences } from '../advice/wording/words.js';
import { simulateAsWritten } from '../placeholders/as-written.js';
import { readTranscript, writeTranscript } from '../transcript/index.js';
import { Budget, DEFAULT_BUDGET, type Progress } from './budget.js';
import { cover } from './coverage.js';
import { compareRanks, cycleKey } from './cycles.js';
import { type FixOptions, type Repair, repairOf } from './fixes/index.js';
import { plansCoveredText, searchOtherPlans } from './other-plans.js';
import { reportOf } from './report.js';
import { type Searchable, transactionCount } from './subject.js';
import type { Witness } from './witness.js';

export { COPIES_RANGE, isCopies } from './casts.js';
export { type Cycle, CycleSearch } from './cycles.js';
export { planHints } from './fixes/plan-hints.js';
export { hasTestedRemedy, retryAdvice } from './fixes/retry.js';
export { orderText } from './report.js';
export { Interleaving, type Rules } from './schedules/interleaving.js';
export { type Program, Workload } from './schedules/workload.js';
export { snapshotConflicts } from './snapshot-conflicts.js';
export { replayWitness, scheduleOf, witnessText } from './witness.js';
export { Budget, compareRanks, DEFAULT_BUDGET, type Progress, type Repair, type Searchable, type Witness };

export interface SearchOptions extends Pick<FixOptions, 'include' | 'logged'> {
  /** In steps. 0 turns the search off. */
  budget?: number;
  /** Search a file that names no session as copies of its transaction, and try copies of the sessions of any other. */
  againstItself?: boolean;
  /** Each session stands for many, of which this many may run at once. 1 adds no copy that the file does not need. */
  copies?: number;
  /** False to skip the fixes, each of which costs a search of its own. */
  fixes?: boolean;
  onProgress?: (progress: Progress) => void;
}

/** Plain data. The findings carry the repair too; a written deadlock has it only here. */
export interface SearchResult extends Repair {
  /** One for each distinct cycle that the written order does not show, the most certain and shortest first. */
  findings: Finding[];
  /** For each finding. */
  witnesses: Witness[];
  searched: boolean;
  /** Every schedule of the file's sessions was covered, and nothing in them was unmodelled. */
  exhaustive: boolean;
  schedules: number;
  /** Why the search was not made or not exhaustive, or else what it covered. */
  note?: string;
}

/** A long file is either done in a few schedules or beyond any budget, so it gets only a share of one. */
const LONG_FILE = { statements: 100, share: 0.2 };
/** Its author has a deadlock to look at already, and is waiting for the fixes. */
const SHARE_ONCE_DEADLOCKED = 0.2;
/** The file itself has been searched whole by then, and a note is worth less of a wait. */
const SHARE_OF_OTHER_PLANS = 0.25;

/** Looks for deadlocks in the other schedules of a transcript's sessions, and for fixes that remove them all. */
export function search(subject: Searchable, options: SearchOptions = {}): SearchResult {
  const { againstItself = false, copies, fixes: wantsFixes = true } = options;
  const known = deadlocksOf(subject.trace).map(cycleKey);
  const limit = limitOf(subject, options);
  const budget = new Budget(known.length > 0 ? Math.ceil(limit * SHARE_ONCE_DEADLOCKED) : limit, options.onProgress);
  const { cycles, searched, exhaustive, note } = cover(subject, budget, {
    againstItself,
    copies,
    known,
    underTrial: false,
  });
  cycles.sort((a, b) => compareRanks(a.rank, b.rank));
  // Nobody has said that these sessions run more than once.
  const isOneRequest = subject.transcript.sessions.length === 1 && transactionCount(subject.trace) === 1;
  const unasked = copies === undefined && !subject.transcript.inCode && !isOneRequest;
  const reports = cycles.map((cycle) =>
    reportOf(subject, cycle, {
      code: cycle.crowded && unasked ? 'load-deadlock' : 'potential-deadlock',
      remedy: !wantsFixes,
    }),
  );
  const traces = [...(known.length > 0 ? [subject.trace] : []), ...reports.map(({ trace }) => trace)];
  const crowded = cycles.some((cycle) => cycle.crowded);
  let repaired: Repair = { fixes: [], advice: [] };
  if (wantsFixes && traces.length > 0) {
    repaired = subject.transcript.inCode
      ? repairOfCode(subject, options)
      : repairOf(subject, traces, { ...options, limit, crowded });
  }
  const plans =
    exhaustive && traces.length === 0
      ? searchOtherPlans(subject, new Budget(limit * SHARE_OF_OTHER_PLANS), {
          ...options,
          againstItself,
          fixes: wantsFixes && !subject.transcript.inCode,
        })
      : undefined;
  const byPlan = plans?.reports ?? [];
  return {
    ...repaired,
    findings: [
      ...reports.map(({ finding }) => (wantsFixes ? { ...finding, ...repaired } : finding)),
      ...byPlan.map(({ finding }) => finding),
    ],
    witnesses: [...reports, ...byPlan].map(({ witness }) => witness),
    searched,
    exhaustive,
    schedules: budget.schedules,
    note: searched || known.length === 0 ? sentences(note, plans && plansCoveredText(plans)) || undefined : undefined,
  };
}

/** Only the fixes, for the deadlocks of the written order. */
export function repair(subject: Searchable, options: SearchOptions = {}): Repair {
  return repairOf(subject, [subject.trace], { ...options, limit: limitOf(subject, options), crowded: false });
}

/** SQL in a program's strings cannot be edited, so its fixes are checked on the plain form, and only told. */
function repairOfCode({ transcript: original, setup }: Searchable, options: SearchOptions): Repair {
  const text = writeTranscript(original);
  const transcript = readTranscript(text, options);
  for (const [at, entry] of transcript.script.entries()) entry.line = original.script[at]?.line ?? entry.line;
  const plain = { text, transcript, setup, trace: simulateAsWritten(transcript, setup) };
  const { fixes, advice, whyNoFix } = search(plain, { ...options, onProgress: undefined });
  return {
    fixes: fixes.map((fix) => ({ ...fix, edits: [] })),
    advice: advice.map(({ edits, ...told }) => told),
    whyNoFix,
  };
}

function limitOf({ transcript }: Searchable, { budget = DEFAULT_BUDGET }: SearchOptions): number {
  return transcript.script.length > LONG_FILE.statements ? Math.ceil(budget * LONG_FILE.share) : budget;
}
