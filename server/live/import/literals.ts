// A server's values and names as SQL that reads back the same, and that holds no character a terminal would obey.

export type ValueKind = 'integer' | 'number' | 'bytes' | 'time' | 'text';

const KINDS: [RegExp, ValueKind][] = [
  [/^((tiny|small|medium|big)?int|year|bit)\b/, 'integer'],
  [/^(decimal|float|double)\b/, 'number'],
  [/^(\w*binary|\w*blob|geom\w+|(multi)?(point|linestring|polygon))\b/, 'bytes'],
  [/^(date|datetime|timestamp)\b/, 'time'],
];
const ESCAPES: Record<string, string> = { '\\': '\\\\', "'": "''", '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const UNPRINTABLE = /[^\P{Cc}\n\r\t]|[\u2028-\u202e\u2066-\u2069]/u;

/** @param type As SHOW COLUMNS prints it. */
export function kindOf(type: string): ValueKind {
  return KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'text';
}

/** @param value Of bytes, in hexadecimal. */
export function literal(value: string | null | undefined, kind: ValueKind): string {
  if (value === null || value === undefined) return 'NULL';
  if (kind === 'bytes') return `x'${value}'`;
  if (kind === 'integer' || kind === 'number') return value;
  if (UNPRINTABLE.test(value)) return `_utf8mb4 x'${Buffer.from(value).toString('hex')}'`;
  return `'${value.replace(/[\\'\n\r\t]/g, (character) => ESCAPES[character] ?? character)}'`;
}

/** What a column gets that is not copied, may not be NULL and has no default. */
export function fillerFor(type: string): string {
  if (type.startsWith('enum')) return '1';
  if (type.startsWith('json')) return "'{}'";
  if (/^(point|geometry)\b/.test(type)) return 'POINT(0, 0)';
  return { integer: '0', number: '0', time: "'2000-01-01'", bytes: "''", text: /^time\b/.test(type) ? '0' : "''" }[
    kindOf(type)
  ];
}
