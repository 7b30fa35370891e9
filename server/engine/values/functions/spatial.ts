import { ER } from '../../../base/server-errors.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { fromByteArray, toByteArray } from '../charsets.js';
import { formatDouble } from '../numbers.js';
import { bytes, count, double, lift, text } from '../operands.js';
import { DOUBLE, GEOMETRY } from '../types.js';
import type { Build, Definition, Definitions } from './call.js';

/** In the order of their codes in well-known binary. */
const SHAPES = ['POINT', 'LINESTRING', 'POLYGON', 'MULTIPOINT', 'MULTILINESTRING', 'MULTIPOLYGON'];
/** Where a point's coordinates start: after the SRID, the byte order and the shape's code. */
const POINT_OFFSET = 9;

function littleEndian(size: 4 | 8, value: number): string {
  const view = new DataView(new ArrayBuffer(size));
  if (size === 4) view.setUint32(0, value, true);
  else view.setFloat64(0, value, true);
  return fromByteArray(new Uint8Array(view.buffer));
}

/** Undefined unless the coordinates are nested `depth` lists deep. */
function encodeBody(item: unknown, depth: number): string | undefined {
  if (!Array.isArray(item)) return undefined;
  if (depth === 0) {
    return item.length === 2 && item.every(Number.isFinite)
      ? item.map((value) => littleEndian(8, value)).join('')
      : undefined;
  }
  return encodeList(item.map((child) => encodeBody(child, depth - 1)));
}

function encodeList(parts: (string | undefined)[]): string | undefined {
  return parts.includes(undefined) ? undefined : littleEndian(4, parts.length) + parts.join('');
}

function encodeShape(shape: number, item: unknown): string | undefined {
  if (!Array.isArray(item)) return undefined;
  const point = item.length === 1 ? item[0] : item;
  const body =
    shape < 3
      ? encodeBody(shape === 0 ? point : item, shape)
      : encodeList(item.map((part) => encodeShape(shape - 3, part)));
  return body && `\x01${littleEndian(4, shape + 1)}${body}`;
}

/** Well-known text is JSON but for its brackets and the blanks between coordinates. */
function readCoordinates(written: string): unknown {
  const pairs = written.replace(/([-+\d.e]+)\s+([-+\d.e]+)/gi, (_, x, y) => `[${Number(x)},${Number(y)}]`);
  try {
    return JSON.parse(pairs.replaceAll('(', '[').replaceAll(')', ']'));
  } catch {
    return undefined;
  }
}

const fromText: Build = ({ args, name }, source, srid) =>
  lift(GEOMETRY, [text(source), args.length > 1 ? count(srid) : () => 0], (written, system) => {
    const [, word = '', rest = ''] = /^\s*([a-z]+)(.*)$/is.exec(written) ?? [];
    if (/collection/i.test(word)) throw new Unmodelled('geometry collections');
    const shape = SHAPES.indexOf(word.toUpperCase());
    const encoded = shape < 0 ? undefined : encodeShape(shape, readCoordinates(rest));
    if (!encoded) throw new SqlError(ER.GIS_INVALID_DATA, `Invalid GIS data provided to function ${name}.`);
    return littleEndian(4, system) + encoded;
  });

function coordinatesOf(data: string): [number, number] {
  if (data.length !== POINT_OFFSET + 16) throw new Unmodelled('spatial functions on anything but a point');
  const view = new DataView(toByteArray(data).buffer, POINT_OFFSET);
  return [view.getFloat64(0, true), view.getFloat64(8, true)];
}

const FROM_TEXT: Definition = [1, 2, fromText];

/** Enough to store shapes and read points back. Nothing here searches or measures them. */
export const SPATIAL_FUNCTIONS: Definitions = {
  POINT: [
    2,
    2,
    (_, x, y) => lift(GEOMETRY, [double(x), double(y)], (...point) => littleEndian(4, 0) + encodeShape(0, point)),
  ],
  ST_GEOMFROMTEXT: FROM_TEXT,
  ST_GEOMETRYFROMTEXT: FROM_TEXT,
  ST_POINTFROMTEXT: FROM_TEXT,
  GEOMFROMTEXT: FROM_TEXT,
  ST_X: [1, 1, (_, point) => lift(DOUBLE, [bytes(point)], (data) => coordinatesOf(data)[0])],
  ST_Y: [1, 1, (_, point) => lift(DOUBLE, [bytes(point)], (data) => coordinatesOf(data)[1])],
  ST_ASTEXT: [
    1,
    1,
    (call, point) =>
      lift(call.text, [bytes(point)], (data) => `POINT(${coordinatesOf(data).map(formatDouble).join(' ')})`),
  ],
};
