import type { Block, Source } from '../source.js';
import { resumesStory } from './client-output.js';

const START =
  /^(?:.{0,120}\(\d+\) TRANSACTION:|[\W\d]{0,12}TRANSACTION \w+, ACTIVE \d|LATEST DETECTED DEADLOCK|---TRANSACTION \d|.{0,60}INNODB MONITOR OUTPUT$)/i;

/** SHOW ENGINE INNODB STATUS quotes statements that have already run, so none of it is a step. */
export function readEngineStatus(source: Source, at: number, first: string): Block | undefined {
  if (!START.test(first)) return undefined;
  const last = /MONITOR OUTPUT/i.test(first) ? /^END OF INNODB MONITOR/i : /WE ROLL BACK TRANSACTION/i;
  let { end } = source.restOfLine(at);
  let quotesStatement = false;
  for (let line = source.lineFrom(end); line.text; line = source.lineFrom(end)) {
    const { seen } = line;
    const isTyped = !quotesStatement && /^[a-z].*;$/i.test(seen) && !/ (?:hex|asc) |SQL NULL/i.test(seen);
    if (isTyped || resumesStory(seen, seen.startsWith('***'))) break;
    end = line.end;
    quotesStatement =
      /(?:MySQL|MariaDB) thread id/i.test(seen) || (quotesStatement && !/^(?:\*\*\*|---|RECORD LOCKS)/.test(seen));
    if (last.test(seen)) break;
  }
  return { items: [], end };
}
