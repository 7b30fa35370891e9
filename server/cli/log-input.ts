/** Streams a log of any size into groups of like deadlocks. */
import { count } from '../advice/wording/words.js';
import { DeadlockGroups } from '../deadlock-log/groups.js';
import { LogReader, readLog } from '../deadlock-log/read/index.js';
import { definitionsAround, MAX_PASTE_LENGTH } from '../deadlock-log/schema/index.js';
import { reasonOf } from '../lsp/file-errors.js';
import { piecesOf } from '../lsp/scan/stream.js';
import { StatusLine } from './progress.js';

export interface LogInput {
  groups: DeadlockGroups;
  /** Table definitions that were pasted beside the log. */
  definitions: string | undefined;
  /** It mentions InnoDB, so a lack of deadlocks is news and no mistake. */
  isServerOutput: boolean;
}

/** Throws an error whose message names the file and the cause. */
export async function streamLog(file: string, encoding: string | undefined): Promise<LogInput> {
  const reader = new LogReader();
  const groups = new DeadlockGroups();
  const progress = new StatusLine();
  let start = '';
  let isServerOutput = false;
  try {
    for await (const [text, howFar] of piecesOf(file, encoding)) {
      if (start.length <= MAX_PASTE_LENGTH) start += text;
      isServerOutput ||= /innodb|mysqld/i.test(text);
      groups.add(reader.push(text));
      progress.show(() => `${howFar}, ${count(groups.total, 'deadlock')} so far`);
    }
  } catch (error) {
    throw new Error(`Cannot read ${file === '-' ? 'standard input' : file}: ${reasonOf(error)}`);
  } finally {
    progress.clear();
  }
  groups.add(reader.end());
  const definitions = start.length <= MAX_PASTE_LENGTH ? definitionsAround(start, readLog(start)) : undefined;
  return { groups, definitions, isServerOutput };
}
