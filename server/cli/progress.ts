import { count, shorten } from '../advice/wording/words.js';
import type { Progress } from '../explore/index.js';
import { harmlessLine, warn } from './terminal.js';

/** In milliseconds. A terminal rewrites one line; a log gets a new one each time, and so fewer. */
const TERMINAL_INTERVAL = 300;
const LOG_INTERVAL = 3000;
const CLEAR_LINE = '\r\x1b[K';

/** Runs a search, and tells standard error how far it is once it has taken a while. */
export function withProgress<T>(file: string, work: (onProgress: (progress: Progress) => void) => T): T {
  const { stderr } = process;
  const rewrites = stderr.isTTY && process.env.TERM !== 'dumb';
  const started = performance.now();
  let shownAt = started;
  try {
    return work(({ spent, budget, schedules }) => {
      if (performance.now() - shownAt < (rewrites ? TERMINAL_INTERVAL : LOG_INTERVAL)) return;
      shownAt = performance.now();
      const text = `${count(schedules, 'schedule')} searched, ${Math.floor((100 * spent) / budget)}% of the budget, in ${file}`;
      if (rewrites) stderr.write(CLEAR_LINE + shorten(harmlessLine(text), (stderr.columns || 80) - 1));
      else warn(text);
    });
  } finally {
    if (rewrites && shownAt !== started) stderr.write(CLEAR_LINE);
  }
}
