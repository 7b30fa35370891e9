import type { PastedResult } from '../model.js';
import { type Pin, SCAN } from '../plan-pins.js';
import { recordsOf } from './pasted.js';

const EXPLAIN =
  /^(?:explain|describe|desc|analyze)\s+(?:(?:analyze|extended|partitions|format\s*=\s*\S+)\s+)*(?=\(|(?:select|update|delete|insert|replace|with)\b)/i;
/** A step of the tree format that reads a table. */
const TREE_STEP =
  /-> [^>\n]*?\b(?:scan|lookup|search|deduplication|grouping)(?: for [\w ]+?)? on (`[^`]+`|[^\s`]+)(?: using (`[^`]+`|[^\s`]+))?/gi;

/** The statement that an EXPLAIN is about. */
export function explainedSql(sql: string): string | undefined {
  const start = EXPLAIN.exec(sql)?.[0].length;
  return start === undefined ? undefined : sql.slice(start);
}

export function isPlan(pasted: PastedResult): boolean {
  const [first] = recordsOf(pasted);
  return first !== undefined && (first.has('explain') || (first.has('key') && first.has('possible_keys')));
}

/** The plan that an EXPLAIN printed, as a table, as JSON of either version, or as a tree. */
export function pinsOfExplain(pasted: PastedResult): Pin[] {
  const records = recordsOf(pasted);
  const text = records.flatMap((record) => [...record.values()]).join('\n');
  const pins = records[0]?.has('key')
    ? records.flatMap((record) => pinsFor(record.get('table'), record.get('key'), record.get('type')))
    : text.trimStart().startsWith('{')
      ? pinsOfJson(text)
      : [...text.matchAll(TREE_STEP)].flatMap(([, table, index]) => pinsFor(table, index, 'ALL'));
  return pins.filter(
    (pin, at) => pins.findIndex(({ table, index }) => table === pin.table && index === pin.index) === at,
  );
}

/** Names in angle brackets are the server's own temporary tables. */
function pinsFor(table: unknown, key: unknown, access: unknown): Pin[] {
  if (typeof table !== 'string' || table.startsWith('<')) return [];
  const scans = access === 'ALL' || access === 'table';
  const indexes =
    typeof key === 'string' ? key.replace(/\b(?:sort_)?(?:union|intersect)\(|\)/g, '').split(',') : scans ? [SCAN] : [];
  return indexes.map((index) => ({ table: table.replaceAll('`', ''), index: index.trim().replaceAll('`', '') }));
}

function pinsOfJson(text: string): Pin[] {
  const pins: Pin[] = [];
  try {
    // The reviver meets the objects in the order of the text, which is that of the join.
    JSON.parse(text, (_, node) => {
      if (node?.table_name && node.access_type)
        pins.push(...pinsFor(node.alias ?? node.table_name, node.key ?? node.index_name, node.access_type));
      return node;
    });
  } catch {
    return [];
  }
  return pins;
}
