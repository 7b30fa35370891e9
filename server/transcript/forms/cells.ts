import { glance, lineEnd, skipSpaces, trimmedEnd } from '../lines.js';
import type { Span } from '../model.js';
import { headingIn } from './headings.js';
import { isProse } from './prose.js';

/** The likeliest first. */
const TAB_WIDTHS = [8, 4, 2];
const ROWS_FOR_TAB_WIDTH = 60;
/** How far a line of prose must reach into the second column to be no cell of the first. */
const OVERHANG = 8;

/** Cuts a row into cells, or finds that the table has ended. */
export type Cutter = (line: Span) => Span[] | undefined;

interface Piece extends Span {
  /** Its column on the screen, where tabs and wide characters take more room. */
  place: number;
}

/** Cells are parted by bars, as in Markdown, by tabs, as a browser copies them, or only by their place. */
export function cutterFor(text: string, header: Span, seen: string): Cutter {
  if (/[|│]/.test(seen)) return barCutter(text, header);
  return seen.includes('\t') && !/\t\t| \t|\t /.test(seen) ? tabCutter(text) : placeCutter(text, header);
}

function barCutter(text: string, header: Span): Cutter {
  const barsIn = (line: Span, pattern: RegExp): number[] =>
    [...text.slice(line.start, line.end).matchAll(pattern)]
      .filter((match) => match[0].length === 1)
      .map((match) => line.start + match.index);
  const wanted = barsIn(header, /[|│]/g).length;
  return (line) => {
    let bars = barsIn(line, /\\\||[|│]/g);
    // Authors forget to escape the bars of `||` and of literals.
    if (bars.length > wanted) bars = barsIn(line, /\\\||'[^'\n]{0,200}'|(?<=\w |\) |' )\|\|(?= \S)|[|│]/g);
    if (bars.length === 0) return undefined;
    const edges = [line.start - 1, ...bars, line.end];
    const cells = edges.slice(1).map((end, i) => ({ start: (edges[i] ?? 0) + 1, end }));
    const bordered = /^[|│]/.test(text.charAt(skipSpaces(text, header.start)));
    return bordered && skipSpaces(text, line.start) === bars[0] ? cells.slice(1) : cells;
  };
}

function tabCutter(text: string): Cutter {
  return (line) => {
    const row = text.slice(line.start, line.end);
    if (!row.includes('\t') && isProse(glance(row, 0))) return undefined;
    let start = line.start;
    return row.split('\t').map((cell) => {
      start += cell.length + 1;
      return { start: start - cell.length - 1, end: start - 1 };
    });
  };
}

/** Pieces of a line are parted by two spaces or more, and each goes to the title that it starts nearest to. */
function placeCutter(text: string, header: Span): Cutter {
  const tabWidth = tabWidthOf(text, header);
  const places = piecesOf(text, header, tabWidth).map((piece) => piece.place);
  return (line) => {
    const pieces = piecesOf(text, line, tabWidth);
    const [only] = pieces.length === 1 ? pieces : [];
    if (only && endsTable(text, only, places)) return undefined;
    const cells = places.map(() => ({ start: line.start, end: line.start }));
    for (const piece of pieces) {
      const cell = cells[columnOf(piece, places)];
      if (cell) Object.assign(cell, { start: cell.end > cell.start ? cell.start : piece.start, end: piece.end });
    }
    return cells;
  };
}

/** The author's editor set the rows under their titles, so the width that does that best was its own. */
function tabWidthOf(text: string, header: Span): number {
  const rows: Span[] = [];
  for (let start = lineEnd(text, header.end) + 1; start < text.length && rows.length < ROWS_FOR_TAB_WIDTH; ) {
    const end = lineEnd(text, start);
    if (end - start < 1000) rows.push({ start, end });
    else break;
    start = end + 1;
  }
  const tabbed = rows.filter(({ start, end }) => text.slice(start, end).includes('\t'));
  const misfit = (width: number): number => {
    const places = piecesOf(text, header, width).map(({ place }) => place);
    const pieces = tabbed.flatMap((row) => piecesOf(text, row, width));
    const distances = pieces.map(({ place }) => Math.min(...places.map((title) => Math.abs(title - place))));
    const columns = new Set(pieces.map((piece) => columnOf(piece, places)).filter((column) => column > 0));
    // A width that leaves a session with no statement is wrong, however near it comes.
    return distances.reduce((sum, each) => sum + each, 0) + (places.length - columns.size) * 1000;
  };
  return TAB_WIDTHS.reduce((best, width) => (misfit(width) < misfit(best) ? width : best));
}

/** Whether a piece that is alone on its line is a sentence or a session's heading. */
function endsTable(text: string, { start, end, place }: Piece, places: number[]): boolean {
  const words = glance(text, start);
  const overhangs = place === 0 && end - start > (places[1] ?? 0) + OVERHANG;
  return (overhangs && isProse(words)) || headingIn(words, 'comment')?.strength === 'exact';
}

/** A column begins a third of the way back from its title to the title before. */
function columnOf(piece: Piece, places: number[]): number {
  const column = places.findLastIndex((place, i) => piece.place >= place - (place - (places[i - 1] ?? -place)) / 3);
  return Math.max(0, column);
}

function piecesOf(text: string, line: Span, tabWidth: number): Piece[] {
  const pieces: Piece[] = [];
  let place = 0;
  const row = text.slice(line.start, trimmedEnd(text, line.start, line.end));
  for (const match of row.matchAll(/\s|(?:'[^']{0,200}'|[^\s;]|;(?! \S)|[ \u00a0](?=\S))+;?|;/g)) {
    const [piece] = match;
    const start = line.start + match.index;
    if (/\S/.test(piece)) pieces.push({ start, end: start + piece.length, place });
    const wide = piece.match(/[\u2e80-\ud7a3\uff01-\uff60]/g)?.length ?? 0;
    place += piece === '\t' ? tabWidth - (place % tabWidth) : piece.length + wide;
  }
  return pieces;
}
