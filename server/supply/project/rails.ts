/** The tables of a Rails `db/schema.rb`, as SQL. */
import { quoteName } from '../../sql/index.js';

const TYPES: Record<string, string> = {
  string: 'varchar(255)',
  integer: 'int',
  boolean: 'tinyint(1)',
  binary: 'blob',
  datetime: 'datetime(6)',
};
const INTEGERS: Record<string, string> = { 1: 'tinyint', 2: 'smallint', 3: 'mediumint', 8: 'bigint' };

export function railsDefinitions(text: string): string[] {
  const tables = [...text.matchAll(/^\s*create_table "(\w+)"(.*)\n([\s\S]*?)^\s*end\b/gm)].map(
    ([, name = '', options = '', body = '']) => {
      const lines = [...body.matchAll(/^\s*t\.(\w+) (.*)/gm)].flatMap(([, type = '', rest = '']) => lineOf(type, rest));
      return `CREATE TABLE ${quoteName(name)} (\n  ${[...primaryKeyOf(options), ...lines].join(',\n  ')}\n)`;
    },
  );
  const keys = [...text.matchAll(/^\s*add_foreign_key "(\w+)", "(\w+)"(.*)/gm)].map(
    ([, child = '', parent = '', rest = '']) => {
      const column = option(rest, 'column') ?? `${parent.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|s$/, '')}_id`;
      const action =
        { cascade: ' ON DELETE CASCADE', nullify: ' ON DELETE SET NULL' }[option(rest, 'on_delete') ?? ''] ?? '';
      const target = `${quoteName(parent)} (${quoteName(option(rest, 'primary_key') ?? 'id')})`;
      return `ALTER TABLE ${quoteName(child)} ADD FOREIGN KEY (${quoteName(column)}) REFERENCES ${target}${action}`;
    },
  );
  return [...tables, ...keys];
}

function option(options: string, name: string): string | undefined {
  return new RegExp(String.raw`\b${name}: [:"]?([\w.-]+)`).exec(options)?.[1];
}

function namesIn(list: string): string {
  return (list.match(/\w+/g) ?? []).map((name) => quoteName(name)).join(', ');
}

function primaryKeyOf(options: string): string[] {
  const composite = /primary_key: \[(.*?)\]/.exec(options)?.[1];
  if (composite) return [`PRIMARY KEY (${namesIn(composite)})`];
  const id = option(options, 'id') ?? option(options, 'type') ?? 'bigint';
  const type = id === 'string' ? 'varchar(255)' : `${TYPES[id] ?? id} AUTO_INCREMENT`;
  return id === 'false' ? [] : [`${quoteName(option(options, 'primary_key') ?? 'id')} ${type} PRIMARY KEY`];
}

function lineOf(type: string, rest: string): string[] {
  if (type === 'index') {
    const columns = /^\[(.*?)\]/.exec(rest)?.[1];
    if (!columns || option(rest, 'type')) return [];
    const name = option(rest, 'name');
    return [
      `${option(rest, 'unique') === 'true' ? 'UNIQUE ' : ''}KEY ${name ? quoteName(name) : ''} (${namesIn(columns)})`,
    ];
  }
  const name = /^"(\w+)"/.exec(rest)?.[1];
  if (!name || type === 'check_constraint' || type === 'virtual') return [];
  const given = /\bdefault: ("[^"'\\]*"|[\d.-]+|true|false)/.exec(rest)?.[1]?.replaceAll('"', "'");
  const attributes = [
    option(rest, 'unsigned') === 'true' && 'unsigned',
    option(rest, 'null') === 'false' && 'NOT NULL',
    given ? `DEFAULT ${given}` : rest.includes('CURRENT_TIMESTAMP') && 'DEFAULT (NOW())',
  ];
  return [[quoteName(name), typeOf(type, rest), ...attributes].filter(Boolean).join(' ')];
}

function typeOf(type: string, options: string): string {
  const limit = option(options, 'limit');
  if (type === 'string' && limit) return `varchar(${limit})`;
  if (type === 'decimal') return `decimal(${option(options, 'precision') ?? 10},${option(options, 'scale') ?? 0})`;
  return (type === 'integer' ? INTEGERS[limit ?? ''] : undefined) ?? TYPES[type] ?? type;
}
