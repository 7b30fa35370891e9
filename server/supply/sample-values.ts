/** Values for made-up rows, as SQL literals. */
import type { DataType } from '../engine/index.js';

const LETTERS = 'dhmqtwbfkosy';
const STEP = 10;

/** The nth of a rising run with gaps in it, from 0. `used` are the statements' values: it goes round them, and is none of them. */
export function sampleValue(type: DataType, n: number, used: ReadonlySet<string>): string {
  for (let at = n; ; at += 7) {
    const value = nthValue(type, at, used);
    if (!used.has(comparable(value)) || at > n + 70) return value;
  }
}

/** For a column that no search depends on. An amount is large enough to take something from. */
export function anyValue(type: DataType): string {
  const isAmount = ['integer', 'decimal', 'float'].includes(type.kind);
  return isAmount ? String(Math.min(100, greatest(type))) : nthValue(type, 0, new Set());
}

/** Equal for literals that a column stores alike. */
export function comparable(literal: string): string {
  return literal.replace(/^'|'$/g, '').toLowerCase();
}

/** A value just below or above a literal, if one is easy to name. */
export function beside(literal: string, side: '<' | '>'): string | undefined {
  const sign = side === '<' ? -1 : 1;
  if (/^-?\d{1,15}(?:\.\d+)?$/.test(literal))
    return String(Math.round(Number(literal)) + sign * (Number(literal) === 1 ? 1 : 2));
  if (/^'\d{4}-\d\d-\d\d/.test(literal)) return `'${Number(literal.slice(1, 5)) + sign}-06-15'`;
  return undefined;
}

function greatest({ kind, length, scale, sql }: DataType): number {
  if (kind === 'decimal') return 10 ** (length - scale) - 1;
  if (sql.startsWith('tinyint(1)')) return 1;
  return kind === 'integer' ? 2 ** (8 * Math.min(length, 6) - 1) - 1 : Number.MAX_SAFE_INTEGER;
}

function nthValue(type: DataType, n: number, used: ReadonlySet<string>): string {
  const { kind, length, members } = type;
  switch (kind) {
    case 'integer':
    case 'float':
    case 'decimal':
      return String(nthNumber(n, used, greatest(type)));
    case 'date':
    case 'datetime':
    case 'timestamp':
      return `'${2024 + Math.floor(n / 12)}-${String((n % 12) + 1).padStart(2, '0')}-01'`;
    case 'time':
      return `'${n + 1}:00:00'`;
    case 'year':
      return String(2001 + n);
    case 'enum':
    case 'set':
      return `'${(members[n % members.length] ?? '').replaceAll("'", "''")}'`;
    case 'bit':
      return String(n % 2 ** length);
    case 'json':
      return "'{}'";
    default:
      return `'${LETTERS.charAt(n % LETTERS.length)}${n < LETTERS.length || length < 4 ? '' : n}'`;
  }
}

/** One below the values in use, if there is room, and the rest above them. */
function nthNumber(n: number, used: ReadonlySet<string>, most: number): number {
  const numbers = [...used].map(Number).filter((value) => Math.abs(value) < 1e15);
  const below = Math.ceil(Math.min(...numbers) / STEP) * STEP - STEP;
  const hasRoom = numbers.length > 0 && below > 0;
  const above = Math.floor(Math.max(0, ...numbers) / STEP) * STEP + STEP * (hasRoom ? n : n + 1);
  const value = hasRoom && n === 0 ? below : above;
  return value <= most ? value : n % (most + 1);
}
