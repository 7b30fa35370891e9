import { ER } from '../../base/server-errors.js';
import type { Expression } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import type { Callable } from '../query/context.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { BIGINT, displayText, type TypedValue, type Value } from '../values/index.js';

const LONGEST_NAME = 64;

type Work = (frame: StatementFrame, name: string, seconds?: TypedValue) => Running<Value> | Value;

const FUNCTIONS = new Map<string, [argumentCount: number, work: Work]>([
  ['GET_LOCK', [2, getLock]],
  ['RELEASE_LOCK', [1, releaseLock]],
  ['RELEASE_ALL_LOCKS', [0, releaseAll]],
  ['IS_FREE_LOCK', [1, (frame, name) => (holderOf(frame, name) ? 0 : 1)]],
  ['IS_USED_LOCK', [1, (frame, name) => holderOf(frame, name)?.environment.connectionId ?? null]],
]);

/** GET_LOCK and its kin. Undefined for any other function. */
export function namedLockFunction(call: Expression & { kind: 'call' }, frame: StatementFrame): Callable | undefined {
  const [count, work] = (call.database ? undefined : FUNCTIONS.get(call.name)) ?? [];
  if (!work) return undefined;
  if (call.args.length !== count)
    throw new SqlError(
      ER.WRONG_PARAMCOUNT_TO_NATIVE_FCT,
      `Incorrect parameter count in the call to native function '${call.name}'`,
    );
  return {
    type: BIGINT,
    deterministic: false,
    *call([name, seconds]) {
      const result = work(frame, name ? nameOf(name, frame) : '', seconds);
      return typeof result === 'object' && result !== null ? yield* result : result;
    },
  };
}

function nameOf({ value, type }: TypedValue, { dialect }: StatementFrame): string {
  const name = displayText(value, type);
  const isLong = [...(name ?? '')].length > LONGEST_NAME;
  if (isLong && dialect.reporting.longLockNameHasItsOwnError)
    throw new SqlError(ER.USER_LOCK_OVERLONG_NAME, `User-level lock name '${name}' should not exceed 64 characters.`);
  if (dialect.locking.namedLocksAreMetadataLocks && (!name || isLong))
    throw new SqlError(ER.USER_LOCK_WRONG_NAME, `Incorrect user-level lock name '${name ?? 'NULL'}'.`);
  return (name ?? '').toLowerCase();
}

function holderOf({ instance }: StatementFrame, name: string) {
  return [...instance.sessions.values()].find((session) => session.namedLocks.has(name));
}

/** No time passes in a transcript, so any timeout but 0 waits until the lock is free or `-- @timeout` says so. */
function* getLock(frame: StatementFrame, name: string, seconds?: TypedValue): Running<Value> {
  const { session, dialect, instance } = frame;
  if (!dialect.locking.namedLocksAreMetadataLocks) releaseAll(frame);
  if (!session.namedLocks.has(name)) {
    const patience = Math.round(Number(seconds && displayText(seconds.value, seconds.type)));
    if (!patience && instance.metadata.isTaken({ scope: 'named', name })) return 0;
    try {
      yield* frame.lockMetadata({ scope: 'named', name, mode: 'EXCLUSIVE', reason: 'named-lock', duration: 'named' });
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      if (error.code === ER.LOCK_WAIT_TIMEOUT) return 0;
      throw new SqlError(
        ER.USER_LOCK_DEADLOCK,
        'Deadlock found when trying to get user-level lock; try rolling back transaction/releasing locks and restarting lock acquisition.',
      );
    }
  }
  session.namedLocks.set(name, (session.namedLocks.get(name) ?? 0) + 1);
  return 1;
}

function releaseLock(frame: StatementFrame, name: string): Value {
  const { session, instance } = frame;
  const times = session.namedLocks.get(name);
  if (times === undefined) return instance.metadata.isTaken({ scope: 'named', name }) ? 0 : null;
  if (times > 1) session.namedLocks.set(name, times - 1);
  else {
    session.namedLocks.delete(name);
    instance.metadata.release(session, 'release-lock', (lock) => lock.scope === 'named' && lock.name === name);
  }
  return 1;
}

function releaseAll({ session, instance }: StatementFrame): Value {
  const count = [...session.namedLocks.values()].reduce((sum, times) => sum + times, 0);
  session.namedLocks.clear();
  instance.metadata.release(session, 'release-lock', (lock) => lock.scope === 'named');
  return count;
}
