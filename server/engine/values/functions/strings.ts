import { MAX_STRING_LENGTH } from '../cast.js';
import { charactersOf, sliceCharacters } from '../charsets.js';
import { comparatorOf } from '../compare.js';
import { bytesToInteger, convert, isBytes, toBytes } from '../convert.js';
import type { Compiled, DataType, Value } from '../model.js';
import { bytes, converted, count, lift, text, textIn } from '../operands.js';
import { BIGINT, DOUBLE, isTextual } from '../types.js';
import { commonText, comparisonText } from '../unify.js';
import { type Build, type Call, type Definition, type Definitions, MANY } from './call.js';

function textOf(call: Call, ...args: Compiled[]): DataType {
  return commonText(
    args.map((arg) => arg.type),
    call.name,
    call.text,
  );
}

function lengthOf(value: string): number {
  return charactersOf(value).length;
}

/** A function of one string and, after it, any counts. */
function reshape(min: number, max: number, body: (value: string, ...counts: number[]) => Value): Definition {
  const build: Build = (call, subject) => {
    const type = textOf(call, subject);
    return lift<[string, ...number[]]>(type, [textIn(subject, type), ...call.args.slice(1).map(count)], body);
  };
  return [min, max, build];
}

/** Each character keeps its place, so ß stays ß. Binary strings have no case. */
function changeCase(change: (character: string) => string): Definition {
  const each = (character: string): string => {
    const changed = change(character);
    return changed.length === character.length ? changed : character === 'İ' ? 'i' : character;
  };
  const build: Build = (call, subject) => {
    const type = textOf(call, subject);
    return lift(type, [textIn(subject, type)], (value) => (type.collation ? Array.from(value, each).join('') : value));
  };
  return [1, 1, build];
}

function substring(value: string, position: number, length = Number.POSITIVE_INFINITY): string {
  const start = position < 0 ? lengthOf(value) + position : position - 1;
  return start < 0 || length <= 0 ? '' : sliceCharacters(value, start, start + length);
}

function repeat(value: string, times: number): Value {
  if (times <= 0 || value === '') return '';
  return value.length * times > MAX_STRING_LENGTH ? null : value.repeat(times);
}

function trim(value: string, cut: string, side: string): string {
  let [start, end] = [0, value.length];
  if (cut === '') return value;
  while (side !== 'TRAILING' && value.startsWith(cut, start)) start += cut.length;
  while (side !== 'LEADING' && end - cut.length >= start && value.endsWith(cut, end)) end -= cut.length;
  return value.slice(start, end);
}

function padding(left: boolean): Build {
  return (call, subject, size, filler) => {
    const type = textOf(call, subject, filler);
    return lift(type, [textIn(subject, type), count(size), textIn(filler, type)], (value, length, fill) => {
      const missing = length - lengthOf(value);
      if (length < 0 || length > MAX_STRING_LENGTH) return null;
      if (missing <= 0) return sliceCharacters(value, 0, length);
      if (fill === '') return '';
      const added = sliceCharacters(fill.repeat(Math.ceil(missing / lengthOf(fill))), 0, missing);
      return left ? added + value : value + added;
    });
  };
}

function locate(call: Call, needle: Compiled, subject: Compiled, from: Compiled | undefined): Compiled {
  const type = textOf(call, subject);
  return lift(
    BIGINT,
    [textIn(needle, type), textIn(subject, type), from ? count(from) : () => 1],
    (wanted, value, start) => {
      const characters = [...value];
      const size = lengthOf(wanted);
      for (let at = start - 1; at >= 0 && at + size <= characters.length; at++) {
        const part = characters.slice(at, at + size).join('');
        if (part === wanted || type.collation?.compare(part, wanted) === 0) return at + 1;
      }
      return 0;
    },
  );
}

const concatenateWith: Build = (call, separator) => {
  const type = textOf(call, ...call.args);
  const parts = call.args.slice(1).map((arg) => textIn(arg, type));
  return lift(type, [textIn(separator, type), (inputs) => parts.map((read) => read(inputs))], (between, values) =>
    values.filter((value) => value !== null).join(between),
  );
};

/** Unless all are strings, all are compared as numbers. */
const field: Build = (call, wanted) => {
  const textual = call.args.every((arg) => isTextual(arg.type) || arg.type.kind === 'null');
  const type = textual ? textOf(call, wanted) : DOUBLE;
  const compare = comparatorOf(type);
  const read = converted(wanted, type);
  const choices = call.args.slice(1).map((arg) => converted(arg, type));
  return {
    type: BIGINT,
    evaluate(inputs) {
      const value = read(inputs);
      return value === null ? 0 : choices.findIndex((choice) => compare(value, choice(inputs)) === 0) + 1;
    },
  };
};

const SUBSTRING = reshape(2, 3, substring);
const UPPER = changeCase((character) => character.toUpperCase());
const LOWER = changeCase((character) => character.toLowerCase());
const LENGTH: Definition = [1, 1, (_, subject) => lift(BIGINT, [bytes(subject)], (value) => value.length)];
const CHAR_LENGTH: Definition = [
  1,
  1,
  (_, subject) => lift(BIGINT, [isBytes(subject.type) ? bytes(subject) : text(subject)], lengthOf),
];

export const STRING_FUNCTIONS: Definitions = {
  CONCAT: [
    1,
    MANY,
    (call) => {
      const type = textOf(call, ...call.args);
      return lift<string[]>(
        type,
        call.args.map((arg) => textIn(arg, type)),
        (...parts) => (parts.reduce((size, part) => size + part.length, 0) > MAX_STRING_LENGTH ? null : parts.join('')),
      );
    },
  ],
  CONCAT_WS: [2, MANY, concatenateWith],
  UPPER,
  UCASE: UPPER,
  LOWER,
  LCASE: LOWER,
  LENGTH,
  OCTET_LENGTH: LENGTH,
  BIT_LENGTH: [1, 1, (_, subject) => lift(BIGINT, [bytes(subject)], (value) => value.length * 8)],
  CHAR_LENGTH,
  CHARACTER_LENGTH: CHAR_LENGTH,
  SUBSTRING,
  SUBSTR: SUBSTRING,
  MID: SUBSTRING,
  LEFT: reshape(2, 2, (value, length) => substring(value, 1, length)),
  RIGHT: reshape(2, 2, (value, length) => (length > 0 ? sliceCharacters(value, -length) : '')),
  REPEAT: reshape(2, 2, repeat),
  REVERSE: reshape(1, 1, (value) => [...value].reverse().join('')),
  LTRIM: reshape(1, 1, (value) => trim(value, ' ', 'LEADING')),
  RTRIM: reshape(1, 1, (value) => trim(value, ' ', 'TRAILING')),
  TRIM: [
    1,
    3,
    (call, subject, cut, side) => {
      const type = textOf(call, subject);
      if (call.args.length === 1) return lift(type, [textIn(subject, type)], (value) => trim(value, ' ', 'BOTH'));
      return lift(type, [textIn(subject, type), textIn(cut, type), text(side)], trim);
    },
  ],
  SPACE: [1, 1, (call, times) => lift(call.text, [count(times)], (length) => repeat(' ', length))],
  LPAD: [3, 3, padding(true)],
  RPAD: [3, 3, padding(false)],
  REPLACE: [
    3,
    3,
    (call, subject, old, fresh) => {
      const type = textOf(call, subject);
      return lift(type, [textIn(subject, type), textIn(old, type), textIn(fresh, type)], (value, from, to) => {
        const parts = from === '' ? [value] : value.split(from);
        return (parts.length - 1) * to.length > MAX_STRING_LENGTH ? null : parts.join(to);
      });
    },
  ],
  INSERT: [
    4,
    4,
    (call, subject, position, size) => {
      const type = textOf(call, subject);
      const fresh = textIn(call.args[3] ?? subject, type);
      return lift(type, [textIn(subject, type), count(position), count(size), fresh], (value, start, length, added) => {
        if (start < 1 || start > lengthOf(value)) return value;
        return (
          sliceCharacters(value, 0, start - 1) + added + (length < 0 ? '' : sliceCharacters(value, start - 1 + length))
        );
      });
    },
  ],
  SUBSTRING_INDEX: [
    3,
    3,
    (call, subject, delimiter, times) => {
      const type = textOf(call, subject);
      return lift(type, [textIn(subject, type), textIn(delimiter, type), count(times)], (value, between, number) => {
        if (between === '' || number === 0) return '';
        const parts = value.split(between);
        return (number > 0 ? parts.slice(0, number) : parts.slice(number)).join(between);
      });
    },
  ],
  LOCATE: [2, 3, (call, needle, subject) => locate(call, needle, subject, call.args[2])],
  INSTR: [2, 2, (call, subject, needle) => locate(call, needle, subject, undefined)],
  STRCMP: [
    2,
    2,
    (call, left, right) => {
      const type = comparisonText([left.type, right.type], call.name, call.text);
      const compare = comparatorOf(type);
      return lift(BIGINT, [textIn(left, type), textIn(right, type)], (a, b) => Math.sign(compare(a, b)));
    },
  ],
  FIND_IN_SET: [
    2,
    2,
    (call, needle, list) => {
      const type = comparisonText([needle.type, list.type], call.name, call.text);
      const compare = comparatorOf(type);
      return lift(BIGINT, [textIn(needle, type), textIn(list, type)], (wanted, items) =>
        items === '' ? 0 : items.split(',').findIndex((item) => compare(item, wanted) === 0) + 1,
      );
    },
  ],
  FIELD: [2, MANY, field],
  ELT: [
    2,
    MANY,
    (call, position) => {
      const choices = call.args.slice(1);
      const type = textOf(call, ...choices);
      const read = count(position);
      return {
        type,
        evaluate(inputs) {
          const chosen = choices[(read(inputs) ?? 0) - 1];
          return chosen ? convert(chosen.evaluate(inputs), chosen.type, type) : null;
        },
      };
    },
  ],
  ASCII: [1, 1, (_, subject) => lift(BIGINT, [bytes(subject)], (value) => value.charCodeAt(0) || 0)],
  ORD: [
    1,
    1,
    (call, subject) => {
      const type = textOf(call, subject);
      return lift(BIGINT, [textIn(subject, type)], (value) =>
        Number(bytesToInteger(toBytes(sliceCharacters(value, 0, 1), type))),
      );
    },
  ],
  QUOTE: [
    1,
    1,
    (call, subject) => {
      const type = textOf(call, subject);
      const read = textIn(subject, type);
      const quote = (value: string): string =>
        value.replace(/['\\]/g, '\\$&').replaceAll('\0', '\\0').replaceAll('\x1a', '\\Z');
      return {
        type,
        evaluate(inputs) {
          const value = read(inputs);
          return value === null ? 'NULL' : `'${quote(value)}'`;
        },
      };
    },
  ],
};
