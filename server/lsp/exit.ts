// The protocol's library calls process.exit when its input closes, when the editor dies and at `exit`, and has no hook.
import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const unfinished = new Map<AbortController, Promise<unknown>>();
const exitNow = process.exit.bind(process);
let isLeaving = false;

/** While the work runs, whatever would end the process aborts it instead, and ends the process once it has cleared up. */
export function finishBeforeExit<T>(controller: AbortController, work: Promise<T>): Promise<T> {
  if (unfinished.size === 0) holdExit();
  unfinished.set(controller, work);
  return work.finally(() => {
    unfinished.delete(controller);
    if (unfinished.size === 0 && !isLeaving) freeExit();
  });
}

// Only for that while: a handler of signals cannot run while the thread is busy.
function holdExit(): void {
  process.exit = leave as typeof process.exit;
  process.on('disconnect', leave);
  for (const signal of SIGNALS) process.on(signal, leaveAtSignal);
}

function freeExit(): void {
  process.exit = exitNow;
  process.off('disconnect', leave);
  for (const signal of SIGNALS) process.off(signal, leaveAtSignal);
}

function leaveAtSignal(signal: NodeJS.Signals): void {
  leave(128 + constants.signals[signal]);
}

function leave(status = 1): void {
  if (isLeaving) return;
  isLeaving = true;
  process.stderr.on('error', () => {});
  for (const controller of unfinished.keys()) controller.abort();
  void Promise.allSettled(unfinished.values()).then((results) => {
    for (const result of results) {
      if (result.status === 'rejected' && result.reason.name !== 'AbortError')
        process.stderr.write(`locklens: ${result.reason.message}\n`);
    }
    exitNow(status);
  });
}
