/** Rows are sorted: their order is the plan's business, and the locks show the plan. */
function outcomeText({ status, code, rows, affected }) {
  if (status === 'error') return `error ${code}`;
  if (status !== 'ok') return status;
  return rows
    ? `rows ${rows
        .map((row) => JSON.stringify(row))
        .sort()
        .join(' ')}`
    : `affected ${affected}`;
}

function stepText(step) {
  if (!step) return 'no step';
  const statements = [step, ...step.resumed.toSorted((a, b) => a.line - b.line)];
  return statements.map(({ line, outcome }) => `line ${line}: ${outcomeText(outcome)}`).join('; ');
}

/** A lock as a recording spells it. Hidden row ids come from a server-wide counter, so they are masked. */
export function lockText({ session, table, partition, index, mode, status, data }) {
  const place = `${table}${partition ? `#${partition}` : ''}${index ? `.${index}` : ''}`;
  return [session, place, mode, status, data?.replace(/\b0x0000[0-9A-F]{8}\b/g, 'ROWID')].filter(Boolean).join(' ');
}

/**
 * No session waits for two locks. But when an implicit lock is made explicit while its owner waits for another,
 * `data_locks` can list it as WAITING, though the status output and `data_lock_waits` show that it is held.
 */
function waitsTwice(lock, locks) {
  const session = lock.slice(0, lock.indexOf(' ') + 1);
  const isWait = (other) => other !== lock && other.startsWith(session) && other.includes(' WAITING');
  return lock.includes(' X,REC_NOT_GAP WAITING') && locks.some(isWait);
}

/** Where simulated steps first part from a recording's repeatable ones; undefined if they never do. */
export function firstDifference({ steps, certain }, simulated) {
  for (const [at, real] of steps.slice(0, certain).entries()) {
    if (stepText(real) !== stepText(simulated[at]))
      return `server ${stepText(real)}; simulated ${stepText(simulated[at])}`;
    if (!real.locks) continue;
    const locks = new Set(simulated[at].locks.filter((lock) => lock.kind === 'explicit').map(lockText));
    const isSimulated = (lock) =>
      locks.delete(lock) || (waitsTwice(lock, real.locks) && locks.delete(lock.replace(' WAITING', ' GRANTED')));
    const missing = real.locks.filter((lock) => !isSimulated(lock)).map((lock) => `missing ${lock}`);
    const differences = [...missing, ...[...locks].map((lock) => `extra ${lock}`)];
    if (differences.length > 0) return `after line ${real.line}: ${differences.join('; ')}`;
  }
  return certain === steps.length && simulated.length > certain ? 'more steps than the server ran' : undefined;
}
