/** Streams a log of any size into groups of like deadlocks. */
import { createReadStream, statSync } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { count } from '../advice/wording/words.js';
import { DeadlockGroups } from '../deadlock-log/groups.js';
import { LogReader, readLog } from '../deadlock-log/read/index.js';
import { definitionsAround, MAX_PASTE_LENGTH } from '../deadlock-log/schema.js';
import { decodeText } from '../transcript/index.js';
import { reasonOf } from './input.js';

const MEGABYTE = 1 << 20;
/** How often progress is told, in milliseconds: in place on a terminal, and a line at a time elsewhere. */
const PROGRESS_INTERVAL = process.stderr.isTTY ? 200 : 2000;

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
  const progress = new Progress();
  let start = '';
  let isServerOutput = false;
  try {
    const { stream, size } = open(file);
    let decoder: TextDecoder | undefined;
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      decoder ??= decoderFor(chunk, encoding);
      const text = decoder.decode(chunk, { stream: true });
      if (start.length <= MAX_PASTE_LENGTH) start += text;
      isServerOutput ||= /innodb|mysqld/i.test(text);
      groups.add(reader.push(text));
      progress.advance(chunk.length, size, groups.total);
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

class Progress {
  private bytes = 0;
  private due = Date.now() + PROGRESS_INTERVAL;
  private shown = false;

  advance(bytes: number, size: number | undefined, deadlocks: number): void {
    this.bytes += bytes;
    if (Date.now() < this.due) return;
    this.due = Date.now() + PROGRESS_INTERVAL;
    this.shown = true;
    const share = size ? ` (${Math.min(100, Math.floor((100 * this.bytes) / size))}%)` : '';
    const text = `Read ${Math.floor(this.bytes / MEGABYTE)} MB${share}, ${count(deadlocks, 'deadlock')} so far`;
    process.stderr.write(process.stderr.isTTY ? `\r${text}` : `${text}\n`);
  }

  clear(): void {
    if (this.shown && process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
