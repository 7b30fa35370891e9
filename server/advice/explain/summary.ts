import { ER } from '../../base/server-errors.js';
import type { Execution, Lock, Trace, Wait } from '../../engine/index.js';
import { isLockingRead } from '../subject.js';
import { KNOWN_ERRORS } from '../wording/errors.js';
import { list, shorten, unique } from '../wording/words.js';
import { lockedRowsTexts, widestEstimate } from './at-size.js';
import { closesTableEnd, coverage, isNotable, keptLocks, rangeText } from './coverage.js';
import { changeWordings } from './definition-change.js';
import { isShared, lockPlace } from './lock.js';
import { belowWhenTaken } from './neighbours.js';
import { hiddenPrograms } from './programs.js';
import { aftermathOf } from './steps.js';
import { stretchesOf } from './stretches.js';
import { blockingSessions } from './wait.js';

/** VS Code cuts a line's inlay hints off at this length. */
const HEADLINE_LENGTH = 43;
/** Any other statement that releases locks does so by an implicit commit. */
const RELEASING_KINDS = [
  'commit',
  'rollback',
  'rollback-to-savepoint',
  'unlock-tables',
  'select',
  'do',
  'set',
  'call',
  'xa',
];

/** Ways to say one thing, the fullest first. */
type Wordings = string[];

/** What a statement did, in at most `budget` characters; empty when there is nothing to say. */
export function headline(trace: Trace, execution: Execution, budget = HEADLINE_LENGTH): string {
  const doubt = execution.uncertain && execution.outcome.status !== 'unsupported' ? 'maybe: ' : '';
  const wordings = namingPrograms(execution, wordingsOf(trace, execution)).map((text) => doubt + text);
  return shorten(wordings.find((text) => text.length <= budget) ?? wordings.at(-1) ?? '', budget);
}

/** A lock that the statement's text does not show is the news, so the program's name outlasts the details. */
function namingPrograms(execution: Execution, wordings: Wordings): Wordings {
  const { waits, locks } = execution;
  const [first, ...others] = hiddenPrograms(
    execution,
    waits.length > 0 ? waits.map(({ lock }) => lock) : locks.filter(isNotable),
  );
  if (!first) return wordings;
  const more = others.length > 0 ? ` +${others.length}` : '';
  const names = [first, first.slice(first.indexOf(' ') + 1)].map((name) => ` (${name}${more})`);
  const briefest = waits.length > 0 || execution.outcome.status !== 'ok' ? [] : [`locks in ${first}${more}`];
  return [
    ...wordings.map((text) => text + names[0]),
    ...wordings.map((text) => text + names[1]),
    ...briefest,
    ...wordings,
  ];
}

/** What some locks are on, and in which mode, in at most `budget` characters. */
export function lockingText(trace: Trace, locks: Lock[], budget: number): string {
  const wordings = locking(trace, locks);
  return shorten(wordings.find((text) => text.length <= budget) ?? wordings.at(-1) ?? '', budget);
}

function wordingsOf(trace: Trace, execution: Execution): Wordings {
  const { outcome, statement, waits } = execution;
  if (!statement) return [];
  if (outcome.status === 'unsupported') return ['not modelled'];
  if (outcome.status === 'waiting') return [...waiting(trace, waits.slice(-1)), 'waits'];
  if (outcome.status === 'error') return failed(trace, execution, outcome);
  const givesUp = waits.at(-1)?.lock.reason === 'named-lock' && waits.at(-1)?.lock.end === 'cancelled';
  if (givesUp) return [...waiting(trace, waits).map((text) => `${text}, then gives up`), 'gives up'];
  if (waits.length > 0) return [...waiting(trace, waits).map((text) => `${text}, then runs`), 'waits'];
  const ofChange = aftermathOf(trace, execution).resumed.length > 0 ? [] : changeWordings(execution);
  return ofChange.length > 0 ? ofChange : succeeded(trace, execution);
}

function waiting(trace: Trace, waits: Wait[]): Wordings {
  const start = `waits for ${list(unique(waits.flatMap(blockingSessions)))}`;
  const [only] = waits.length === 1 ? waits : [];
  return [...(only ? contested(trace, only.lock) : []).map((what) => `${start}: ${what}`), start];
}

function contested(trace: Trace, lock: Lock): Wordings {
  if (lock.reason === 'named-lock') return [`named lock ${lockPlace(lock)}`, 'named lock'];
  if (lock.kind === 'metadata') return [`metadata lock on ${lockPlace(lock)}`, 'metadata lock'];
  if (lock.kind === 'table') return [lock.mode === 'AUTO_INC' ? 'AUTO-INC lock' : `table ${lockPlace(lock)}`];
  const isInsert = lock.extent === 'insert-intention';
  // Only an insert waits for a gap; any other request waits for the record.
  const stretches = stretchesOf(
    [isInsert ? lock : { ...lock, extent: 'record' }],
    isInsert ? belowWhenTaken(trace) : () => undefined,
  );
  return [rangeText(stretches, true), rangeText(stretches, false), isInsert ? 'a gap' : 'a row'];
}

function failed(trace: Trace, execution: Execution, { code, message }: { code: number; message: string }): Wordings {
  const brief = KNOWN_ERRORS[code]?.brief;
  if (!brief) return [`error ${code}: ${message}`];
  if (code === ER.LOCK_DEADLOCK) {
    const isRace = aftermathOf(trace, execution).raced;
    return [`${brief}${isRace ? ' (a race)' : ''}: rolled back`, brief, 'deadlock'];
  }
  if (execution.waits.length > 0) return [...waiting(trace, execution.waits).map((text) => `${text}; ${brief}`), brief];
  const kept = keptLocks(trace, execution);
  const tableEnd = kept.some(closesTableEnd) ? [`${brief}, yet X-locks the table's end`] : [];
  const still = kept.length > 0 ? [...locking(trace, kept), 'locks'] : [];
  return [...tableEnd, ...still.map((text) => `${brief}; keeps ${text}`), brief, `error ${code}`];
}

function succeeded(trace: Trace, execution: Execution): Wordings {
  const kept = keptLocks(trace, execution);
  const estimate = widestEstimate(execution);
  if (estimate) {
    const verb = execution.locks.filter(isNotable).every(isShared) ? 'share-locks' : 'locks';
    return lockedRowsTexts(execution, estimate.rows).map((text) => `${verb} ${text}`);
  }
  if (kept.length > 0) return locking(trace, kept);
  if (aftermathOf(trace, execution).released.length > 0) return releasing(trace, execution);
  const taken = execution.locks.filter(isNotable);
  return taken.length > 0 ? locking(trace, taken).map((text) => `brief ${text}`) : withoutLocks(execution);
}

function releasing(trace: Trace, execution: Execution): Wordings {
  const { released, resumed } = aftermathOf(trace, execution);
  const notable = released.filter(isNotable).sort((a, b) => a.requestedAt - b.requestedAt);
  const isAskedFor = RELEASING_KINDS.includes(execution.statement?.kind ?? '');
  const what = [...(notable.length > 0 ? coverage(trace, notable) : ['its table-level locks']), 'its locks'];
  const wordings = what.map((text) => `${isAskedFor ? '' : 'commits, so '}releases ${text}`);
  const woken = list(unique(resumed.map(({ session }) => session)).sort());
  return woken ? [...wordings.map((text) => `${text}; wakes ${woken}`), `wakes ${woken}`] : [...wordings, 'releases'];
}

function withoutLocks(execution: Execution): Wordings {
  const { statement, plans, locks } = execution;
  if (locks.some((lock) => lock.end === 'unmatched')) return ['no match, so keeps no row locks', 'no row locks'];
  if (plans.length === 0 && statement?.kind !== 'insert') return [];
  const isPlain = statement?.kind === 'select' && !isLockingRead(execution);
  return isPlain ? ['plain read: no row locks', 'no row locks'] : ['no new row locks', 'no new locks'];
}

/** The mode is always told. It is spelled out wherever that leaves room to name the place. */
function locking(trace: Trace, locks: Lock[]): Wordings {
  if (locks.some((lock) => lock.reason === 'global-read-lock')) return ['stops all writes'];
  if (locks.every((lock) => lock.reason === 'named-lock'))
    return [`named lock ${list(locks, lockPlace)}`, 'named lock'];
  const [shared, exclusive] = [locks.filter(isShared), locks.filter((lock) => !isShared(lock))];
  if (shared.length > 0 && exclusive.length > 0) {
    const [ofShared, ofExclusive] = [coverage(trace, shared), coverage(trace, exclusive)];
    const both = (s: string, x: string, at: number): string =>
      `${x} on ${ofExclusive.at(at) ?? ofExclusive[0]}; ${s} on ${ofShared.at(at) ?? ofShared[0]}`;
    const levels = [0, 1, -1].flatMap((at) => [both('shared', 'exclusive', at), both('S', 'X', at)]);
    return [...levels, 'exclusive and shared locks', 'X and S locks'];
  }
  const [word, letter] = shared.length > 0 ? ['shared', 'S'] : ['exclusive', 'X'];
  const covered = coverage(trace, locks);
  const onto = (places: string[]): Wordings => [
    ...places.flatMap((place) => [`${word} lock on ${place}`, `${word} on ${place}`]),
    ...places.map((place) => `${letter} on ${place}`),
  ];
  return [...onto(covered.slice(0, -1)), ...onto(covered.slice(-1))];
}
