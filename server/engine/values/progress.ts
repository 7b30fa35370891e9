/**
 * How far the evaluation of an expression has come. An expression that must wait, for a subquery or a stored function,
 * is left and entered again; each part that had finished then gives its result from here, and is not computed twice.
 */
export class Progress {
  /** In the order of evaluation. A part that finishes takes the place of its operands. */
  private readonly finished: { part: object; result: unknown }[] = [];
  private position = 0;

  rewind(): void {
    this.position = 0;
  }

  resultOf<Result>(part: object, compute: () => Result): Result {
    const start = this.position;
    const known = this.finished[start];
    if (known?.part === part) {
      this.position++;
      return known.result as Result;
    }
    const result = compute();
    this.position = start;
    this.finish(part, result);
    return result;
  }

  finish(part: object, result: unknown): void {
    this.finished.length = this.position++;
    this.finished.push({ part, result });
  }
}

/** Makes a part of an expression that can pause remember its result until the whole has its own. */
export function resumable<Given extends { progress?: Progress }, Result>(
  compute: (inputs: Given) => Result,
): (inputs: Given) => Result {
  return (inputs) => (inputs.progress ? inputs.progress.resultOf(compute, () => compute(inputs)) : compute(inputs));
}
