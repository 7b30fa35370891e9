import { count, shorten } from '../advice/wording/words.js';
import type { Progress } from '../explore/index.js';
import { harmlessLine, warn } from './terminal.js';

/** In milliseconds. A terminal rewrites one line; a log gets a new one each time, and so fewer. */
const TERMINAL_INTERVAL = 300;
const LOG_INTERVAL = 3000;
const CLEAR_LINE = '\r\x1b[K';

/** Tells standard error how far some work is, once it has taken a while. */
export class StatusLine {
  private readonly rewrites = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private shownAt = performance.now();
  private isShown = false;

  show(textOf: () => string): void {
    const { stderr } = process;
    if (performance.now() - this.shownAt < (this.rewrites ? TERMINAL_INTERVAL : LOG_INTERVAL)) return;
    this.shownAt = performance.now();
    this.isShown = true;
    if (this.rewrites) stderr.write(CLEAR_LINE + shorten(harmlessLine(textOf()), (stderr.columns || 80) - 1));
    else warn(textOf());
  }

  clear(): void {
    if (this.rewrites && this.isShown) process.stderr.write(CLEAR_LINE);
  }
}

export function withProgress<T>(file: string, work: (onProgress: (progress: Progress) => void) => T): T {
  const status = new StatusLine();
  try {
    return work(({ spent, budget, schedules }) =>
      status.show(
        () =>
          `${count(schedules, 'schedule')} searched, ${Math.floor((100 * spent) / budget)}% of the budget, in ${file}`,
      ),
    );
  } finally {
    status.clear();
  }
}
