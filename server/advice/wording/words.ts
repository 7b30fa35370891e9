const LISTED = 4;

/** 100000 as `100,000`, without the start-up cost of Intl. */
export function number(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 row`, `2 rows`. */
export function count(amount: number, one: string, many = `${one}s`): string {
  return `${number(amount)} ${amount === 1 ? one : many}`;
}

/** `A`, `A and B`, `A, B and C`; a long list ends in `and 7 more`. Only the items shown are put into words. */
export function list<T>(items: readonly T[], word: (item: T) => string = String): string {
  const shown = items.slice(0, items.length > LISTED ? LISTED - 1 : LISTED).map((item) => word(item));
  const last = shown.length < items.length ? `${number(items.length - shown.length)} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : (last ?? '');
}

/** `line 7`, `lines 7 and 12`: each once, in order. */
export function linesText(lines: readonly number[]): string {
  const sorted = unique(lines).sort((a, b) => a - b);
  return `${sorted.length === 1 ? 'line' : 'lines'} ${list(sorted)}`;
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function withArticle(noun: string): string {
  return `${/^[aeiou]/i.test(noun) ? 'an' : 'a'} ${noun}`;
}

/** On one line of at most `length` characters, never cut inside a surrogate pair. */
export function shorten(text: string, length: number): string {
  const line = text.replace(/\s*[\r\n]\s*/g, ' ');
  if (line.length <= length) return line;
  return length < 1 ? '' : `${line.slice(0, length - 1).replace(/[\s\ud800-\udbff]+$/, '')}…`;
}

/** The sentences that are there, as one paragraph. */
export function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** The first item with each key. */
export function uniqueBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[] {
  return [...groupBy(items, keyOf).values()].map(([first]) => first);
}

/** In order of each key's first appearance. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
