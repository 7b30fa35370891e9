/** A column's type, from its dumped bytes or else from the values that statements give it. */
import { guessField } from '../guess.js';
import type { LoggedField } from '../model.js';
import type { Mention } from './mentions.js';

const INTEGERS: Record<number, string> = { 1: 'tinyint', 2: 'smallint', 3: 'mediumint', 4: 'int', 8: 'bigint' };
/** In characters: room for the values that a search makes up, and the most that every version can index. */
const TEXT_LENGTH = { least: 64, indexable: 191 };
const DATE = /^\d{4}-\d\d-\d\d(?:$|[ T]\d\d:)/;

export type Family = 'number' | 'text' | 'time' | 'bytes';

export interface DumpedValue {
  family: Family;
  type: string;
  /** As a literal would have it, without quotes. Of a cut field, the start. */
  text: string;
}

/** Undefined for a NULL. */
export function dumpedValue({ content, totalLength }: LoggedField): DumpedValue | undefined {
  if (typeof content === 'string') return undefined;
  const guess = guessField(content, totalLength !== undefined);
  const length = totalLength ?? content.length;
  if (guess.startsWith('0x'))
    return { family: 'bytes', type: `varbinary(${Math.max(length, TEXT_LENGTH.least)})`, text: guess.slice(2) };
  if (!guess.startsWith("'")) {
    return { family: 'number', type: `${INTEGERS[length]}${(content[0] ?? 0) < 0x7f ? ' unsigned' : ''}`, text: guess };
  }
  const text = guess.slice(1, -1).replace(/…$/, '').replaceAll("''", "'");
  if (!DATE.test(text) || length > 8) return { family: 'text', type: `varchar(${TEXT_LENGTH.indexable})`, text };
  return { family: 'time', type: length === 3 ? 'date' : `datetime(${(length - 5) * 2})`, text };
}

export function familyOf({ literals, hint }: Mention): Family | undefined {
  if (literals.length === 0 || hint === 'time') return hint;
  if (literals.every(({ text }) => DATE.test(text))) return 'time';
  if (literals.some(({ type, charset }) => type === 'hex' || charset === 'binary')) return 'bytes';
  return literals.some(({ type }) => type === 'string') ? 'text' : 'number';
}

/** Drivers quote numbers, and dates may be kept as text. */
export function mayHold(mention: Mention, { family }: DumpedValue): boolean {
  const own = familyOf(mention);
  if (own === undefined || own === family) return true;
  if (family === 'number')
    return mention.literals.length > 0 && mention.literals.every(({ text }) => /^-?\d+$/.test(text));
  return family === 'text' && mention.literals.length > 0 && own !== 'number';
}

export function typeFor(mention: Mention): string {
  const longest = mention.literals.reduce((most, { text }) => Math.max(most, text.length), TEXT_LENGTH.least);
  switch (familyOf(mention)) {
    case 'time':
      return 'datetime(6)';
    case 'bytes':
      return longest > TEXT_LENGTH.indexable ? 'blob' : `varbinary(${longest})`;
    case 'text':
      return longest > TEXT_LENGTH.indexable ? 'text' : `varchar(${longest})`;
    case 'number':
      return mention.literals.some(({ type }) => type === 'decimal' || type === 'float') ? 'decimal(30,8)' : 'bigint';
    default:
      return mention.tested || !(mention.inserted || mention.assigned) ? 'bigint' : `varchar(${TEXT_LENGTH.indexable})`;
  }
}
