import { ER } from '../../../base/server-errors.js';
import { SqlError, Unmodelled } from '../../errors.js';
import { charactersOf, sliceCharacters } from '../charsets.js';
import type { Compiled, DataType, Inputs, Value } from '../model.js';
import { count, lift, type Operand, text, textIn } from '../operands.js';
import { BIGINT, BOOLEAN } from '../types.js';
import { comparisonText } from '../unify.js';
import type { Call, Definitions } from './call.js';

const POSIX_CLASSES = new Map([
  ['alpha', '\\p{L}'],
  ['digit', '\\p{Nd}'],
  ['alnum', '\\p{L}\\p{Nd}'],
  ['upper', '\\p{Lu}'],
  ['lower', '\\p{Ll}'],
  ['space', '\\s'],
  ['blank', ' \\t'],
  ['punct', '\\p{P}'],
  ['xdigit', '0-9A-Fa-f'],
]);
/** A repeated group that can match in several ways may take exponential time, and a match cannot be interrupted. */
const AMBIGUOUS_REPETITION = /\(.*[*+?}|].*\)[*+{]/s;
const MAX_AMBIGUOUS_SUBJECT = 20;

/** From ICU's syntax, in which any punctuation may be escaped. */
function translate(pattern: string): string {
  return pattern
    .replace(/\[\[:[<>]:\]\]/g, '\\b')
    .replace(/\[:(\w+):\]/g, (whole, name: string) => POSIX_CLASSES.get(name) ?? whole)
    .replace(/\\(.)/gsu, (whole, character: string) =>
      /[a-z\d]/i.test(character) ? whole : `\\u{${character.codePointAt(0)?.toString(16)}}`,
    );
}

function toRegExp(pattern: string, options: string, type: DataType): RegExp {
  if (pattern === '') throw new SqlError(ER.REGEXP_ILLEGAL_ARGUMENT, 'Illegal argument to a regular expression.');
  const caseless =
    (options.match(/[ci](?=[^ci]*$)/)?.[0] ?? (type.collation?.name.endsWith('_ci') ? 'i' : 'c')) === 'i';
  const flags = `gu${caseless ? 'i' : ''}${options.includes('m') ? 'm' : ''}${options.includes('n') ? 's' : ''}`;
  try {
    return new RegExp(translate(pattern), flags);
  } catch {
    throw new Unmodelled(`the regular expression '${pattern}'`);
  }
}

interface Search {
  value: string;
  matches: RegExpExecArray[];
}

/** @param places Where the call has its optional arguments. */
function search(call: Call, type: DataType, places: { position?: number; options: number }): Operand<Search> {
  const [subject, pattern] = call.args.map((arg) => textIn(arg, type));
  const options = call.args[places.options];
  const readOptions = options ? text(options) : (): string => '';
  const readPosition = optionalCount(call, places.position ?? -1, 1);
  return (inputs: Inputs) => {
    const [value, written, flags, position] = [
      subject?.(inputs),
      pattern?.(inputs),
      readOptions(inputs),
      readPosition(inputs),
    ];
    if (typeof value !== 'string' || typeof written !== 'string' || flags === null || position === null) return null;
    if (position < 1 || position > value.length + 1)
      throw new SqlError(ER.REGEXP_INDEX_OUTOFBOUNDS_ERROR, 'Index out of bounds in regular expression search.');
    if (value.length > MAX_AMBIGUOUS_SUBJECT && AMBIGUOUS_REPETITION.test(written)) {
      throw new Unmodelled('a regular expression with nested repetition on a long string');
    }
    const expression = toRegExp(written, flags, type);
    expression.lastIndex = sliceCharacters(value, 0, position - 1).length;
    return { value, matches: [...value.matchAll(expression)] };
  };
}

function optionalCount(call: Call, at: number, absent: number): Operand<number> {
  const arg = call.args[at];
  return arg ? count(arg) : () => absent;
}

function typeOf(call: Call, subject: Compiled, pattern: Compiled): DataType {
  return comparisonText([subject.type, pattern.type], call.name, call.text);
}

function replace({ value, matches }: Search, replacement: string, occurrence: number): Value {
  let result = '';
  let end = 0;
  for (const match of occurrence > 0 ? matches.slice(occurrence - 1, occurrence) : matches) {
    result += value.slice(end, match.index);
    result += replacement.replace(/\\(.)|\$(\d)/gs, (_, escaped, group) => escaped ?? match[Number(group)] ?? '');
    end = match.index + match[0].length;
  }
  return result + value.slice(end);
}

export const REGEXP_FUNCTIONS: Definitions = {
  REGEXP_LIKE: [
    2,
    3,
    (call, subject, pattern) =>
      lift(BOOLEAN, [search(call, typeOf(call, subject, pattern), { options: 2 })], ({ matches }) =>
        Math.min(matches.length, 1),
      ),
  ],
  REGEXP_SUBSTR: [
    2,
    5,
    (call, subject, pattern) => {
      const type = typeOf(call, subject, pattern);
      const found = search(call, type, { position: 2, options: 4 });
      return lift(
        type,
        [found, optionalCount(call, 3, 1)],
        ({ matches }, occurrence) => matches[Math.max(occurrence - 1, 0)]?.[0],
      );
    },
  ],
  REGEXP_INSTR: [
    2,
    6,
    (call, subject, pattern) => {
      const found = search(call, typeOf(call, subject, pattern), { position: 2, options: 5 });
      return lift(
        BIGINT,
        [found, optionalCount(call, 3, 1), optionalCount(call, 4, 0)],
        ({ value, matches }, occurrence, after) => {
          const match = matches[Math.max(occurrence - 1, 0)];
          return match ? charactersOf(value.slice(0, match.index + (after ? match[0].length : 0))).length + 1 : 0;
        },
      );
    },
  ],
  REGEXP_REPLACE: [
    3,
    6,
    (call, subject, pattern, replacement) => {
      const type = typeOf(call, subject, pattern);
      return lift(
        type,
        [search(call, type, { position: 3, options: 5 }), textIn(replacement, type), optionalCount(call, 4, 0)],
        replace,
      );
    },
  ],
};
