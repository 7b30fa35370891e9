import type { Span } from '../../transcript/model.js';
import type { LoggedDeadlock } from '../model.js';
import { readLog } from './index.js';

/** How many characters are compared at a time. */
const BLOCK = 1 << 16;

/** A log that is being edited. Only the reports around an edit are read again; the later ones are moved in place. */
export class EditedLog {
  private text = '';
  private deadlocks: LoggedDeadlock[] = [];

  read(text: string): LoggedDeadlock[] {
    this.deadlocks = this.patched(text) ?? readLog(text);
    this.text = text;
    return this.deadlocks;
  }

  /** Undefined when the edit changes how its neighbours are read, so that it may reach any distance. */
  private patched(text: string): LoggedDeadlock[] | undefined {
    const { text: old, deadlocks } = this;
    const start = sharedLength(old, text, 'start');
    const end = old.length - sharedLength(old.slice(start), text.slice(start), 'end');
    const growth = text.length - old.length;
    // An untouched report on each side is read too, to see that it comes out as it did.
    const before = deadlocks.findLastIndex(({ span }) => span.end < start) - 1;
    const after = deadlocks.findLastIndex(({ span }) => span.start <= end) + 2;
    const [kept, moved] = [deadlocks.slice(0, Math.max(before, 0)), deadlocks.slice(after + 1)];
    const [last, next] = [kept.at(-1), moved[0]];
    const from = last?.span.end ?? 0;
    const fresh = readLog(text.slice(from, next ? next.span.start + growth : undefined));
    const firstLine = last ? last.line + lineBreaks(old.slice(last.span.start, from)) : 1;
    for (const deadlock of fresh) move(deadlock, from, firstLine - 1);
    const isSame = (was: LoggedDeadlock | undefined, now: LoggedDeadlock | undefined, by: number): boolean =>
      was !== undefined && was.span.start + by === now?.span.start && was.span.end + by === now.span.end;
    if (last && !isSame(deadlocks[before], fresh[0], 0)) return undefined;
    if (next && !isSame(deadlocks[after], fresh.at(-1), growth)) return undefined;
    const lines = lineBreaks(text.slice(start, end + growth)) - lineBreaks(old.slice(start, end));
    for (const deadlock of moved) move(deadlock, growth, lines);
    return [...kept, ...fresh, ...moved];
  }
}

function sharedLength(a: string, b: string, side: keyof Span): number {
  const most = Math.min(a.length, b.length);
  const part = (text: string, at: number, size: number): string =>
    side === 'start' ? text.slice(at, at + size) : text.slice(text.length - at - size, text.length - at);
  let length = 0;
  for (let size = BLOCK; size >= 1; size /= 2) {
    while (length + size <= most && part(a, length, size) === part(b, length, size)) length += size;
  }
  return length;
}

function lineBreaks(text: string): number {
  return text.split('\n').length - 1;
}

function move(deadlock: LoggedDeadlock, characters: number, lines: number): void {
  deadlock.line += lines;
  if (characters === 0) return;
  // A lock can stand in two lists, so the spans are gathered before any is moved.
  const spans = new Set([deadlock.span, deadlock.victim?.span]);
  for (const { span, sqlSpan, holds, waitsFor } of deadlock.transactions) {
    spans.add(span).add(sqlSpan);
    for (const lock of waitsFor ? [...holds, waitsFor] : holds) {
      spans.add(lock.span);
      for (const record of lock.records) {
        spans.add(record.span);
        for (const field of record.fields) spans.add(field.span);
      }
    }
  }
  for (const span of spans) {
    if (!span) continue;
    span.start += characters;
    span.end += characters;
  }
}
