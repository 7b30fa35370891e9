import type { Located } from '../model.js';
import { readPins, writePins } from '../plan-pins.js';
import type { SizeFact } from './facts.js';
import { readHistogram } from './histogram.js';

export const SIZE_DIRECTIVES = ['rows', 'pages', 'cardinality', 'histogram'];

const ASSIGNMENT = /^((?:`[^`]*`|[^=`])+?)\s*=\s*(\S.*)$/s;
const COUNT = /^(\d{1,3}(?:[,_ ]\d{3})+|\d+(?:\.\d+(?= ?[a-z]))?) ?(k|thousand|m|million|b|billion)?$/i;
const MULTIPLES: Record<string, number> = { k: 1e3, t: 1e3, m: 1e6, b: 1e9 };

/** Undefined if the argument is not as the directive wants it. */
export function readSizeDirective(name: string, argument: string, at: Located): SizeFact | undefined {
  const [, target = '', value = ''] = ASSIGNMENT.exec(argument) ?? [];
  const [names] = readPins(target);
  if (!names) return undefined;
  const { table, index: last } = names;
  if (name === 'rows' || name === 'pages') {
    const count = countOf(value);
    return count === undefined ? undefined : { ...at, kind: name, table: last, count };
  }
  if (table === undefined) return undefined;
  if (name === 'histogram') {
    const histogram = readHistogram(value);
    return histogram && { ...at, kind: name, table, column: last, ...histogram };
  }
  const distinct = value.split(/,\s+/).flatMap((text) => countOf(text) ?? text.split(',').map(Number));
  return distinct.every(Number.isSafeInteger)
    ? { ...at, kind: 'cardinality', table, index: last, distinct }
    : undefined;
}

/** `2400000`, `2,400,000` or `2.4 million`. */
function countOf(text: string): number | undefined {
  const [, digits, unit] = COUNT.exec(text) ?? [];
  const count = Math.round(Number(digits?.replace(/[,_ ]/g, '')) * (MULTIPLES[unit?.[0]?.toLowerCase() ?? ''] ?? 1));
  return Number.isSafeInteger(count) ? count : undefined;
}

export function writeSizeDirective(fact: SizeFact): string {
  const { kind, table } = fact;
  if (kind === 'cardinality')
    return `-- @${kind} ${writePins([{ table, index: fact.index }])} = ${fact.distinct.join(', ')}`;
  if (kind === 'histogram') return `-- @${kind} ${writePins([{ table, index: fact.column }])} = ${fact.json}`;
  return `-- @${kind} ${writePins([{ table: undefined, index: table }])} = ${fact.count}`;
}
