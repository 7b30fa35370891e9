/** The tables of a Laravel migration, as SQL. */
import { quoteName } from '../../sql/index.js';

const BIG_KEY = 'bigint unsigned AUTO_INCREMENT PRIMARY KEY';
const TYPES: Record<string, string> = {
  id: BIG_KEY,
  bigIncrements: BIG_KEY,
  increments: 'int unsigned AUTO_INCREMENT PRIMARY KEY',
  foreignId: 'bigint unsigned',
  boolean: 'tinyint(1)',
  uuid: 'char(36)',
  foreignUuid: 'char(36)',
  ulid: 'char(26)',
  binary: 'blob',
};
const PLAIN_TYPE = /^(?:(?:tiny|medium|long)?text|json|date|datetime|time|timestamp|year|float|double)$/i;
const KEYS: Record<string, string> = { primary: 'PRIMARY KEY', unique: 'UNIQUE KEY', index: 'KEY' };
const SHORTHANDS: Record<string, string[]> = {
  timestamps: ['created_at timestamp NULL', 'updated_at timestamp NULL'],
  softDeletes: ['deleted_at timestamp NULL'],
  rememberToken: ['remember_token varchar(100)'],
};

/** A method's arguments as written, by its name. The first is the column's type. */
type Chain = Map<string, string>;

export function laravelDefinitions(text: string): string[] {
  const up = text.split(/function down\b/)[0] ?? '';
  return [...up.matchAll(/Schema::(create|table)\(\s*['"](\w+)['"]([\s\S]*?)^\s*\}\s*\);/gm)].flatMap(
    ([, verb, table = '', body = '']) => {
      const lines = [...body.matchAll(/^\s*\$\w+(\s*->[^;]*);/gm)].flatMap(([, calls = '']) => {
        const chain = [...calls.matchAll(/->(\w+)\(((?:[^()]|\([^()]*\))*)\)/g)];
        return linesOf(table, new Map(chain.map(([, name = '', args = '']) => [name, args])));
      });
      if (verb === 'create') return `CREATE TABLE ${quoteName(table)} (\n  ${lines.join(',\n  ')}\n)`;
      return lines.map((line) => `ALTER TABLE ${quoteName(table)} ADD ${line}`);
    },
  );
}

function wordsIn(args = ''): string[] {
  return [...args.matchAll(/['"]([^'"]*)['"]/g)].map(([, word = '']) => word);
}

function linesOf(table: string, chain: Chain): string[] {
  const [[method, args] = ['', '']] = chain;
  const key = (kind: string, columns: string[]): string =>
    `${KEYS[kind]} ${kind === 'primary' ? '' : quoteName(`${table}_${columns.join('_')}_${kind}`.slice(0, 64))} (${columns.map((name) => quoteName(name)).join(', ')})`;
  if (Object.hasOwn(KEYS, method)) return [key(method, wordsIn(/^\s*\[.*?\]|[^,]*/s.exec(args)?.[0]))];
  const [name = 'id'] = wordsIn(args);
  const type = typeOf(method, args);
  const given = /^(?:'[^'\\]*'|[\d.-]+|true|false)$/.exec(chain.get('default') ?? '')?.[0];
  const attributes = `${chain.has('unsigned') ? ' unsigned' : ''}${chain.has('nullable') ? ' NULL' : ' NOT NULL'}`;
  const fallback = given ? ` DEFAULT ${given}` : chain.has('useCurrent') ? ' DEFAULT CURRENT_TIMESTAMP' : '';
  return [
    ...(Object.hasOwn(SHORTHANDS, method) ? (SHORTHANDS[method] ?? []) : []),
    ...(type && !chain.has('change') ? [`${quoteName(name)} ${type}${attributes}${fallback}`] : []),
    ...Object.keys(KEYS).flatMap((kind) => (chain.has(kind) ? key(kind, [name]) : [])),
    ...foreignKeyOf(name, chain),
  ];
}

function foreignKeyOf(column: string, chain: Chain): string[] {
  if (!chain.has('constrained') && !chain.has('on')) return [];
  const plural = `${column
    .replace(/_id$/, '')
    .replace(/(?<![aeiou])y$/, 'ie')
    .replace(/(?<=s|x|ch|sh)$/, 'e')}s`;
  const [parent = plural] = wordsIn(chain.get('on') ?? chain.get('constrained'));
  const [target = 'id'] = wordsIn(chain.get('references'));
  const [action = chain.has('cascadeOnDelete') ? 'cascade' : chain.has('nullOnDelete') ? 'set null' : 'restrict'] =
    wordsIn(chain.get('onDelete'));
  return [
    `FOREIGN KEY (${quoteName(column)}) REFERENCES ${quoteName(parent)} (${quoteName(target)}) ON DELETE ${action}`,
  ];
}

function typeOf(method: string, args: string): string | undefined {
  const [first, second] = args.match(/(?<=,\s*)\d+/g) ?? [];
  const [, unsigned, size] = /^(unsigned)?(tiny|small|medium|big|)integer$/i.exec(method) ?? [];
  if (size !== undefined) return `${size.toLowerCase()}int${unsigned ? ' unsigned' : ''}`;
  if (method === 'string' || method === 'char') return `${method === 'char' ? 'char' : 'varchar'}(${first ?? 255})`;
  if (method === 'decimal') return `decimal(${first ?? 8},${second ?? 2})`;
  if (method === 'enum') return `enum('${wordsIn(args).slice(1).join("','")}')`;
  return Object.hasOwn(TYPES, method) ? TYPES[method] : PLAIN_TYPE.exec(method)?.[0].toLowerCase();
}
