import { backticked } from '../sql/index.js';

/** One name in the argument of `-- @index`. Several for one table are a merge, and the tables' order is the join's. */
export interface Pin {
  /** As the statement calls it. Absent for every table that has the index. */
  table: string | undefined;
  index: string;
}

/** Stands for no index, on a table that has none of this name. */
export const SCAN = 'scan';

const NAME = '`(?:[^`]|``)+`|[^\\s,.`]+';
const PIN = `(?:(${NAME})\\.)?(${NAME})`;
export const PINS = new RegExp(`^${PIN}(?:\\s*,\\s*${PIN})*$`);

export function readPins(text: string): Pin[] {
  const plain = (name: string): string => (name.startsWith('`') ? name.slice(1, -1).replaceAll('``', '`') : name);
  return [...text.matchAll(new RegExp(PIN, 'g'))].map(([, table, index = '']) => ({
    table: table && plain(table),
    index: plain(index),
  }));
}

export function writePins(pins: readonly Pin[]): string {
  const quoted = (name: string): string => (/^[\p{L}\p{N}_$]+$/u.test(name) ? name : backticked(name));
  return pins.map(({ table, index }) => (table === undefined ? '' : `${quoted(table)}.`) + quoted(index)).join(', ');
}
