import type { Timeline, TimelinePosition, TimelineRow } from '../../server/protocol/index.js';

export type Move = 'previous-row' | 'next-row' | 'previous-moment' | 'next-moment' | 'first' | 'last';

export const KEY_MOVES: Record<string, Move> = {
  ArrowUp: 'previous-row',
  ArrowDown: 'next-row',
  ArrowLeft: 'previous-moment',
  ArrowRight: 'next-moment',
  Home: 'first',
  End: 'last',
};

/** Where a move leads, or undefined at either end. A row's moments come before its end. */
export function moved(
  rows: TimelineRow[],
  { row, moment }: TimelinePosition,
  move: Move,
): TimelinePosition | undefined {
  const moments = rows[row]?.moments ?? 0;
  const endOf = (target: number): TimelinePosition | undefined => (rows[target] ? { row: target } : undefined);
  switch (move) {
    case 'first':
      return endOf(0);
    case 'last':
      return endOf(rows.length - 1);
    case 'previous-row':
      return endOf(row - 1);
    case 'next-row':
      return endOf(row + 1);
    case 'previous-moment': {
      const previous = (moment ?? moments) - 1;
      return previous >= 0 ? { row, moment: previous } : endOf(row - 1);
    }
    case 'next-moment':
      if (moment !== undefined) return moment + 1 < moments ? { row, moment: moment + 1 } : { row };
      return rows[row + 1]?.moments ? { row: row + 1, moment: 0 } : endOf(row + 1);
  }
}

/** The row for a cursor on this line. A statement that closes a cycle is shown at its deadlock. */
export function atLine(rows: TimelineRow[], line: number, current?: TimelinePosition): TimelinePosition | undefined {
  const covers = (row: TimelineRow | undefined): boolean =>
    row !== undefined && row.line <= line && line <= row.endLine;
  if (current && covers(rows[current.row])) return current;
  const first = rows.findIndex(covers);
  if (first < 0) return undefined;
  // A BEGIN that shares its line has nothing to show.
  const row = rows[first]?.sql === 'BEGIN' && covers(rows[first + 1]) ? first + 1 : first;
  return { row: rows[row + 1]?.kind === 'deadlock' ? row + 1 : row };
}

/** The nearest position that still exists after an edit. */
export function clamped({ rows }: Timeline, { row, moment }: TimelinePosition): TimelinePosition {
  if (row >= rows.length) return { row: rows.length - 1 };
  return moment !== undefined && moment < (rows[row]?.moments ?? 0) ? { row, moment } : { row };
}
