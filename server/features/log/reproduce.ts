import { reproducing } from '../../deadlock-log/stories/index.js';
import type { ReproduceResult } from '../../protocol/log.js';
import type { LogDocument } from './log-document.js';

/** It pauses between sets of rows, so that the server goes on answering and a cancelled search stops. */
export async function reproduceShape(
  log: LogDocument,
  shape: number,
  isCancelled: () => boolean,
): Promise<ReproduceResult> {
  const deadlock = log.groups[shape]?.example;
  if (!deadlock) return { reason: 'There is no such deadlock in this text.' };
  if (!log.schema) return { reason: 'It needs the output of SHOW CREATE TABLE for the tables in the log.' };
  const search = reproducing(deadlock, log.schema);
  for (let step = search.next(); !isCancelled(); step = search.next()) {
    if (step.done) {
      const attempt = step.value;
      return attempt.reproduction
        ? { text: attempt.reproduction.text, alternative: attempt.alternative?.text }
        : { reason: attempt.reason };
    }
    await new Promise((resolve) => setTimeout(resolve));
  }
  return { reason: 'The search was cancelled.' };
}
