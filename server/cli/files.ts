import type { Subject } from '../advice/subject.js';
import { dialectNamed, unknownVersionMessage } from '../dialect/index.js';
import { type Input as FileText, readInput } from './input.js';
import type { Options } from './options.js';
import { print, warn } from './terminal.js';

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
      const message = error instanceof Error ? error.message : String(error);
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

export function displayName(file: string): string {
  return file === '-' ? '(standard input)' : file;
}

function naming(file: string, message: string): string {
  return message.includes(file === '-' ? 'standard input' : file) ? message : `${displayName(file)}: ${message}`;
}
