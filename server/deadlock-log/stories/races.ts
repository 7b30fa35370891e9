/** The logged statements alone, each caught halfway by another. */
import { type RecordLock, SUPREMUM } from '../../engine/index.js';
import { better, type Candidate } from './candidates.js';
import { isOnLoggedRecord, isOnSameIndex } from './fit.js';
import type { Member } from './incident.js';
import type { Probe, ProbedWorld } from './probe.js';
import type { World } from './rows/world.js';
import { bare, combinations, rotations, type Storyline } from './storyline.js';
import { newcomerOf } from './third-session.js';
import type { Trials } from './trials.js';

const MAX_PAUSES = 3;
/** How many choices of a pause for each member are tried. */
const MAX_COMBINATIONS = 16;

export function tryRaces({ world, choices }: ProbedWorld, trials: Trials): void {
  for (const probes of choices.filter((own) => own.every((_, position) => takesHeldLock(world, own, position)))) {
    const start = bare(
      world,
      probes.map(({ level }) => level),
    );
    const pauses = probes.map((_, position) => pausesOf(world, probes, position));
    const found = tryPauses(start, pauses, trials);
    const newcomer = found?.fit.modes === false ? newcomerOf(world) : undefined;
    if (newcomer) tryPauses({ ...start, third: newcomer }, pauses, trials);
    if (found?.fit.holds === true && !found.fit.exceeds) return;
  }
}

/** @param pauses For each member, the points at which it might be overtaken. */
export function tryPauses(start: Storyline, pauses: number[][], trials: Trials): Candidate | undefined {
  let best: Candidate | undefined;
  const choices = combinations(
    pauses.map((own) => [0, ...own]),
    MAX_COMBINATIONS,
  );
  for (const chosen of choices) {
    // One that starts first and is never overtaken runs to its end.
    for (const lastOrder of rotations(start.lastOrder).filter(([first = 0]) => chosen[first])) {
      best = better(best, trials.attempt({ ...start, pauses: chosen, lastOrder }));
    }
    if (best?.fit.distance === 0) break;
  }
  return best;
}

/** Whether its statement, by itself, takes a lock like the one that the log has it hold. A gap lock may come from elsewhere. */
function takesHeldLock({ incident }: World, probes: Probe[], position: number): boolean {
  const { wants, behind } = incident.members.at(position - 1) as Member;
  if (!behind?.extent || behind.waiting || wants.extent === 'insert-intention') return true;
  // Run alone, an insert shows none of the locks that it takes on meeting a duplicate.
  const isLike = (lock: RecordLock): boolean =>
    isOnSameIndex(lock, behind) &&
    (lock.reason === 'inserted' || (lock.mode === behind.mode && lock.extent === behind.extent));
  return (probes[position] as Probe).locks.some(isLike);
}

/** Just after each lock of its own that the member before it may have waited behind, the likeliest first. */
function pausesOf({ incident }: World, probes: Probe[], position: number): number[] {
  const { wants, behind } = incident.members.at(position - 1) as Member;
  const { reached, index } = probes.at(position - 1) as Probe;
  const { locks } = probes[position] as Probe;
  const inserts = wants.extent === 'insert-intention';
  const wanted = reached.map(({ record }) => (inserts ? (index?.after(record) ?? SUPREMUM) : record).key.join());
  const likelihood = (lock: RecordLock): number =>
    2 * Number(isOnLoggedRecord(lock, wants, incident.tables) === true) +
    Number(wanted.includes(lock.record.key.join()));
  const mayBlock = (lock: RecordLock): boolean => isOnSameIndex(lock, wants) && (!behind || behind.mode === lock.mode);
  const points = locks.flatMap((lock, at) => (mayBlock(lock) ? [{ after: at + 1, likelihood: likelihood(lock) }] : []));
  const likeliest = points.toSorted((a, b) => b.likelihood - a.likelihood).slice(0, MAX_PAUSES - 1);
  const chosen = [...likeliest, ...points.slice(0, 1)].map(({ after }) => after);
  // After its last lock it can only wait for an insert intention, which leaves none when it runs alone.
  return [...new Set(chosen)].filter((after) => after < locks.length);
}
