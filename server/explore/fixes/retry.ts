import type { Advice } from '../../advice/finding.js';

const LOOP = `for attempt in 1, 2, 3, 4, 5:
    try:
        BEGIN; every statement again, the reads too; COMMIT
        break
    catch error 1213 (SQLSTATE 40001):
        if attempt is 5: give up
        sleep a random time, up to 10 ms * 2^attempt`;

/** @param why Why there is nothing better. */
export function retryAdvice(why = ''): Advice {
  const text = `${why} MySQL has rolled the whole transaction back, so it is safe to run it again from its start.`;
  return { title: 'Retry the transaction on error 1213', text: text.trim(), sample: LOOP };
}
