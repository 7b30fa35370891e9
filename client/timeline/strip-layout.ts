import type { LockView, Strip, StripMark } from '../../server/protocol/index.js';

export type StripLine = Pick<Strip, 'cells' | 'marks'>;

/** Shares a strip's cells out evenly over lines. A cell takes its gap with it, so no mark is ever cut. */
export function wrapped({ cells, marks }: Strip, lines: number): StripLine[] {
  return Array.from({ length: lines }, (_, line) => {
    const start = Math.ceil((line * cells.length) / lines);
    const end = Math.ceil(((line + 1) * cells.length) / lines);
    return {
      cells: cells.slice(start, end),
      marks: marks
        .filter(({ cell }) => start <= cell && cell < end)
        .map((mark) => ({ ...mark, cell: mark.cell - start })),
    };
  });
}

/** The grid's first column names the tracks. Then each cell has two: its gap, and itself. */
export function gapColumn(cell: number): number {
  return 2 + 2 * cell;
}

/** The grid lines that a mark lies between. */
export function columnsOf({ cell, covers }: StripMark): { from: number; to: number } {
  const gap = gapColumn(cell);
  return {
    from: covers === 'record' ? gap + 1 : gap,
    to: covers === 'gap' || covers === 'insert' ? gap + 1 : gap + 2,
  };
}

/** A line of marks that do not overlap, all of one session, and all held or all waited for. */
export interface Track {
  session: number;
  waiting: boolean;
  marks: StripMark[];
}

function overlap(a: StripMark, b: StripMark): boolean {
  const [first, second] = [columnsOf(a), columnsOf(b)];
  return first.from < second.to && second.from < first.to;
}

/** Holders come first, so that a waiting insert points up at the lock that is in its way. */
export function tracksOf({ marks }: StripLine, locks: LockView[]): Track[] {
  const tracks: Track[] = [];
  for (const mark of marks) {
    const lock = locks[mark.lock];
    if (!lock) continue;
    const waiting = lock.state === 'waiting';
    const roomy = tracks.find(
      (track) =>
        track.session === lock.session &&
        track.waiting === waiting &&
        !track.marks.some((other) => overlap(mark, other)),
    );
    if (roomy) roomy.marks.push(mark);
    else tracks.push({ session: lock.session, waiting, marks: [mark] });
  }
  return tracks.sort((a, b) => Number(a.waiting) - Number(b.waiting) || a.session - b.session);
}
