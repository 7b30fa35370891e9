import { createReadStream, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { LIMITS, limitMessage } from '../base/limits.js';
import { reasonOf } from '../lsp/file-errors.js';
import { decodeText, type IncludeResolver } from '../transcript/index.js';

export interface Input {
  text: string;
  /** What was assumed about the encoding. */
  notice?: string;
  include: IncludeResolver;
}

/** Reads a file, or standard input for `-`. Throws an error whose message names the file and the cause. */
export async function readInput(file: string, encoding?: string): Promise<Input> {
  const name = file === '-' ? 'standard input' : file;
  const stream = file === '-' ? process.stdin : createReadStream(file, { highWaterMark: 1 << 20 });
  const bytes = await readBounded(stream).catch((error: unknown) => {
    throw new Error(`Cannot read ${name}: ${reasonOf(error).replace(/^Th/, 'th')}`);
  });
  const decoded = decodeText(bytes, encoding);
  if ('error' in decoded) throw new Error(`Cannot read ${name}. ${decoded.error}`);
  const input: Input = { text: decoded.text, include: includeResolver(file === '-' ? '.' : dirname(file), encoding) };
  if (decoded.guessed)
    input.notice = `${name} is not valid UTF-8, and was read as ${decoded.encoding}. If that is wrong, name its encoding with --encoding.`;
  return input;
}

/** Stops just past the limit, so that a pipe without an end is refused as a large file is. */
async function readBounded(stream: Readable): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LIMITS.fileSize) throw new Error(limitMessage('fileSize'));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Paths are relative to the file that names them. Each file is read once, though fixes read a transcript often. */
function includeResolver(folder: string, encoding: string | undefined): IncludeResolver {
  const known = new Map<string, ReturnType<IncludeResolver>>();
  return (path, from) => {
    const file = resolve(from === undefined ? folder : dirname(from), path);
    const found = known.get(file) ?? readIncluded(file, encoding);
    known.set(file, found);
    return found;
  };
}

function readIncluded(file: string, encoding: string | undefined): ReturnType<IncludeResolver> {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) return { error: 'it is not an ordinary file.' };
    if (stats.size > LIMITS.fileSize) return { error: limitMessage('fileSize') };
    const decoded = decodeText(readFileSync(file), encoding);
    return 'error' in decoded ? decoded : { file: realpathSync(file), text: decoded.text };
  } catch (error) {
    return { error: reasonOf(error) };
  }
}
