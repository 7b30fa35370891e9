import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { ER } from '../../../base/server-errors.js';
import { SqlError } from '../../errors.js';
import { fromByteArray, fromHex, toByteArray, toHex } from '../charsets.js';
import { bytesToInteger, integerToBytes, toExact } from '../convert.js';
import type { Compiled, DataType, Value } from '../model.js';
import { clamp, MAX_SIGNED, MAX_UNSIGNED, MIN_SIGNED, rescale, roundToEven } from '../numbers.js';
import { bytes, count, lift, type Operand, operand, strictness, text } from '../operands.js';
import { BOOLEAN, isNumeric, UNSIGNED_BIGINT, VARBINARY } from '../types.js';
import { type Build, type Call, type Definition, type Definitions, MANY } from './call.js';

type Hash = (data: Uint8Array) => Uint8Array;

const SHA2 = new Map<number, Hash>([
  [0, sha256],
  [224, sha224],
  [256, sha256],
  [384, sha384],
  [512, sha512],
]);
const UUID_TEXT =
  /^(?:[\da-f]{32}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|\{[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\})$/i;
const IPV4_MAPPED = `${'\0'.repeat(10)}\xff\xff`;

function digest(hash: Hash, data: string): string {
  return toHex(fromByteArray(hash(toByteArray(data)))).toLowerCase();
}

function hashFunction(hash: Hash): Definition {
  return [1, 1, (call, source) => lift(call.text, [bytes(source)], (data) => digest(hash, data))];
}

function crc32(data: string): number {
  let crc = -1;
  for (let at = 0; at < data.length; at++) {
    crc ^= data.charCodeAt(at);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** A negative base means that the number is signed. */
function changeBase(written: string, from: number, to: number): Value {
  const [source, target] = [Math.abs(from), Math.abs(to)];
  if (written === '' || Math.min(source, target) < 2 || Math.max(source, target) > 36) return null;
  const [, sign, digits = ''] = /^\s*([+-]?)(.*)/s.exec(written) ?? [];
  let size = 0n;
  for (const character of digits) {
    const digit = Number.parseInt(character, source);
    if (Number.isNaN(digit) || size > MAX_UNSIGNED) break;
    size = size * BigInt(source) + BigInt(digit);
  }
  const signed = sign === '-' ? -size : size;
  const number = from < 0 ? clamp(signed, MIN_SIGNED, MAX_SIGNED) : size > MAX_UNSIGNED ? MAX_UNSIGNED : signed;
  return (to < 0 ? BigInt.asIntN(64, number) : BigInt.asUintN(64, number)).toString(target).toUpperCase();
}

function numeral(source: Compiled): Operand<string> {
  const binary = source.type.kind === 'bit' || source.type.origin === 'hex';
  return binary ? operand(source, (value, type) => String(toExact(value, type).units)) : text(source);
}

function inBase(base: number): Definition {
  return [1, 1, (call, source) => lift(call.text, [numeral(source)], (digits) => changeBase(digits, 10, base))];
}

const hex: Build = (call, source) => {
  if (!isNumeric(source.type)) return lift(call.text, [bytes(source)], toHex);
  const read = operand(source, (value, type) =>
    toExact(type.kind === 'float' ? roundToEven(Number(value)) : value, type),
  );
  return lift(call.text, [read], (exact) => {
    const number = rescale(exact, 0);
    return BigInt.asUintN(64, number < MIN_SIGNED || number > MAX_UNSIGNED ? -1n : number)
      .toString(16)
      .toUpperCase();
  });
};

function wrongString(value: string, { name }: Call): SqlError {
  return new SqlError(ER.WRONG_VALUE_FOR_TYPE, `Incorrect string value: '${value.slice(0, 128)}' for function ${name}`);
}

/** Text that cannot be decoded gives NULL, or an error in a strict write. */
function decoding(type: DataType, decode: (written: string) => Value): Definition {
  const build: Build = (call, source) =>
    lift(type, [text(source), strictness], (written, strict) => {
      const value = decode(written);
      if (value === null && strict) throw wrongString(`'${written}'`, call);
      return value;
    });
  return [1, 1, build];
}

export function formatUuid(data: string): string {
  return toHex(data)
    .toLowerCase()
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function swapFlag(source: Compiled): Operand<number> {
  const read = count(source);
  return (inputs) => read(inputs) ?? 0;
}

function readIpv4(written: string): string | null {
  const parts = written.split('.');
  const valid = parts.length === 4 && parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) < 256);
  return valid ? String.fromCharCode(...parts.map(Number)) : null;
}

function readIpv6(written: string): string | null {
  const plain = written.replace(
    /(?<=:)\d+\.[\d.]+$/,
    (tail) => toHex(readIpv4(tail) ?? '').replace(/^.{4}/, '$&:') || 'x',
  );
  const halves = plain.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const [head = [], tail] = halves;
  const missing = 8 - halves.flat().length;
  if (halves.length > 2 || (tail ? missing < 1 : missing !== 0)) return null;
  const groups = [...head, ...Array<string>(missing).fill('0'), ...(tail ?? [])];
  return groups.every((group) => /^[\da-f]{1,4}$/i.test(group))
    ? fromHex(groups.map((group) => group.padStart(4, '0')).join(''))
    : null;
}

/** The longest run of zero groups is left out. */
function formatAddress(data: string): Value {
  if (data.length === 4) return toByteArray(data).join('.');
  if (data.length !== 16) return null;
  if (data.startsWith(IPV4_MAPPED)) return `::ffff:${formatAddress(data.slice(12))}`;
  const plain = (toHex(data).match(/.{4}/g) ?? []).map((group) => Number.parseInt(group, 16).toString(16)).join(':');
  const [longest] = [...plain.matchAll(/\b0(?::0)*\b/g)].sort((a, b) => b[0].length - a[0].length);
  if (!longest) return plain;
  return `${plain.slice(0, Math.max(longest.index - 1, 0))}::${plain.slice(longest.index + longest[0].length + 1)}`;
}

/** A short address such as 127.1 has its last part at the end. */
function ipv4Number(written: string): Value {
  const parts = written.split('.');
  const filled = parts.length > 4 ? parts : parts.toSpliced(-1, 0, ...Array<string>(4 - parts.length).fill('0'));
  const data = readIpv4(filled.join('.'));
  return data === null ? null : Number(bytesToInteger(data));
}

function test(holds: (written: string) => boolean): Definition {
  return [1, 1, (_, source) => lift(BOOLEAN, [text(source)], (written) => Number(holds(written)))];
}

export const CODE_FUNCTIONS: Definitions = {
  MD5: hashFunction(md5),
  SHA: hashFunction(sha1),
  SHA1: hashFunction(sha1),
  SHA2: [
    2,
    2,
    (call, source, bits) =>
      lift(call.text, [bytes(source), count(bits)], (data, size) => {
        const hash = SHA2.get(size);
        return hash && digest(hash, data);
      }),
  ],
  CRC32: [1, 1, (_, source) => lift(UNSIGNED_BIGINT, [bytes(source)], crc32)],
  HEX: [1, 1, hex],
  UNHEX: decoding(VARBINARY, (written) => (/^[\da-f]*$/i.test(written) ? fromHex(written) : null)),
  BIN: inBase(2),
  OCT: inBase(8),
  CONV: [3, 3, (call, source, from, to) => lift(call.text, [numeral(source), count(from), count(to)], changeBase)],
  CHAR: [
    1,
    MANY,
    ({ args }) => {
      const codes = args.map(count);
      const spell = (code: number | null): string => (code === null ? '' : fromHex((code >>> 0).toString(16)));
      return { type: VARBINARY, evaluate: (inputs) => codes.map((read) => spell(read(inputs))).join('') };
    },
  ],
  TO_BASE64: [
    1,
    1,
    (call, source) => lift(call.text, [bytes(source)], (data) => btoa(data).replace(/.{76}(?=.)/g, '$&\n')),
  ],
  FROM_BASE64: [
    1,
    1,
    (_, source) =>
      lift(VARBINARY, [text(source)], (written) => {
        const packed = written.replace(/\s/g, '');
        return packed.length % 4 === 0 && /^[a-z\d+/]*={0,2}$/i.test(packed) ? atob(packed) : null;
      }),
  ],
  IS_UUID: test((written) => UUID_TEXT.test(written)),
  UUID_TO_BIN: [
    1,
    2,
    (call, source, swap) =>
      lift(VARBINARY, [text(source), swapFlag(swap)], (written, swapped) => {
        if (!UUID_TEXT.test(written)) throw wrongString(written, call);
        const data = fromHex(written.replace(/[{}-]/g, ''));
        return swapped ? data.slice(6, 8) + data.slice(4, 6) + data.slice(0, 4) + data.slice(8) : data;
      }),
  ],
  BIN_TO_UUID: [
    1,
    2,
    (call, source, swap) =>
      lift(call.text, [bytes(source), swapFlag(swap)], (data, swapped) => {
        if (data.length !== 16) throw wrongString(data, call);
        return formatUuid(swapped ? data.slice(4, 8) + data.slice(2, 4) + data.slice(0, 2) + data.slice(8) : data);
      }),
  ],
  INET_ATON: decoding(UNSIGNED_BIGINT, ipv4Number),
  INET_NTOA: [
    1,
    1,
    (call, source) =>
      lift(call.text, [count(source)], (number) =>
        number < 0 || number > 0xffff_ffff ? null : formatAddress(integerToBytes(number, 4)),
      ),
  ],
  INET6_ATON: decoding(VARBINARY, (written) => readIpv4(written) ?? readIpv6(written)),
  INET6_NTOA: [
    1,
    1,
    (call, source) =>
      lift(call.text, [bytes(source)], (data) => (source.type.kind === 'binary' ? formatAddress(data) : null)),
  ],
  IS_IPV4: test((written) => readIpv4(written) !== null),
  IS_IPV6: test((written) => readIpv6(written) !== null),
};
