/** The tables of a Django migration, as SQL. Operations that change or remove a field are not followed. */
import { quoteName } from '../../sql/index.js';
import { type Call, callOf, callsIn, itemsOf, wordsOf } from './python-calls.js';

const TYPES: [RegExp, string][] = [
  [/^(?:Positive)?Big|^ForeignKey|^OneToOne|^Duration/, 'bigint'],
  [/Integer|^(?:Small)?Auto/, 'int'],
  [/^Boolean/, 'tinyint(1)'],
  [/^DateTime/, 'datetime(6)'],
  [/^Date/, 'date'],
  [/^Time/, 'time(6)'],
  [/^Text/, 'longtext'],
  [/^Float/, 'double'],
  [/^JSON/, 'json'],
  [/^UUID/, 'char(32)'],
];

/** One for each app, since a later migration names the fields and tables of an earlier one. */
export class DjangoApp {
  private readonly tables = new Map<string, string>();
  private readonly columns = new Map<string, string>();

  constructor(private readonly label: string) {}

  definitionsIn(text: string): string[] {
    return callsIn(text, 'migrations').flatMap(({ name: operation, named }) => {
      const [name = ''] = wordsOf(named.get('name'));
      const model = (wordsOf(named.get('model_name'))[0] ?? name).toLowerCase();
      if (operation === 'CreateModel') return this.create(model, named);
      const lines = this.additions(operation, model, name, named);
      return lines.map((line) => `ALTER TABLE ${this.tableOf(model)} ADD ${line}`);
    });
  }

  private create(model: string, named: Call['named']): string {
    const options = new Map(
      itemsOf(named.get('options') ?? '{}').map((item) => [wordsOf(item)[0], item.replace(/^[^:]*:\s*/, '')]),
    );
    const [table] = wordsOf(options.get('db_table'));
    if (table) this.tables.set(model, table);
    const fields = itemsOf(named.get('fields') ?? '[]').flatMap((pair) => {
      const [name, field] = itemsOf(pair);
      return this.field(model, wordsOf(name)[0] ?? '', callOf(field));
    });
    const keys = ['indexes', 'constraints']
      .flatMap((kind) => itemsOf(options.get(kind) ?? '[]'))
      .flatMap((each) => this.index(model, callOf(each)));
    const lines = [...fields, ...this.together(model, options.get('unique_together')), ...keys];
    return `CREATE TABLE ${this.tableOf(model)} (\n  ${lines.join(',\n  ')}\n)`;
  }

  private additions(operation: string, model: string, name: string, named: Call['named']): string[] {
    if (operation === 'AddField') return this.field(model, name, callOf(named.get('field')));
    if (operation === 'AlterUniqueTogether') return this.together(model, named.get('unique_together'));
    return this.index(model, callOf(named.get('index') ?? named.get('constraint')));
  }

  private field(model: string, name: string, { name: kind, named }: Call): string[] {
    if (kind === 'ManyToManyField') return [];
    const is = (option: string): boolean => named.get(option) === 'True';
    const isLink = kind === 'ForeignKey' || kind === 'OneToOneField';
    const column = quoteName(wordsOf(named.get('db_column'))[0] ?? (isLink ? `${name}_id` : name));
    this.columns.set(`${model}.${name}`, column);
    const decimal = kind === 'DecimalField' && `decimal(${named.get('max_digits')},${named.get('decimal_places')})`;
    const type =
      decimal || (TYPES.find(([pattern]) => pattern.test(kind))?.[1] ?? `varchar(${named.get('max_length') ?? 100})`);
    // A foreign key must have the type of its parent's key, which another app may hold.
    const own = kind.endsWith('AutoField') ? 'bigint AUTO_INCREMENT' : type;
    const key = is('primary_key')
      ? 'PRIMARY KEY'
      : is('unique') || kind === 'OneToOneField'
        ? 'UNIQUE KEY'
        : (is('db_index') || kind === 'SlugField') && 'KEY';
    const [app, parent] = wordsOf(named.get('to'))[0]?.toLowerCase().split('.') ?? [];
    const link = parent
      ? `FOREIGN KEY (${column}) REFERENCES ${app === this.label ? this.tableOf(parent) : quoteName(`${app}_${parent}`)} (id)`
      : `KEY (${column})`;
    return [
      `${column} ${own}${is('null') ? '' : ' NOT NULL'}`,
      ...(key ? [`${key} (${column})`] : []),
      ...(isLink ? [link] : []),
    ];
  }

  private index(model: string, { name: kind, named }: Call): string[] {
    const fields = wordsOf(named.get('fields'));
    if (fields.length === 0 || named.has('condition')) return [];
    return [
      `${kind === 'UniqueConstraint' ? 'UNIQUE ' : ''}KEY ${quoteName(wordsOf(named.get('name'))[0] ?? '')} (${this.columnsOf(model, fields)})`,
    ];
  }

  private together(model: string, sets = ''): string[] {
    return [...sets.matchAll(/\([^()]+\)/g)].map(([set]) => `UNIQUE KEY (${this.columnsOf(model, wordsOf(set))})`);
  }

  private columnsOf(model: string, fields: string[]): string {
    const column = (field: string): string => this.columns.get(`${model}.${field}`) ?? quoteName(field);
    return fields.map((field) => (field.startsWith('-') ? `${column(field.slice(1))} DESC` : column(field))).join(', ');
  }

  private tableOf(model: string): string {
    return quoteName(this.tables.get(model) ?? `${this.label}_${model}`);
  }
}
