/** Storylines that have the log's waits, and which of them are worth telling. */
import type { Cause } from '../../advice/causes.js';
import { type Diagnosis, diagnose } from '../../advice/diagnosis/index.js';
import { remedyFor } from '../../advice/diagnosis/remedies.js';
import type { Execution, Step, Trace } from '../../engine/index.js';
import { fingerprint } from '../sql-text.js';
import { exceeds, type Fit, fitOf } from './fit.js';
import type { Member } from './incident.js';
import { AS_LIKELY, MISMATCH, SUPPOSED, UNEXPLAINED } from './scores.js';
import { type Move, movesOf, type Storyline } from './storyline.js';
import { otherChanges } from './unexplained.js';

export type StoryKind = 'race' | 'third-session' | 'earlier-statements' | 'own-statements';

export interface Candidate {
  storyline: Storyline;
  kind: StoryKind;
  fit: Fit;
  diagnosis: Diagnosis;
  /** How badly it explains the log; `cost` adds what it supposes. */
  misfit: number;
  cost: number;
}

const MAX_STORIES = 3;
/** An age is in whole seconds, so 1 may be a moment. With this many locks one statement may well take longer. */
const OLD = { seconds: 2, unlessRowLocks: 1000 };
const CHOSEN_SCAN =
  'An index could serve the condition, but the optimizer read the whole table, as it does when it expects many rows to match.';

export function better(a: Candidate | undefined, b: Candidate | undefined): Candidate | undefined {
  return a && (!b || a.cost <= b.cost) ? a : b;
}

/** Undefined unless each logged statement waits as logged, and each inferred one succeeds and is not ruled out. */
export function judge(storyline: Storyline, trace: Trace): Candidate | undefined {
  const { deadlock, members, tables } = storyline.world.incident;
  const lasts = new Map(trace.steps.map(({ execution }) => [execution.session, execution]));
  const isLast = (execution: Execution): boolean => lasts.get(execution.session) === execution;
  const isSound = ({ execution, outcome }: Step): boolean =>
    (execution.waits.length === 0 ? execution.outcome : outcome).status === 'ok' || isLast(execution);
  if (trace.problems.length > 0 || trace.unreached.length > 0 || !trace.steps.every(isSound)) return undefined;
  const kind = kindOf(storyline);
  const fit = fitOf(trace, deadlock, tables, (member, at) => {
    const isRuledOut =
      (storyline.earlier[at]?.length || kind === 'third-session') && exceeds(member, members[at]?.transaction);
    const lacksMerge =
      members[at]?.clue === 'index-merge' && !member.execution.plans.some(({ access }) => access === 'index-merge');
    return member.execution.session === members[at]?.session && isLast(member.execution) && !isRuledOut && !lacksMerge;
  });
  if (!fit) return undefined;
  const diagnosis = diagnosisOf(trace, fit, members);
  const clues = members.flatMap(({ clue }): Cause | [] => clue ?? []);
  const ignoresClue = clues.length > 0 && !clues.includes(diagnosis.cause);
  const misfit = fit.distance + (ignoresClue ? MISMATCH.plan : 0) + unexplained(storyline, kind);
  return { storyline, kind, fit, diagnosis, misfit, cost: misfit + supposed(storyline, fit) };
}

function kindOf({ earlier, third }: Storyline): StoryKind {
  if (earlier.some((moves) => moves.length > 0)) return 'earlier-statements';
  return third?.role === 'cause' ? 'third-session' : 'race';
}

/** A few rows are always scanned, so that is to blame only if the counts show that the server scanned too. */
function diagnosisOf(trace: Trace, { deadlock, members: cycle }: Fit, members: Member[]): Diagnosis {
  const diagnosis = diagnose(trace, deadlock);
  const choseScan = cycle.some(
    ({ execution }, at) => members[at]?.clue === 'unindexed-scan' && execution.plans.some((plan) => plan.onLargeTable),
  );
  if (!choseScan || diagnosis.cause !== 'opposite-order') return diagnosis;
  return { ...diagnosis, cause: 'unindexed-scan', planReason: CHOSEN_SCAN, remedy: remedyFor('two-paths', {}) };
}

function unexplained({ world, earlier }: Storyline, kind: StoryKind): number {
  const { incident } = world;
  const busy = incident.members.filter((member, at) => !earlier[at]?.length && otherChanges(member, incident) > 0);
  const isOld = incident.members.some(
    ({ transaction: { activeSeconds = 0, rowLocks = 0 } }) =>
      activeSeconds >= OLD.seconds && rowLocks < OLD.unlessRowLocks,
  );
  return busy.length * UNEXPLAINED.changes + (kind === 'race' && isOld ? UNEXPLAINED.age : 0);
}

function supposed(storyline: Storyline, fit: Fit): number {
  const { earlier, third, pauses, levels } = storyline;
  const moves = earlier.flat();
  const isRepeat = ({ sameCode, sql }: Move): boolean =>
    Boolean(sameCode) && moves.some((other) => !other.sameCode && fingerprint(other.sql) === fingerprint(sql));
  return (
    moves.reduce((sum, move) => sum + (isRepeat(move) ? SUPPOSED.sameStatementAgain : SUPPOSED.earlierStatement), 0) +
    movesOf(storyline).reduce((sum, { implausibility = 0 }) => sum + implausibility, 0) +
    (storyline.world.recipe.forcesMerge ? SUPPOSED.forcedPlan : 0) +
    (storyline.world.incident.givenRows.length > 0 && !storyline.world.recipe.given ? SUPPOSED.otherRows : 0) +
    (third ? SUPPOSED.thirdSession : 0) +
    pauses.filter(Boolean).length * SUPPOSED.pause +
    levels.filter((level) => level !== 'REPEATABLE READ').length * SUPPOSED.isolationLevel +
    (fit.race ? SUPPOSED.luck : 0)
  );
}

/** The best of each kind and cause. */
export class Candidates {
  private readonly kept = new Map<string, Candidate>();

  /** @param surcharge What else there is against a candidate. It is asked only of one that would be kept. */
  constructor(private readonly surcharge: (candidate: Candidate) => number = () => 0) {}

  get best(): Candidate | undefined {
    return [...this.kept.values()].reduce(better, undefined);
  }

  add(found: Candidate): Candidate {
    const key = [
      found.kind,
      found.diagnosis.cause,
      found.kind === 'third-session' && found.storyline.third?.end,
    ].join();
    const known = this.kept.get(key);
    if (known && known.cost <= found.cost) return found;
    const charged = { ...found, cost: found.cost + this.surcharge(found) };
    this.kept.set(key, better(known, charged) ?? charged);
    return found;
  }

  /** The best, and those that the log gives no ground to set aside for it. */
  worthTelling(): Candidate[] {
    const [best, ...rest] = [...this.kept.values()].sort((a, b) => a.cost - b.cost);
    return best ? [best, ...rest.filter((other) => fitsToo(other, best))].slice(0, MAX_STORIES) : [];
  }
}

function fitsToo(other: Candidate, best: Candidate): boolean {
  if ((other.fit.holds === false && best.fit.holds !== false) || (other.fit.exceeds && !best.fit.exceeds)) return false;
  const [adds, bestAdds] = [other, best].map(({ kind }) => kind === 'earlier-statements');
  if (adds === bestAdds) return other.cost <= best.cost + AS_LIKELY;
  // What is left unexplained by the logged statements alone may be work that had no part in the cycle.
  if (bestAdds) return other.fit.distance <= best.fit.distance + UNEXPLAINED.changes;
  // Some earlier statement can always be thought up. Beside a race, which supposes nothing, it must explain more.
  if (best.kind === 'race') return other.misfit + UNEXPLAINED.changes <= best.misfit;
  return other.misfit <= best.misfit && movesOf(other.storyline).every(({ implausibility }) => !implausibility);
}
