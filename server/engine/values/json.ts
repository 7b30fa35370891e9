import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { encodeText, UTF8MB4 } from './charsets.js';
import { compareExact, formatDouble, MAX_UNSIGNED, MIN_SIGNED, order, parseExact } from './numbers.js';

/** Kept as text, because JSON.parse would lose 64-bit integers and the difference between 1 and 1.0. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type Json = null | boolean | string | JsonNumber | Json[] | JsonObject;
export type JsonObject = Map<string, Json>;

export class JsonSyntaxError {
  constructor(
    readonly reason: string,
    readonly position: number,
  ) {}
}

const MAX_DEPTH = 100;
const BLANKS = /[ \t\n\r]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/iy;
const WORD = /true|false|null/y;

export function jsonDouble(value: number): JsonNumber {
  const text = formatDouble(value);
  return new JsonNumber(/[.e]/.test(text) ? text : `${text}.0`);
}

class JsonReader {
  private at = 0;

  /** @param printed The text is our own, so its numbers are kept as they stand, exact decimals among them. */
  constructor(
    private readonly text: string,
    private readonly printed = false,
  ) {}

  document(): Json {
    if (this.peek() === '') this.fail('The document is empty.');
    const value = this.value(1);
    if (this.peek() !== '') this.fail('The document root must not be followed by other values.');
    return value;
  }

  private value(depth: number): Json {
    if (depth > MAX_DEPTH)
      throw new SqlError(ER.JSON_DOCUMENT_TOO_DEEP, 'The JSON document exceeds the maximum depth.');
    if (this.take('[')) return this.array(depth);
    if (this.take('{')) return this.object(depth);
    if (this.peek() === '"') return this.string();
    const word = this.match(WORD);
    if (word) return word === 'null' ? null : word === 'true';
    const digits = this.match(NUMBER) || this.fail('Invalid value.');
    if (this.printed) return new JsonNumber(digits);
    if (!Number.isFinite(Number(digits))) this.fail('Number too big to be stored in double.');
    const integer = /^-?\d+$/.test(digits) && BigInt(digits) >= MIN_SIGNED && BigInt(digits) <= MAX_UNSIGNED;
    return integer ? new JsonNumber(String(BigInt(digits))) : jsonDouble(Number(digits));
  }

  private array(depth: number): Json[] {
    const items: Json[] = [];
    if (this.take(']')) return items;
    do items.push(this.value(depth + 1));
    while (this.take(','));
    return this.take(']') ? items : this.fail("Missing a comma or ']' after an array element.");
  }

  private object(depth: number): JsonObject {
    const members: JsonObject = new Map();
    if (this.take('}')) return members;
    do {
      const key = this.peek() === '"' ? this.string() : this.fail('Missing a name for object member.');
      if (!this.take(':')) this.fail('Missing a colon after a name of object member.');
      members.set(key, this.value(depth + 1));
    } while (this.take(','));
    return this.take('}') ? members : this.fail("Missing a comma or '}' after an object member.");
  }

  private string(): string {
    const start = this.at++;
    while (this.text[this.at] !== '"') {
      if (this.at >= this.text.length) this.fail('Missing a closing quotation mark in string.');
      if (this.text.charCodeAt(this.at) < 32) this.fail('Invalid encoding in string.');
      this.at += this.text[this.at] === '\\' ? 2 : 1;
    }
    try {
      return JSON.parse(this.text.slice(start, ++this.at));
    } catch {
      return this.fail('Invalid escape character in string.');
    }
  }

  private match(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0] ?? '';
    this.at += found.length;
    return found;
  }

  private peek(): string {
    if (this.text.charCodeAt(this.at) <= 32) this.match(BLANKS);
    return this.text.charAt(this.at);
  }

  private take(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private fail(reason: string): never {
    throw new JsonSyntaxError(reason, this.at);
  }
}

export function readJson(text: string): Json | JsonSyntaxError {
  try {
    return new JsonReader(text).document();
  } catch (error) {
    if (error instanceof JsonSyntaxError) return error;
    throw error;
  }
}

/** For the value of a JSON column or function, which is well formed. */
export function storedJson(text: string): Json {
  return new JsonReader(text, true).document();
}

/** The server keeps shorter keys first. */
export function sortedEntries(object: JsonObject): [string, Json][] {
  const bytes = (key: string): string => encodeText(key, UTF8MB4);
  return [...object].sort(([a], [b]) => bytes(a).length - bytes(b).length || order(bytes(a), bytes(b)));
}

export function printJson(json: Json): string {
  if (json instanceof JsonNumber) return json.text;
  if (Array.isArray(json)) return `[${json.map(printJson).join(', ')}]`;
  if (!(json instanceof Map)) return JSON.stringify(json);
  const members = sortedEntries(json).map(([key, value]) => `${JSON.stringify(key)}: ${printJson(value)}`);
  return `{${members.join(', ')}}`;
}

function rankOf(json: Json): number {
  if (json === null) return 0;
  if (json instanceof JsonNumber) return 1;
  if (typeof json === 'string') return 2;
  return json instanceof Map ? 3 : Array.isArray(json) ? 4 : 5;
}

export function compareJson(a: Json, b: Json): number {
  if (a instanceof JsonNumber && b instanceof JsonNumber) return compareExact(parseExact(a.text), parseExact(b.text));
  if (typeof a === 'string' && typeof b === 'string') return order(encodeText(a, UTF8MB4), encodeText(b, UTF8MB4));
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (a instanceof Map && b instanceof Map) return a.size - b.size || compareJson(sortedEntries(a), sortedEntries(b));
  if (!Array.isArray(a) || !Array.isArray(b)) return rankOf(a) - rankOf(b);
  for (let i = 0; i < a.length && i < b.length; i++) {
    const difference = compareJson(a[i] ?? null, b[i] ?? null);
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}
