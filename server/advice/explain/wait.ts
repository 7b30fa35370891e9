import type { Lock, LockReason, Trace, Wait } from '../../engine/index.js';
import { isKeyless, keyText, recordText } from '../wording/keys.js';
import { list, sentences, unique, withArticle } from '../wording/words.js';
import { lockName, lockPlace } from './lock.js';
import { belowWhenTaken, isRecordLock } from './neighbours.js';
import { statementOf, stepText } from './programs.js';
import { intervalText, stretchesOf } from './stretches.js';

/** What a lock is wanted for, where the statement's text does not show it. */
const PURPOSES: Partial<Record<LockReason, string>> = {
  'duplicate-check': 'to check for a duplicate key',
  'duplicate-check-end': 'to check for a duplicate key',
  'foreign-key-parent': 'to check a foreign key',
  'foreign-key-child': 'to check a foreign key',
  'foreign-key-cascade': 'to cascade a foreign key',
  'range-end': 'to find where its range ends',
};

/** How a held lock came about, where its statement's text does not show it. */
const ORIGINS: Partial<Record<LockReason, string>> = {
  'missing-key': 'its search for a missing row',
  'duplicate-check': 'its check for a duplicate key',
  'duplicate-check-end': 'its check for a duplicate key',
  'foreign-key-parent': 'its foreign key check',
  'foreign-key-child': 'its foreign key check',
  'foreign-key-cascade': 'its foreign key cascade',
  inserted: 'its insert',
};

/** Who waits for what, and behind whom. */
export function explainWait(trace: Trace, { lock, blockers }: Wait): string {
  const first = blockers.find((blocker) => !wasWaiting(blocker, lock.requestedAt)) ?? blockers[0];
  if (!first) return `${lock.session} ${wantsText(trace, lock)}.`;
  const others = blockingSessions({ lock, blockers }).filter((session) => session !== first.session);
  return sentences(
    waitText(trace, lock, first, lock.requestedAt),
    others.length > 0 && `${list(others)} ${others.length === 1 ? 'is' : 'are'} in its way too.`,
  );
}

export function blockingSessions({ blockers }: Wait): string[] {
  return unique(blockers.map((blocker) => blocker.session));
}

/** One edge of the wait graph, as it stood at the event `at`. */
export function waitText(trace: Trace, wanted: Lock, blocker: Lock, at: number): string {
  const what =
    blocker.reason === 'named-lock'
      ? 'it'
      : `${withArticle(lockName(blocker))} on ${isInsert(wanted) ? targetText(trace, blocker, wanted) : 'it'}`;
  const obstacle = wasWaiting(blocker, at)
    ? `must queue behind ${blocker.session}, which already waits for ${what}`
    : `${blocker.session} holds ${what}`;
  const waiter = wanted.within ? `${wanted.session}, in ${stepText(trace, wanted.within)},` : wanted.session;
  const program = blocker.within ? `, in ${stepText(trace, blocker.within)}` : '';
  return `${waiter} ${wantsText(trace, wanted)}, but ${obstacle}, from ${sourceText(blocker)}${program}.`;
}

export function wasWaiting(lock: Lock, at: number): boolean {
  return lock.grantedAt === undefined || lock.grantedAt > at;
}

/** `exclusive gap lock on (90, 102) in child.PRIMARY`: the part of a lock that matters to the request `wanted`. */
export function heldText(trace: Trace, lock: Lock, wanted: Lock): string {
  const target = targetText(trace, lock, wanted);
  return `${lockName(lock)} on ${target && `${target} in `}${lockPlace(lock)}`;
}

/** The lock's own reason, or for one that was only made explicit or split, that of the lock that it came from. */
export function rootReason(lock: Lock): LockReason {
  let root = lock;
  while (isRecordLock(root) && root.origin && (root.reason === 'converted' || root.reason === 'inherited-by-insert')) {
    root = root.origin;
  }
  return root.reason;
}

export function isInsert(lock: Lock): boolean {
  return isRecordLock(lock) && lock.extent === 'insert-intention';
}

function wantsText(trace: Trace, lock: Lock): string {
  if (!isRecordLock(lock) || !isInsert(lock)) {
    return sentences(
      lock.reason === 'named-lock'
        ? `needs the named lock ${lockPlace(lock)}`
        : `needs ${withArticle(heldText(trace, lock, lock))}`,
      PURPOSES[lock.reason],
    );
  }
  const { inserting, address } = lock;
  const key = inserting && !isKeyless(address) ? keyText(address, { key: inserting }) : 'a row';
  const changed = statementOf(lock)?.kind === 'update' ? 'the changed key ' : '';
  return `wants to insert ${changed}${key} into ${lockPlace(lock)}`;
}

/**
 * An insert waits for a gap, and any other request for a record. Purge and inserts move a gap's lower end, so it is
 * told as the waiter found it.
 */
function targetText(trace: Trace, lock: Lock, wanted: Lock): string {
  if (!isRecordLock(lock) || !isRecordLock(wanted)) return '';
  if (!isInsert(wanted)) return recordText(lock.address, lock.record);
  const below = belowWhenTaken(trace)(wanted);
  return list(
    stretchesOf([lock], () => below),
    intervalText,
  );
}

function sourceText(lock: Lock): string {
  const reason = rootReason(lock);
  const line = `line ${lock.execution.entry.line}`;
  if (reason === 'inherited-from-purge') return `${line} (passed on from a purged record)`;
  if (reason === 'inherited-from-rollback') return `${line} (passed on from a record whose insert was undone)`;
  const origin = ORIGINS[reason];
  return origin ? `${origin} on ${line}` : line;
}
