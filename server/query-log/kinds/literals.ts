/** A log has millions of lines, so their literals are lifted out in one pass, and only each new shape is parsed. */

const STRING = String.raw`(?:\b(?:_\w+ ?|[xbn]))?(?:'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|"[^"\\]*(?:(?:\\[^]|"")[^"\\]*)*")`;
const NUMBER = String.raw`(?:(?<=[(,=<>] ?)-|(?<![\w$.@]))(?:0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?![\w$])`;
const COMMENT = String.raw`/\*(?![!+])[^]*?\*/|-- [^\n]*`;
const PARTS = new RegExp(`\`[^\`]*\`|(${STRING}|${NUMBER})|(${COMMENT})`, 'gi');
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', 0: '\0', Z: '\x1a' };

/** Stands for a literal in a statement's outline. */
export const HOLE = '\0';

export function splitLiterals(sql: string): { outline: string; literals: string[] } {
  const literals: string[] = [];
  const outline = sql.replace(PARTS, (whole, literal?: string, comment?: string) => {
    if (literal === undefined) return comment === undefined ? whole : ' ';
    literals.push(literal);
    return HOLE;
  });
  return { outline: outline.trim(), literals };
}

/** The same for literals that name one key: `7` and `'7'`, `'Ann'` and `'ann'`, `x'0a'` and `0x0A`. */
export function plainOf(literal: string): string {
  const last = literal.at(-1);
  if (last !== "'" && last !== '"') return literal.toLowerCase();
  const open = literal.indexOf(last);
  const text = literal
    .slice(open + 1, -1)
    .replace(/\\(.)|''|""/gs, (pair, one) => (one ? (ESCAPES[one] ?? one) : pair[0]));
  return `${/^x$/i.test(literal.slice(0, open)) ? '0x' : ''}${text}`.toLowerCase();
}

/** As an application would sort them. */
export function compareKeys(a: string, b: string): number {
  return Number(a) - Number(b) || (a < b ? -1 : Number(a > b));
}
