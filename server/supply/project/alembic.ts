/** The tables of an Alembic migration, as SQL. Operations that change or remove a column are not followed. */
import { quoteName } from '../../sql/index.js';
import { type Call, callOf, callsIn, wordsOf } from './python-calls.js';

const TYPES: Record<string, string> = {
  biginteger: 'bigint',
  smallinteger: 'smallint',
  string: 'varchar',
  unicode: 'varchar',
  uuid: 'char(32)',
  largebinary: 'blob',
};

export function alembicDefinitions(text: string): string[] {
  return callsIn(text.split(/^def downgrade/m)[0] ?? '', 'op').flatMap(({ name, positional, named }) => {
    const [first = '', second = '', ...rest] = positional;
    const add = (table: string, line: string): string => `ALTER TABLE ${namesOf(table)} ADD ${line}`;
    switch (name) {
      case 'create_table':
        return createTable(first, positional.slice(1).map(callOf));
      case 'add_column':
        return [columnOf(callOf(second), false), ...keysOf(first, callOf(second))].map((line) => add(first, line));
      case 'create_index':
      case 'create_unique_constraint':
        return add(
          second,
          `${name === 'create_index' && named.get('unique') !== 'True' ? '' : 'UNIQUE '}KEY ${namesOf(first)} (${namesOf(rest[0])})`,
        );
      case 'create_foreign_key':
        return add(second, `FOREIGN KEY (${namesOf(rest[1])}) REFERENCES ${namesOf(rest[0])} (${namesOf(rest[2])})`);
      default:
        return [];
    }
  });
}

function namesOf(code: string | undefined): string {
  return wordsOf(code)
    .map((name) => quoteName(name))
    .join(', ');
}

function createTable(table: string, parts: Call[]): string {
  const key = parts.find(({ name }) => name === 'PrimaryKeyConstraint')?.positional ?? [];
  const lines = parts.flatMap((part) => {
    const { name, positional, named } = part;
    if (name === 'Column')
      return [columnOf(part, key.length === 1 && key[0] === positional[0]), ...keysOf(table, part)];
    if (name === 'PrimaryKeyConstraint') return `PRIMARY KEY (${namesOf(positional.join())})`;
    if (name === 'UniqueConstraint') return `UNIQUE KEY ${namesOf(named.get('name'))} (${namesOf(positional.join())})`;
    return name === 'ForeignKeyConstraint' ? foreignKeyOf(positional[0], positional[1], named) : [];
  });
  return `CREATE TABLE ${namesOf(table)} (\n  ${lines.join(',\n  ')}\n)`;
}

/** A target is such as `buyers.id`. */
function foreignKeyOf(columns: string | undefined, parents: string | undefined, named: Call['named']): string {
  const targets = wordsOf(parents).map((target) => target.split('.').map((each) => quoteName(each)));
  const action = wordsOf(named.get('ondelete'))[0] ?? 'RESTRICT';
  return `FOREIGN KEY (${namesOf(columns)}) REFERENCES ${targets[0]?.at(-2)} (${targets.map((each) => each.at(-1)).join(', ')}) ON DELETE ${action}`;
}

/** The index and the foreign key that a column declares for itself. With `unique=True` it has an index already. */
function keysOf(table: string, { positional: [column, ...rest], named }: Call): string[] {
  const isIndexed = named.get('index') === 'True' && named.get('unique') !== 'True';
  const index = `KEY ${quoteName(['ix', ...wordsOf(table), ...wordsOf(column)].join('_').slice(0, 64))} (${namesOf(column)})`;
  const links = rest.map((each) => callOf(each)).filter(({ name }) => name === 'ForeignKey');
  return [...(isIndexed ? [index] : []), ...links.map((link) => foreignKeyOf(column, link.positional[0], link.named))];
}

function columnOf({ positional: [name, typeCode = ''], named }: Call, isKey: boolean): string {
  const type = callOf(typeCode.includes('(') ? typeCode : `${typeCode}()`);
  const kind = type.name.toLowerCase();
  const sizes =
    kind === 'enum'
      ? type.positional
      : [...type.positional, ...type.named.values()].filter((size) => /^\d+$/.test(size));
  const isPrimary = named.get('primary_key') === 'True';
  const attributes = [
    named.get('nullable') === 'False' && 'NOT NULL',
    (isKey || isPrimary) && /int/.test(kind) && 'AUTO_INCREMENT',
    isPrimary ? 'PRIMARY KEY' : named.get('unique') === 'True' && 'UNIQUE',
    named.has('server_default') &&
      `DEFAULT ${/now|timestamp/i.test(named.get('server_default') ?? '') ? 'NOW()' : `'${wordsOf(named.get('server_default')).join('')}'`}`,
  ];
  return [
    namesOf(name),
    (Object.hasOwn(TYPES, kind) ? TYPES[kind] : kind) + (sizes.length > 0 ? `(${sizes.join(',')})` : ''),
    ...attributes,
  ]
    .filter(Boolean)
    .join(' ');
}
