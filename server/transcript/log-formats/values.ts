/** Bound values as JSON, Python and Ruby print them, and their way into a statement. */
import { matchAt } from '../lines.js';
import type { Value } from './format.js';

const STRING = /(b?)(?:"((?:[^"\\]|\\[\s\S])*)"|'((?:[^'\\]|\\[\s\S])*)')/y;
/** Anything else, to the next comma: a number, a constant, `Decimal('1.5')`, `<State.NEW: 1>` or a time. */
const BARE = /(?:[^,()[\]{}<]|\((?:[^()]|\([^()]*\))*\)|<[^<>]*>)+/y;
const CLOSERS: Record<string, string> = { '[': ']', '(': ')', '{': '}' };
const CONSTANTS: Record<string, string> = { null: 'NULL', none: 'NULL', nil: 'NULL', true: '1', false: '0' };
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)\d*(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))*$/;
const MARK = /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|\?|%\((\w+)\)s|%s\b|%%|(?<![\w:]):(\w+)/g;
const DEEPEST = 20;

export function valueIn(text: string): Value | undefined {
  return readValue(text, 0, 0)?.value;
}

function readValue(text: string, from: number, depth: number): { value: Value; end: number } | undefined {
  const start = from + (matchAt(/\s*/y, text, from)?.[0].length ?? 0);
  const closer = CLOSERS[text.charAt(start)];
  if (closer) return depth < DEEPEST ? readCollection(text, start, closer, depth) : undefined;
  const string = matchAt(STRING, text, start);
  if (string) return { value: stringLiteral(string), end: start + string[0].length };
  const bare = matchAt(BARE, text, start)?.[0];
  return bare ? { value: bareLiteral(bare.trim()), end: start + bare.length } : undefined;
}

function readCollection(text: string, start: number, closer: string, depth: number): ReturnType<typeof readValue> {
  const items: Value[] = [];
  const keys: string[] = [];
  let at = start + 1;
  for (;;) {
    at += matchAt(/[\s,]*(?:\.\.\. [^.]* \.\.\.\s*)?/y, text, at)?.[0].length ?? 0;
    if (text[at] === closer) break;
    const key = closer === '}' ? matchAt(/["']?([^"':]*)["']?\s*:/y, text, at) : undefined;
    const item = key === null ? undefined : readValue(text, at + (key?.[0].length ?? 0), depth + 1);
    if (!item) return undefined;
    keys.push(key?.[1] ?? '');
    items.push(item.value);
    at = item.end;
  }
  return { value: { items, ...(closer === '}' && { keys }), text: text.slice(start, at + 1) }, end: at + 1 };
}

function stringLiteral([, bytes, double, single]: RegExpExecArray): string {
  const text = (double ?? single ?? '').replace(
    /\\(?:u([\da-f]{4})|x([\da-f]{2})|([\s\S]))/gi,
    (_, wide, narrow, sign) =>
      sign === undefined ? String.fromCharCode(Number.parseInt(wide ?? narrow, 16)) : (ESCAPES[sign] ?? sign),
  );
  return bytes ? hexLiteral([...text].map((sign) => sign.charCodeAt(0))) : textLiteral(text);
}

function hexLiteral(bytes: number[]): string {
  return `X'${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')}'`;
}

/** A time loses its zone, which MySQL would refuse. */
export function textLiteral(text: string): string {
  const [, date, time] = TIME.exec(text) ?? [];
  return date ? `'${date} ${time}'` : `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;
}

export function bareLiteral(text: string): string {
  const lower = text.toLowerCase();
  if (Object.hasOwn(CONSTANTS, lower)) return CONSTANTS[lower] as string;
  if (/^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(text)) return text;
  const [, type, args = ''] = /^(?:\w+\.)?(\w+)\((.*)\)$/s.exec(text) ?? [];
  if (type === 'datetime' || type === 'date' || type === 'time') return pythonTime(type, args);
  const inside = /^'(.*)'$/s.exec(args)?.[1];
  if (inside !== undefined) return type === 'Decimal' ? bareLiteral(inside) : textLiteral(inside);
  return textLiteral(/^<\w+\.(\w+): /.exec(text)?.[1] ?? text);
}

function pythonTime(type: string, args: string): string {
  const numbers = args.split(/,\s*[a-z]/)[0]?.match(/\d+/g) ?? [];
  const [year, month, day, hour = '0', minute = '0', second = '0', micro] =
    type === 'time' ? ['', '', '', ...numbers] : numbers;
  const joined = (sign: string, ...parts: (string | undefined)[]): string =>
    parts.map((part) => part?.padStart(2, '0')).join(sign);
  const time = joined(':', hour, minute, second) + (micro ? `.${micro.padStart(6, '0')}` : '');
  return `'${[type !== 'time' && joined('-', year, month, day), type !== 'date' && time].filter(Boolean).join(' ')}'`;
}

/** Drivers write a list as that of an IN, and an object as JSON. */
function literalOf(value: Value): string {
  if (typeof value === 'string') return value;
  const { items, keys, text } = value;
  const [type, data] = items;
  if (type === "'Buffer'" && typeof data === 'object') return hexLiteral(data.items.map(Number));
  return keys ? textLiteral(text) : items.map(literalOf).join(', ');
}

/** A mark that has no value becomes a `?`. */
export function withValues(sql: string, values: Value | undefined): string {
  if (!/[?%]/.test(sql) && (typeof values !== 'object' || !values.keys)) return sql;
  const { items = [], keys = [] } = typeof values === 'object' ? values : {};
  let next = 0;
  return sql.replace(MARK, (mark, percentName?: string, colonName?: string) => {
    if (/^['"`]/.test(mark)) return mark;
    if (mark === '%%') return '%';
    const name = percentName ?? colonName;
    const value = items[name === undefined ? next++ : keys.indexOf(name)];
    return value === undefined ? (colonName ? mark : '?') : literalOf(value);
  });
}
