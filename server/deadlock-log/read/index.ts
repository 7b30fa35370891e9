import type { LoggedDeadlock } from '../model.js';
import { type Landmark, landmarksOf } from './landmarks.js';
import { Paste } from './paste.js';
import { Report } from './report.js';

/** How much text gathers before it is read, and how much may belong to one report. */
const BATCH_LENGTH = 1 << 18;
const MAX_REPORT_LENGTH = 1 << 22;
/** A report's time stands a little before its first landmark. */
const LEAD_LENGTH = 300;

const OPENS_REPORT = new Set<Landmark['kind']>(['report', 'tooDeep', 'heading', 'transaction', 'holds', 'waits']);

interface Reading {
  deadlocks: Omit<LoggedDeadlock, 'line'>[];
  /** Where the text starts that more text could still change the meaning of. */
  unsettled: number;
}

function read(text: string, isWhole: boolean): Reading {
  const paste = new Paste(text);
  const deadlocks: Reading['deadlocks'] = [];
  let report: Report | undefined;
  let reportStart = 0;
  let lastEnd = 0;
  const finish = (end: number): void => {
    const deadlock = report?.finish(end);
    report = undefined;
    if (!deadlock) return;
    deadlocks.push(deadlock);
    lastEnd = deadlock.span.end;
  };
  for (const landmark of landmarksOf(paste.text)) {
    if (!isWhole && landmark.span.end > text.length - LEAD_LENGTH) break;
    if (report?.isEndedBy(landmark)) finish(landmark.span.start);
    if (!report && OPENS_REPORT.has(landmark.kind) && !isWaitInTransactionList(paste.text, landmark)) {
      reportStart = landmark.span.start;
      report = new Report(paste, reportStart, lastEnd);
    }
    report?.add(landmark);
  }
  if (isWhole || text.length - reportStart > MAX_REPORT_LENGTH) finish(text.length);
  const open = report ? reportStart : text.length - 4 * LEAD_LENGTH;
  return { deadlocks, unsettled: Math.max(lastEnd, open - LEAD_LENGTH) };
}

/** A retyped list of transactions can have `WAITING FOR THIS LOCK` with no deadlock. */
function isWaitInTransactionList(text: string, { kind, parts, span }: Landmark): boolean {
  return kind === 'waits' && parts.number === undefined && !text.slice(span.start - 4, span.start).includes('*');
}

function countLines(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = text.indexOf('\n', from); at >= 0 && at < to; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/**
 * Reads a log of any size piece by piece, keeping only the report that is still open. Spans are offsets into the
 * batch that a deadlock was read in, so they are of use only from `readLog`.
 */
export class LogReader {
  private pending = '';
  private line = 1;
  private threshold = BATCH_LENGTH;

  push(text: string): LoggedDeadlock[] {
    this.pending += text;
    return this.pending.length < this.threshold ? [] : this.drain(false);
  }

  end(text = ''): LoggedDeadlock[] {
    this.pending += text;
    return this.drain(true);
  }

  private drain(isWhole: boolean): LoggedDeadlock[] {
    const text = this.pending;
    const { deadlocks, unsettled } = read(text, isWhole);
    let counted = 0;
    const lineAt = (offset: number): number => {
      this.line += countLines(text, counted, offset);
      counted = offset;
      return this.line;
    };
    const located = deadlocks.map((deadlock) => ({ ...deadlock, line: lineAt(deadlock.span.start) }));
    lineAt(unsettled);
    this.pending = text.slice(unsettled);
    // Doubling keeps the work linear when one report runs on for many batches.
    this.threshold = Math.max(BATCH_LENGTH, 2 * this.pending.length);
    return located;
  }
}

/** Every deadlock in a text. It never throws: what it cannot read, it leaves out. */
export function readLog(text: string): LoggedDeadlock[] {
  return new LogReader().end(text);
}
