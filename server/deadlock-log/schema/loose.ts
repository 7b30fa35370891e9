/** Definitions as people post them, made into ones that a server would take. */

const QUOTED = String.raw`'(?:[^'\\]|\\[\s\S])*'|\x60[^\x60]*\x60|(?:--\s|#).*|\/\*[\s\S]*?\*\/`;
const DOUBLE_QUOTED = '"(?:[^"]|"")*"';
const DOTS = String.raw`(?:\.{3,}|…+)`;
const ANSI_NAME = /\bcreate\s+table\s+(?:if not exists\s+)?"/i;

/** Whether some columns were left out, with dots in their place. */
export function isAbridged(text: string): boolean {
  return withoutDots(text) !== text;
}

export function tidied(text: string): string {
  const named = ANSI_NAME.test(text)
    ? outsideQuotes(
        text,
        DOUBLE_QUOTED,
        (name) => `\`${name.slice(1, -1).replaceAll('""', '"').replaceAll('`', '``')}\``,
      )
    : text;
  return outsideQuotes(withoutDots(named), String.raw`,(?=(?:\s|--\s.*\n){0,200}\))`, () => '');
}

/** Dots stand for list items, so one comma stays where they have an item on each side. */
function withoutDots(text: string): string {
  if (!/\.{3}|…/.test(text)) return text;
  const run = String.raw`(?:\(\s{0,200}|,\s{0,200})?${DOTS}(?:[\s,]{0,200}${DOTS}){0,20}(?:\s{0,200}[,)])?`;
  return outsideQuotes(text, run, (dots) => {
    const kept = dots.replace(/[^\n()]/g, '');
    return /[()]/.test(kept) || !dots.includes(',') ? kept : `,${kept}`;
  });
}

function outsideQuotes(text: string, pattern: string, replace: (found: string) => string): string {
  const expression = new RegExp(`(${pattern})|${QUOTED}|${DOUBLE_QUOTED}`, 'g');
  return text.replace(expression, (whole, found: string | undefined) => (found === undefined ? whole : replace(found)));
}
