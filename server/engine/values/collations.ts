import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import { SqlError } from '../errors.js';
import { type Charset, charsetNamed, findCharset, trimSpaces } from './charsets.js';
import type { Collation } from './model.js';
import {
  accentWeights,
  byteWeights,
  caselessByteWeights,
  caseWeights,
  generalWeights,
  letterWeights,
  swedishWeights,
  type Weigh,
  westernWeights,
} from './weights.js';

/** Marks a UTF-16 unit that has not exactly one weight. */
const COMPLEX = -1;

const PRINTABLE = /^[ -~]*$/;
const FOLDS = [(text: string): string => text, (text: string): string => text.toLowerCase()];

interface Spelling {
  characters: Map<number, string>;
  /** Gives the key of printable ASCII, if something so simple does. */
  fold: ((text: string) => string) | undefined;
}

/** One pass of a comparison. Weights are worked out when a character is first met. */
class Level {
  private readonly known = new Map<string, number[]>();
  /** A unit's weight plus one, or 0 while unknown. */
  private simple = new Int32Array(128);
  private spelling: Spelling | undefined;

  constructor(
    private readonly weigh: Weigh,
    private readonly pads: boolean,
  ) {}

  compare(a: string, b: string): number {
    const shared = Math.min(a.length, b.length);
    let at = 0;
    for (; at < shared; at++) {
      const left = a.charCodeAt(at);
      const right = b.charCodeAt(at);
      if (left === right && left < 0xd800) continue;
      const leftWeight = this.simpleWeight(left);
      const rightWeight = this.simpleWeight(right);
      if (leftWeight === COMPLEX || rightWeight === COMPLEX) return this.compareFully(a.slice(at), b.slice(at));
      if (leftWeight !== rightWeight) return leftWeight - rightWeight;
    }
    if (a.length === b.length) return 0;
    const next = this.simpleWeight((a.length > shared ? a : b).charCodeAt(shared));
    if (next !== COMPLEX && (!this.pads || next > this.simpleWeight(32))) return a.length - b.length;
    return this.compareFully(a.slice(at), b.slice(at));
  }

  /** A weight is spelled as an ASCII character that has it, so that plain text is nearly its own key. */
  key(text: string): string {
    this.spelling ??= this.asciiSpelling();
    const { characters, fold } = this.spelling;
    if (fold && PRINTABLE.test(text)) return fold(this.pads ? trimSpaces(text) : text);
    const spell = (weight: number): string =>
      characters.get(weight) ?? String.fromCharCode(0x80 + (weight >> 15), weight & 0x7fff);
    return this.weights(text).map(spell).join('');
  }

  private asciiSpelling(): Spelling {
    const printable = Array.from({ length: 0x7f - 0x20 }, (_, at) => String.fromCharCode(0x20 + at));
    const weightOf = (character: string): number => this.simpleWeight(character.charCodeAt(0)) - 1;
    const characters = new Map(printable.map((character) => [weightOf(character), character]));
    const fold = FOLDS.find((change) =>
      printable.every((character) => characters.get(weightOf(character)) === change(character)),
    );
    return { characters, fold };
  }

  private weights(text: string): number[] {
    const weights: number[] = [];
    for (const character of text) {
      const simple = this.simpleWeight(character.charCodeAt(0));
      if (simple === COMPLEX) weights.push(...this.weightsOf(character));
      else weights.push(simple - 1);
    }
    const space = this.filler();
    while (weights.at(-1) === space) weights.pop();
    return weights;
  }

  /** What the shorter text is taken to go on with. */
  private filler(): number {
    return this.pads ? this.simpleWeight(32) - 1 : -1;
  }

  private compareFully(a: string, b: string): number {
    const left = this.weights(a);
    const right = this.weights(b);
    const filler = this.filler();
    for (let i = 0; i < left.length || i < right.length; i++) {
      const difference = (left[i] ?? filler) - (right[i] ?? filler);
      if (difference !== 0) return difference;
    }
    return 0;
  }

  private simpleWeight(unit: number): number {
    return this.simple[unit] || this.learn(unit);
  }

  private learn(unit: number): number {
    if (unit >= this.simple.length) this.simple = new Int32Array(0x10000);
    const [first, second] = unit >= 0xd800 && unit < 0xe000 ? [] : this.weightsOf(String.fromCharCode(unit));
    this.simple[unit] = first === undefined || second !== undefined ? COMPLEX : first + 1;
    return this.simple[unit];
  }

  private weightsOf(character: string): number[] {
    const weights = this.known.get(character) ?? this.weigh(character);
    this.known.set(character, weights);
    return weights;
  }
}

class WeightedCollation implements Collation {
  private readonly levels: Level[];

  constructor(
    readonly name: string,
    readonly charset: string,
    readonly pads: boolean,
    weighs: Weigh[],
  ) {
    this.levels = weighs.map((weigh) => new Level(weigh, pads));
  }

  compare(a: string, b: string): number {
    for (const level of this.levels) {
      const difference = level.compare(a, b);
      if (difference !== 0) return difference;
    }
    return 0;
  }

  key(text: string): string {
    return this.levels.map((level) => level.key(text)).join('\uffff');
  }
}

/** A language's collation sorts as the neutral one of its family. */
function levelsOf(suffix: string, charset: Charset): Weigh[] | undefined {
  if (/^(0900_|nopad_)?bin$/.test(suffix)) return [byteWeights(charset)];
  if (!/_(ci|cs|ks)$/.test(suffix)) return undefined;
  if (!charset.unicode) {
    if (suffix === 'swedish_ci') return [swedishWeights(charset)];
    if (charset.name === 'latin1' && suffix.startsWith('general')) return [westernWeights(suffix.endsWith('_ci'))];
    if (suffix.endsWith('_cs')) return [letterWeights(900), accentWeights, caseWeights];
    if (charset.name === 'latin1') return [letterWeights(900)];
    return [caselessByteWeights(charset)];
  }
  const [, accents, cases] = /^uca1400_(?:[a-z0-9]+_)*?(a[is])_(c[is])$/.exec(suffix) ?? [];
  if (cases)
    return [letterWeights(900), ...(accents === 'as' ? [accentWeights] : []), ...(cases === 'cs' ? [caseWeights] : [])];
  if (suffix.endsWith('0900_ai_ci')) return [letterWeights(900)];
  if (suffix.endsWith('0900_as_ci')) return [letterWeights(900), accentWeights];
  if (suffix.includes('0900_as_cs')) return [letterWeights(900), accentWeights, caseWeights];
  if (suffix.startsWith('general')) return [generalWeights];
  return /^[a-z]+2?(_520)?_ci$/.test(suffix) ? [letterWeights(suffix.includes('520') ? 520 : 400)] : undefined;
}

const known = new Map<string, Collation>();

export function collationNamed(name: string, dialect?: Dialect): Collation {
  const collation = known.get(name) ?? createCollation(name.toLowerCase());
  const lacks = (rule: boolean | undefined, mark: RegExp): boolean => rule === false && mark.test(name);
  const { unicode9Collations, unicode14Collations } = dialect?.defaults ?? {};
  if (!collation || lacks(unicode9Collations, /0900/) || lacks(unicode14Collations, /uca1400/)) {
    throw new SqlError(ER.UNKNOWN_COLLATION, `Unknown collation: '${name}'`);
  }
  known.set(name, collation);
  return collation;
}

function createCollation(written: string): Collation | undefined {
  const [charsetName = '', ...rest] = written.split('_');
  const charset = findCharset(charsetName);
  const suffix = rest.join('_');
  const levels = charset && levelsOf(suffix, charset);
  if (!charset || !levels) return undefined;
  const name = `${charset.name}_${suffix}`;
  const collation = known.get(name) ?? new WeightedCollation(name, charset.name, !/0900|nopad/.test(suffix), levels);
  known.set(name, collation);
  return collation;
}

export function defaultCollation(charsetName: string, dialect: Dialect): Collation {
  const charset = charsetNamed(charsetName);
  if (charset.unicode && dialect.defaults.unicode14ByDefault) return collationNamed(`${charset.name}_uca1400_ai_ci`);
  const modern = charset.name === 'utf8mb4' && dialect.defaults.unicode9ByDefault;
  return collationNamed(modern ? 'utf8mb4_0900_ai_ci' : charset.defaultCollation);
}

export function binaryCollation(charsetName: string): Collation {
  return collationNamed(`${charsetName}_bin`);
}
