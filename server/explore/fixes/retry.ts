import type { Cause } from '../../advice/causes.js';
import type { Advice, Fix } from '../../advice/finding.js';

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

export const ALL_REFUTED = 'Of what LockLens can try, only a retry ends the errors.';
/** Their remedies are a server's setting and a time of day, which are no change to a transcript's statements. */
const UNTRIED: (Cause | undefined)[] = ['auto-increment', 'metadata-lock'];

/** Whether the stock advice for this cause has been put to the test. If it passed, it is among the fixes. */
export function hasTestedRemedy(
  { fixes, advice }: { fixes: Fix[]; advice: Advice[] },
  cause: Cause | undefined,
): boolean {
  return !UNTRIED.includes(cause) && (fixes.length > 0 || advice.some(({ text }) => text.startsWith(ALL_REFUTED)));
}
