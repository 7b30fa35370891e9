import { isReservedSomewhere } from '../../dialect/index.js';

export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}

/** In backticks only where some version needs them. */
export function quoteName(name: string): string {
  const plain = /^[a-z\u0080-\uffff][\w$\u0080-\uffff]*$/i.test(name);
  return plain && !isReservedSomewhere(name.toUpperCase()) ? name : backticked(name);
}

export function backticked(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}
