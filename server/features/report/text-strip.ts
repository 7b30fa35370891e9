import type { Frame, Strip, StripCell, StripMark } from '../../protocol/index.js';

const NARROWEST_GAP = 5;

/**
 * An index strip in characters: its records on the first line, and under them what each session holds or wants.
 *
 *               --- [90] ------------ [102] ------- [supremum]
 *     A holds           (== X next-key ===]( X gap )
 *     B wants           ^ insert 101 ^
 */
export function textStrip(strip: Strip, { locks, sessions }: Frame): string[] {
  const labelOf = (mark: StripMark): string => locks[mark.lock]?.label ?? '';
  const places = strip.cells.map((cell, index) =>
    placeOf(
      cell,
      strip.marks.filter((mark) => mark.cell === index),
      labelOf,
    ),
  );
  const tracks: { name: string; parts: string[] }[] = [];
  for (const mark of strip.marks) {
    const [lock, place] = [locks[mark.lock], places[mark.cell]];
    if (!lock || !place) continue;
    const name = `${sessions[lock.session]} ${lock.state === 'waiting' ? 'wants' : 'holds'}`;
    let track = tracks.find((other) => other.name === name && other.parts[mark.cell]?.trim() === '');
    if (!track) {
      track = { name, parts: places.map(({ gap, record }) => ' '.repeat(gap + record)) };
      tracks.push(track);
    }
    track.parts[mark.cell] = barOf(mark, labelOf(mark), place, lock.state === 'waiting' ? '.' : '=');
  }
  const margin = Math.max(0, ...tracks.map(({ name }) => name.length + 2));
  return [{ name: '', parts: places.map(({ text }) => text) }, ...tracks].map(({ name, parts }) =>
    (name.padEnd(margin) + parts.join('')).trimEnd(),
  );
}

/** The widths of a cell and of the gap before it, and how the two are written. */
interface Place {
  gap: number;
  record: number;
  text: string;
}

function placeOf(cell: StripCell, marks: StripMark[], labelOf: (mark: StripMark) => string): Place {
  const needed = (...covers: StripMark['covers'][]): number =>
    Math.max(0, ...marks.filter((mark) => covers.includes(mark.covers)).map((mark) => labelOf(mark).length + 4));
  const key = `${cell.label}${cell.deleteMarked ? ', delete-marked' : ''}`;
  const record = Math.max(key.length + 2, needed('record'));
  const gap = Math.max(NARROWEST_GAP, needed('gap', 'insert'), needed('gap-and-record') - record);
  return { gap, record, text: ` ${'-'.repeat(gap - 2)} [${centred(key, record - 2, ' ')}]` };
}

function barOf({ covers }: StripMark, label: string, { gap, record }: Place, fill: string): string {
  const bar = (width: number, open: string, close: string): string =>
    open + centred(` ${label} `, width - 2, fill) + close;
  if (covers === 'record') return ' '.repeat(gap) + bar(record, '[', ']');
  if (covers === 'gap-and-record') return bar(gap + record, '(', ']');
  return (covers === 'gap' ? bar(gap, '(', ')') : bar(gap, '^', '^')) + ' '.repeat(record);
}

function centred(text: string, width: number, fill: string): string {
  return text.padStart(Math.floor((width + text.length) / 2), fill).padEnd(width, fill);
}
