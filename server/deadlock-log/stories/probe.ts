/** Runs a logged statement alone, to see which records it reaches on the index where it waited. */

import { isRecordLock } from '../../advice/explain/neighbours.js';
import { ER } from '../../base/server-errors.js';
import { type Execution, type Index, type RecordLock, SUPREMUM, type Trace } from '../../engine/index.js';
import type { IsolationLevel } from '../../sql/index.js';
import { isOnLoggedRecord, isOnSameIndex } from './fit.js';
import type { Member } from './incident.js';
import type { World } from './rows/world.js';
import { bare, combinations } from './storyline.js';
import type { Trials } from './trials.js';

export interface Probe {
  level: IsolationLevel;
  /** Its row locks, in the order taken. */
  locks: RecordLock[];
  /** Its locks that could have been the one waited for, the likeliest first. */
  reached: RecordLock[];
  /** The records that it adds, to any index. */
  added: RecordLock[];
  /** The index of the wait, as the set-up leaves it. */
  index: Index | undefined;
  /** It asks for just the logged kind of lock. */
  exact: boolean;
}

const MAX_LEVEL_CHOICES = 4;

/** One set of rows, with what each logged statement does on it alone. */
export class ProbedWorld {
  /** A probe for each member. Levels under which they ask for just the logged locks come first, and then one level for all. */
  readonly choices: Probe[][];

  constructor(
    readonly world: World,
    trials: Trials,
  ) {
    const probes = world.incident.members.map((_, position) => probe(world, position, trials));
    const inexact = (chosen: Probe[]): number => chosen.filter(({ exact }) => !exact).length;
    const isMixed = (chosen: Probe[]): boolean => chosen.some(({ level }) => level !== chosen[0]?.level);
    this.choices = combinations(probes, MAX_LEVEL_CHOICES).sort(
      (a, b) => inexact(a) - inexact(b) || Number(isMixed(a)) - Number(isMixed(b)),
    );
  }

  /** Run alone on these rows, each statement asks for just the kind of lock that it waited for. */
  get isPromising(): boolean {
    return this.choices[0]?.every(({ exact }) => exact) ?? false;
  }
}

/** The isolation levels under which it reaches that index, the likeliest first. */
function probe(world: World, position: number, trials: Trials): Probe[] {
  const { members } = world.incident;
  const member = members[position];
  if (!member) return [];
  const { statement } = member;
  const isPlainRead =
    statement.kind === 'select' && statement.query.kind === 'block' && statement.query.locking.length === 0;
  const levels: IsolationLevel[] = isPlainRead
    ? ['SERIALIZABLE', 'REPEATABLE READ']
    : ['REPEATABLE READ', 'READ COMMITTED'];
  const probes = levels.flatMap((level) => {
    const trace = trials.run({
      ...bare(
        world,
        members.map(() => level),
      ),
      lastOrder: [position],
    });
    const execution = trace.steps.at(-1)?.execution;
    if (!execution || trace.problems.length > 0) return [];
    trials.trouble ??= troubleWith(execution);
    const found = read(trace, execution, member, world);
    return member.wants.kind === 'table' || found.reached.length > 0 ? [{ ...found, level }] : [];
  });
  return probes.sort((a, b) => Number(b.exact) - Number(a.exact));
}

function troubleWith({ outcome, session }: Execution): string | undefined {
  if (outcome.status === 'unsupported') return `${session}'s statement cannot be simulated: ${outcome.message}`;
  if (outcome.status !== 'error' || outcome.code === ER.DUP_ENTRY) return undefined;
  return `${session}'s statement fails on these tables with error ${outcome.code}: ${outcome.message}`;
}

function read(trace: Trace, execution: Execution, { wants }: Member, world: World): Omit<Probe, 'level'> {
  const locks = execution.locks.filter(isRecordLock);
  const added = locks.filter(({ reason }) => reason === 'inserted');
  // A new entry may meet another's gap lock, or another's entry with its key. Either has it wait for something else.
  const couldWait = (lock: RecordLock): boolean =>
    lock.reason === 'inserted' ||
    (wants.extent !== 'insert-intention' &&
      lock.mode === wants.mode &&
      lock.extent !== 'gap' &&
      lock.record !== SUPREMUM);
  const isExact = (lock: RecordLock): boolean =>
    lock.reason === 'inserted' ? wants.extent === 'insert-intention' : lock.extent === wants.extent;
  const likelihood = (lock: RecordLock): number =>
    2 * Number(isOnLoggedRecord(lock, wants, world.incident.tables) === true) + Number(isExact(lock));
  const reached = locks.filter((lock) => isOnSameIndex(lock, wants) && couldWait(lock));
  // The last that it reaches leaves it the most to hold.
  reached.reverse().sort((a, b) => likelihood(b) - likelihood(a));
  const [best] = reached;
  return {
    locks,
    reached,
    added,
    index: best && trace.initial.index(best.address),
    exact: best !== undefined && isExact(best),
  };
}
