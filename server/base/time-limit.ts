// Lets a host with other work give up on a long run. It never changes a result: the run ends, or it throws.

export class OutOfTime extends Error {}

let deadline = Number.POSITIVE_INFINITY;

export function withTimeLimit<T>(milliseconds: number, work: () => T): T {
  deadline = Date.now() + milliseconds;
  try {
    return work();
  } finally {
    deadline = Number.POSITIVE_INFINITY;
  }
}

/** Every loop whose length the user's SQL decides must reach this now and then. */
export function checkTime(): void {
  if (deadline < Number.POSITIVE_INFINITY && Date.now() > deadline) throw new OutOfTime();
}
