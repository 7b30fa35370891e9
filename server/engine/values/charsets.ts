import { ER } from '../../base/server-errors.js';
import { SqlError, Unmodelled } from '../errors.js';

export interface Charset {
  readonly name: string;
  readonly maxBytes: number;
  readonly defaultCollation: string;
  readonly unicode: boolean;
  /** The bytes of one character, or undefined if the set lacks it. */
  bytesOf(character: string): string | undefined;
  /** With U+FFFD for bytes that spell no character. */
  decode(bytes: string): string;
}

const NON_ASCII = /[\u0080-\uffff]/;
const SURROGATE = /[\ud800-\udfff]/;
export const REPLACEMENT = '\ufffd';
/** MySQL's latin1 is Windows-1252, which puts these at 0x80. */
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** Other sets, each with its WHATWG encoding, longest character and default collation. */
const LEGACY: Record<string, [string, number, string]> = {
  gbk: ['gbk', 2, 'chinese_ci'],
  gb2312: ['gbk', 2, 'chinese_ci'],
  big5: ['big5', 2, 'chinese_ci'],
  sjis: ['shift_jis', 2, 'japanese_ci'],
  cp932: ['shift_jis', 2, 'japanese_ci'],
  ujis: ['euc-jp', 3, 'japanese_ci'],
  eucjpms: ['euc-jp', 3, 'japanese_ci'],
  euckr: ['euc-kr', 2, 'korean_ci'],
  latin2: ['iso-8859-2', 1, 'general_ci'],
  latin5: ['iso-8859-9', 1, 'turkish_ci'],
  latin7: ['iso-8859-13', 1, 'general_ci'],
  greek: ['iso-8859-7', 1, 'general_ci'],
  hebrew: ['iso-8859-8', 1, 'general_ci'],
  koi8r: ['koi8-r', 1, 'general_ci'],
  koi8u: ['koi8-u', 1, 'general_ci'],
  cp866: ['ibm866', 1, 'general_ci'],
  cp1250: ['windows-1250', 1, 'general_ci'],
  cp1251: ['windows-1251', 1, 'general_ci'],
  cp1256: ['windows-1256', 1, 'general_ci'],
  cp1257: ['windows-1257', 1, 'general_ci'],
  tis620: ['windows-874', 1, 'thai_ci'],
};
const UNMODELLED =
  /^(ucs2|utf16|utf16le|utf32|gb18030|dec8|cp850|cp852|hp8|swe7|armscii8|keybcs2|macce|macroman|geostd8)$/;

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

export function toByteArray(bytes: string): Uint8Array {
  return Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));
}

export function fromByteArray(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

export function toHex(bytes: string): string {
  let hex = '';
  for (let i = 0; i < bytes.length; i++) hex += bytes.charCodeAt(i).toString(16).padStart(2, '0');
  return hex.toUpperCase();
}

export function fromHex(hex: string): string {
  const even = hex.length % 2 === 0 ? hex : `0${hex}`;
  let bytes = '';
  for (let i = 0; i < even.length; i += 2) bytes += String.fromCharCode(Number.parseInt(even.slice(i, i + 2), 16));
  return bytes;
}

/** Indexable by character rather than by UTF-16 unit. */
export function charactersOf(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

export function sliceCharacters(text: string, start: number, end?: number): string {
  const part = charactersOf(text).slice(start, end);
  return typeof part === 'string' ? part : part.join('');
}

export function trimSpaces(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 32) end--;
  return text.slice(0, end);
}

/** Characters that the set lacks become `?`. */
export function encodeText(text: string, charset: Charset): string {
  if (isAscii(text)) return text;
  return Array.from(text, (character) => charset.bytesOf(character) ?? '?').join('');
}

export function fitCharset(text: string, charset: Charset): string {
  if (charset === UTF8MB4 || isAscii(text)) return text;
  return Array.from(text, (character) => (charset.bytesOf(character) === undefined ? '?' : character)).join('');
}

function utf8(name: string, maxBytes: number): Charset {
  const encoder = new TextEncoder();
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return {
    name,
    maxBytes,
    defaultCollation: `${name}_general_ci`,
    unicode: true,
    bytesOf: (character) =>
      character.length > 1 && maxBytes < 4 ? undefined : fromByteArray(encoder.encode(character)),
    decode: (bytes) => (isAscii(bytes) ? bytes : decoder.decode(toByteArray(bytes))),
  };
}

/** The platform can only decode these sets, so the way back is found by decoding every code once. */
function tabulated(name: string, maxBytes: number, collation: string, decode: Charset['decode']): Charset {
  let codes: Map<string, string> | undefined;
  function tabulate(): Map<string, string> {
    const table = new Map<string, string>();
    for (let code = maxBytes > 1 ? 0xfefe : 0xff; code >= 0; code = code === 0x8140 ? 0xff : code - 1) {
      const bytes = code > 0xff ? String.fromCharCode(code >> 8, code & 0xff) : String.fromCharCode(code);
      const character = code < 0x80 ? bytes : decode(bytes);
      if (character.length === 1 && character !== REPLACEMENT) table.set(character, bytes);
    }
    return table;
  }
  function bytesOf(character: string): string | undefined {
    if (character < '\u0080') return character;
    codes ??= tabulate();
    return codes.get(character);
  }
  return { name, maxBytes, defaultCollation: `${name}_${collation}`, unicode: false, bytesOf, decode };
}

export const UTF8MB4 = utf8('utf8mb4', 4);
export const UTF8MB3 = utf8('utf8mb3', 3);

const known = new Map<string, Charset>([
  ['utf8mb4', UTF8MB4],
  ['utf8mb3', UTF8MB3],
  ['utf8', UTF8MB3],
  ['ascii', tabulated('ascii', 1, 'general_ci', (bytes) => bytes.replace(/[\u0080-\u00ff]/g, REPLACEMENT))],
  [
    'latin1',
    tabulated('latin1', 1, 'swedish_ci', (bytes) =>
      bytes.replace(/[\u0080-\u009f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80)),
    ),
  ],
]);

export function findCharset(name: string): Charset | undefined {
  const found = known.get(name);
  if (found) return found;
  if (UNMODELLED.test(name)) throw new Unmodelled(`the character set ${name}`);
  const legacy = Object.hasOwn(LEGACY, name) ? LEGACY[name] : undefined;
  if (!legacy) return undefined;
  const [encoding, maxBytes, collation] = legacy;
  const decoder = new TextDecoder(encoding);
  const charset = tabulated(name, maxBytes, collation, (bytes) => decoder.decode(toByteArray(bytes)));
  known.set(name, charset);
  return charset;
}

export function charsetNamed(name: string): Charset {
  const charset = findCharset(name) ?? findCharset(name.toLowerCase());
  if (!charset) throw new SqlError(ER.UNKNOWN_CHARACTER_SET, `Unknown character set: '${name}'`);
  return charset;
}
