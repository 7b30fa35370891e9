import { messageOf } from '../../base/faults.js';
import type { Explanation } from '../../deadlock-log/explain.js';
import { type LogRepair, repairOf } from '../../deadlock-log/repair.js';
import type { Schema } from '../../deadlock-log/schema/index.js';
import { findVerdict, firstImpression, type LogVerdict } from '../../deadlock-log/verdict.js';

/** One shape's cause and fixes, worked out a little at a time so that the server goes on answering. */
export class ShapeStudy {
  /** Its search is under way, or soon will be. */
  isQueued = false;
  repair: LogRepair | undefined;
  private found: LogVerdict | undefined;
  private readonly work: Generator<void>;

  constructor(
    private readonly explanation: Explanation,
    schema: Schema | undefined,
  ) {
    this.work = this.run(schema);
  }

  get verdict(): LogVerdict {
    return this.found ?? firstImpression(this.explanation);
  }

  get isSearching(): boolean {
    return this.isQueued && !this.found;
  }

  /** False if it was no longer wanted before it got there. */
  async reach(stage: 'verdict' | 'repair', isWanted: () => boolean): Promise<boolean> {
    while (!(stage === 'verdict' ? this.found : this.repair)) {
      await new Promise((resolve) => setTimeout(resolve));
      if (!isWanted()) return false;
      this.work.next();
    }
    return true;
  }

  private *run(schema: Schema | undefined): Generator<void> {
    try {
      this.found = yield* findVerdict(this.explanation, schema);
      yield;
      this.repair = yield* repairOf(this.found);
    } catch (error) {
      // Nobody awaits this work, so a fault in it would otherwise end the server.
      const reason = `LockLens failed on this log: ${messageOf(error)}`;
      this.found ??= { ...firstImpression(this.explanation), certainty: reason, reason };
      this.repair = { fixes: [], advice: [{ title: 'No fix was checked', text: reason }] };
    }
  }
}
