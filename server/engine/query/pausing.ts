import type { Running } from '../running.js';
import { type Inputs, Progress } from '../values/index.js';

/** Thrown by an expression that cannot go on until `work` is done, which may mean waiting for a lock. */
export class Pending {
  /** @param part The part of the expression whose result `work` gives, if it does not keep that itself. */
  constructor(
    readonly work: Running<unknown>,
    readonly part?: object,
  ) {}
}

/** The result of `work`, which is started once for this evaluation of `part`. It must run under `settle`. */
export function awaited<Result>(inputs: Inputs, part: object, work: () => Running<Result>): Result {
  return (inputs.progress as Progress).resultOf(part, () => {
    throw new Pending(work(), part);
  });
}

/** Computes something that can pause: does the work that it asks for, and lets it go on from where it stood. */
export function* settle<Result>(inputs: Inputs, compute: () => Result): Running<Result> {
  const progress = new Progress();
  for (;;) {
    let pending: Pending;
    progress.rewind();
    inputs.progress = progress;
    try {
      return compute();
    } catch (thrown) {
      if (!(thrown instanceof Pending)) throw thrown;
      pending = thrown;
    } finally {
      inputs.progress = undefined;
    }
    const result = yield* pending.work;
    if (pending.part) progress.finish(pending.part, result);
  }
}
