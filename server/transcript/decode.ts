import { LIMITS, limitMessage } from '../base/limits.js';

export type Decoded = { text: string; encoding: string; guessed: boolean } | { error: string };

export const BINARY_MESSAGE = 'This is a binary file, not text. If it is compressed, unpack it first.';

const SAMPLE = 4096;
/** Windows-1252 from 0x80 to 0x9f. Some releases of Node decode these bytes as Latin-1 does. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const FIRST_SMALL_ACCENT = 0xdf;
const ALIASES: Record<string, string> = {
  utf16: 'utf-16le',
  utf16le: 'utf-16le',
  utf16be: 'utf-16be',
  utf8mb4: 'utf-8',
  cp936: 'gbk',
  cp932: 'shift_jis',
};

/** Text from a file's bytes. Without a mark or a named encoding it is UTF-8 if it can be, and otherwise a guess. */
export function decodeText(bytes: Uint8Array, encoding?: string): Decoded {
  if (bytes.length > LIMITS.fileSize) return { error: limitMessage('fileSize') };
  const decoded = encoding === undefined ? detect(bytes) : decodeNamed(bytes, encoding);
  return 'text' in decoded && looksBinary(decoded.text) ? { error: BINARY_MESSAGE } : decoded;
}

/** Text has next to no control characters. A dump's literals may hold a few, but never a NUL, which it escapes. */
export function looksBinary(text: string): boolean {
  const length = Math.min(text.length, SAMPLE);
  let controls = 0;
  for (let at = 0; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code < 9 || (code > 13 && code < 32 && code !== 27)) controls += code === 0 ? 4 : 1;
  }
  return controls > 4 + length / 25;
}

function decodeNamed(bytes: Uint8Array, name: string): Decoded {
  const label = name.toLowerCase();
  let encoding: string;
  try {
    encoding = new TextDecoder(Object.hasOwn(ALIASES, label) ? ALIASES[label] : label).encoding;
  } catch {
    return {
      error: `Unknown encoding "${name}". Use utf-8, utf-16le, utf-16be, gbk, windows-1252 or another WHATWG name.`,
    };
  }
  if (/^utf-?16$/.test(label)) encoding = markedEncoding(bytes) ?? encoding;
  const text = decode(bytes, encoding);
  return text === undefined ? { error: `This is not valid ${encoding} text.` } : { text, encoding, guessed: false };
}

function detect(bytes: Uint8Array): Decoded {
  if (bytes[0] === 0xff && bytes[1] === 0xfe && bytes[2] === 0 && bytes[3] === 0)
    return { error: 'This is UTF-32 text. Save it as UTF-8.' };
  const marked = markedEncoding(bytes);
  if (marked) return { text: new TextDecoder(marked).decode(bytes), encoding: marked, guessed: false };
  const wide = unmarkedUtf16(bytes);
  const utf8 = wide ? undefined : decode(bytes, 'utf-8');
  if (utf8 !== undefined) return { text: utf8, encoding: 'utf-8', guessed: false };
  const encoding = wide ?? guessEncoding(bytes);
  return { text: decode(bytes, encoding) ?? new TextDecoder(encoding).decode(bytes), encoding, guessed: true };
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return encoding === 'windows-1252'
      ? text.replace(/[\x80-\x9f]/g, (sign) => WINDOWS_1252.charAt(sign.charCodeAt(0) - 0x80))
      : text;
  } catch {
    return undefined;
  }
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return first === 0xef && second === 0xbb && third === 0xbf ? 'utf-8' : undefined;
}

/** SQL is mostly ASCII, so in UTF-16 every other byte is mostly zero. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE);
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= sample.length / 4 || Math.min(even, odd) > Math.max(even, odd) / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/**
 * Common Chinese characters are pairs of high bytes in GBK, while accented letters in Windows-1252 stand alone among
 * ASCII. UTF-8 with a few stray bytes, as a dump of binary columns is, stays UTF-8.
 */
function guessEncoding(bytes: Uint8Array): string {
  let [pairs, singles] = [0, 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    const next = bytes[at + 1] ?? 0;
    if (byte < 0x80) continue;
    const inWord = Math.min(byte, next) >= FIRST_SMALL_ACCENT && (isLetter(bytes[at - 1]) || isLetter(bytes[at + 2]));
    if (byte > 0xa0 && next > 0xa0 && !inWord) {
      pairs++;
      at++;
    } else singles++;
  }
  const lenient = new TextDecoder().decode(bytes);
  const damaged = lenient.length - lenient.replaceAll('\ufffd', '').length;
  const sound = lenient.length - lenient.replace(/[\u0080-\ufffc]+/g, '').length;
  if (sound > damaged * 4) return 'utf-8';
  return pairs >= singles && decode(bytes, 'gb18030') !== undefined ? 'gbk' : 'windows-1252';
}

function isLetter(byte = 0): boolean {
  return /[a-z]/i.test(String.fromCharCode(byte));
}
