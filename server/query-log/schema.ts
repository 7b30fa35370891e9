import { type Column, findColumn, prepare, type Setup, Simulation, type TableDefinition } from '../engine/index.js';
import type { IsolationLevel } from '../sql/index.js';
import { readTranscript, type Transcript } from '../transcript/index.js';

/** Plain data. */
export interface SchemaSource {
  /** Tables, with or without their rows. */
  text: string;
  server?: string;
  /** For transactions whose log sets none. */
  isolation?: IsolationLevel;
}

export interface Field {
  table: TableDefinition;
  column: Column;
}

/** The application's tables, and which of their columns hold each other's keys. */
export class Schema {
  transcript: Transcript;
  setup: Setup;
  private readonly parents = new Map<Column, Field | undefined>();
  private readonly links = new Map<TableDefinition, [Column, Field][]>();

  constructor(readonly source: SchemaSource) {
    const read = readTranscript(source.text);
    const rest = read.namesSessions ? [] : read.script.filter((entry) => entry.kind === 'statement');
    this.transcript = { ...read, setup: [...read.setup, ...rest], script: [], sessions: [] };
    this.setup = prepare(this.transcript, source);
  }

  /** Adds rows. The tables keep their definitions. */
  extend(statements: string[]): void {
    if (statements.length === 0) return;
    const added = statements.map((sql) => ({ sql, line: 1, span: { start: 0, end: 0 } }));
    this.transcript = { ...this.transcript, setup: [...this.transcript.setup, ...added] };
    const simulation = new Simulation(this.setup, ['set-up'], 'prompt', true);
    for (const statement of added) {
      simulation.start({ ...statement, kind: 'statement', session: 'set-up' });
      simulation.settle();
    }
    const { database } = simulation.instance;
    for (const table of database.tables()) table.analyze();
    database.freeze();
    this.setup = { ...this.setup, database };
  }

  table(name: string): TableDefinition | undefined {
    return this.setup.database.definition(name);
  }

  /** The key that a column refers to: by a foreign key, or by a name such as `user_id` where there is none. */
  parentOf(field: Field): Field | undefined {
    if (!this.parents.has(field.column)) this.parents.set(field.column, this.declared(field) ?? this.named(field));
    return this.parents.get(field.column);
  }

  /** Columns whose values mean the same thing have one root. */
  rootOf(field: Field): Field {
    const seen = new Set([field.column]);
    let root = field;
    for (let up = this.parentOf(root); up && !seen.has(up.column); up = this.parentOf(root)) {
      seen.add(up.column);
      root = up;
    }
    return root;
  }

  domainOf(field: Field): string {
    return nameOf(this.rootOf(field));
  }

  /** Each column of a table that refers to a key, with that key. */
  linksOf(table: TableDefinition): [Column, Field][] {
    const links =
      this.links.get(table) ??
      table.columns.flatMap((column): [Column, Field][] => {
        const parent = this.parentOf({ table, column });
        return parent ? [[column, parent]] : [];
      });
    this.links.set(table, links);
    return links;
  }

  private declared({ table, column }: Field): Field | undefined {
    const key = table.foreignKeys.find(({ columns }) => columns.includes(column));
    const parent = key && this.table(key.parentTable);
    const referenced = parent && findColumn(parent, key.parentColumns[key.columns.indexOf(column)] ?? '');
    return referenced && { table: parent, column: referenced };
  }

  /** `author_user_id` names `users`; `rev_page` names the table whose key is `page_id`. */
  private named({ table, column }: Field): Field | undefined {
    if (column.autoIncrement) return undefined;
    const words = wordsOf(column.name).split('_');
    const saysId = words.at(-1) === 'id';
    if (!saysId && !(column.type.kind === 'integer' && isIndexed({ table, column }))) return undefined;
    const keys = this.setup.database.definitions().flatMap((parent) => {
      const [part, ...more] = parent.clustered.parts;
      const fits = part && more.length === 0 && part.column !== column && part.column.type.kind === column.type.kind;
      return fits && !part.column.hidden ? { table: parent, column: part.column } : [];
    });
    keys.sort((a, b) => a.table.name.length - b.table.name.length);
    const stems = (saysId ? words.slice(0, -1) : words).map((_, at, all) => all.slice(at).join('_'));
    for (const stem of stems) {
      const plurals = saysId ? [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, 'ies')] : [];
      const parent =
        keys.find((key) => plurals.some((plural) => `_${wordsOf(key.table.name)}`.endsWith(`_${plural}`))) ??
        keys.find((key) => key.column.autoIncrement && wordsOf(key.column.name) === `${stem}_id`);
      if (parent) return parent;
    }
    return undefined;
  }
}

export function nameOf({ table, column }: Field): string {
  return `${table.name}.${column.name}`;
}

export function isInUniqueKey({ table, column }: Field): boolean {
  return table.indexes.some(({ unique, parts }) => unique && parts.some((part) => part.column === column));
}

export function isIndexed({ table, column }: Field): boolean {
  return table.indexes.some(({ parts }) => parts.some((part) => part.column === column));
}

/** Whether these columns name one row. */
export function coversUniqueKey(table: TableDefinition, has: (column: Column) => boolean): boolean {
  return table.indexes.some(({ unique, parts }) => unique && parts.every(({ column }) => has(column)));
}

function wordsOf(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
}
