import { writeFileSync } from 'node:fs';
import type { Subject } from '../advice/subject.js';
import { messageOf } from '../base/faults.js';
import { dialectNamed, unknownVersionMessage } from '../dialect/index.js';
import { type Input as FileText, readInput } from './input.js';
import type { Options } from './options.js';
import { print, warn } from './terminal.js';

const WRITE_REASONS: Record<string, string> = {
  EEXIST: 'it exists already',
  ENOENT: 'its folder does not exist',
  EACCES: 'permission to write it is denied',
};

export type Input = FileText & { file: string };

/**
 * Does a command's work on each file and returns the worst status. A file that fails is reported and the rest go on;
 * with `--json` it still has its line: `blank`, with an `error`.
 */
export async function forEachInput(
  { files, encoding, json }: Pick<Options, 'files' | 'encoding' | 'json'>,
  work: (input: Input) => number | Promise<number>,
  blank: object = {},
  onRefusal?: (file: string, reason: string) => void,
): Promise<number> {
  let worst = 0;
  for (const file of files) {
    try {
      const input = await readInput(file, encoding);
      if (input.notice) warn(naming(file, input.notice));
      worst = Math.max(worst, await work({ ...input, file }));
    } catch (error) {
      const message = messageOf(error);
      warn(naming(file, message));
      if (json) print(JSON.stringify({ file, ...blank, error: message }));
      onRefusal?.(file, message);
      worst = 2;
    }
    // A closed pipe ends the process early, with the status so far.
    process.exitCode = worst;
  }
  return worst;
}

/** Throws when there is no answer to give: the file is past a limit, or names an unknown server. */
export function refuseUnusable({ transcript, trace }: Subject): void {
  const { server, problems } = transcript;
  const limit = [...problems, ...trace.problems].find(({ code }) => code === 'limit');
  if (limit) throw new Error(limit.message);
  if (server && !dialectNamed(server.value))
    throw new Error(`line ${server.line}: ${unknownVersionMessage(server.value)}`);
}

/** Never replaces a file. */
export function saveNew(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    throw cannotWrite(file, error);
  }
}

export function cannotWrite(file: string, error: unknown): Error {
  const { code = '' } = error as NodeJS.ErrnoException;
  return new Error(`Cannot write ${file}: ${WRITE_REASONS[code] ?? messageOf(error)}.`);
}

export function displayName(file: string): string {
  return file === '-' ? '(standard input)' : file;
}

function naming(file: string, message: string): string {
  return message.includes(file === '-' ? 'standard input' : file) ? message : `${displayName(file)}: ${message}`;
}
