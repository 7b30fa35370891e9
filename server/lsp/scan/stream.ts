import { createReadStream, statSync } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { decodeText } from '../../transcript/index.js';

const MEGABYTE = 1 << 20;

/** A file of any size, a .gz file or standard input, a piece at a time, each with how far that is in words. */
export async function* piecesOf(file: string, encoding: string | undefined): AsyncGenerator<[string, string]> {
  const { stream, size } = open(file);
  let decoder: TextDecoder | undefined;
  let bytes = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    decoder ??= decoderFor(chunk, encoding);
    bytes += chunk.length;
    const share = size ? ` (${Math.min(100, Math.floor((100 * bytes) / size))}%)` : '';
    yield [decoder.decode(chunk, { stream: true }), `Read ${Math.floor(bytes / MEGABYTE)} MB${share}`];
  }
}

/** Rotated logs are compressed, and then the size on disk says nothing of how much is left. */
function open(file: string): { stream: Readable; size?: number } {
  if (file === '-') return { stream: process.stdin };
  const { size } = statSync(file);
  const stream = createReadStream(file);
  return file.endsWith('.gz') ? { stream: pipeline(stream, createGunzip(), () => undefined) } : { stream, size };
}

/** A server logs statements' bytes as they came, so a few that are not valid text must not stop the reading. */
function decoderFor(first: Buffer, encoding: string | undefined): TextDecoder {
  const wholeLines = first.subarray(0, (first.lastIndexOf('\n') + 1 || first.length) & ~1);
  const decoded = decodeText(encoding === undefined ? wholeLines : new Uint8Array(), encoding);
  if ('error' in decoded && encoding !== undefined) throw new Error(decoded.error);
  return new TextDecoder('error' in decoded ? 'utf-8' : decoded.encoding);
}
