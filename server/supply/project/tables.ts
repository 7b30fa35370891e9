/** The definitions of some tables, gathered from a project's schema files and migrations. */
import { type Grammar, NEWEST_GRAMMAR } from '../../dialect/index.js';
import type { SchemaSource } from '../../protocol/index.js';
import { parseStatement, tablesOf } from '../../sql/index.js';
import { readTranscript } from '../../transcript/index.js';
import { alembicDefinitions } from './alembic.js';
import { DjangoApp } from './django.js';
import { laravelDefinitions } from './laravel.js';
import { railsDefinitions } from './rails.js';

export interface ProjectTable {
  name: string;
  /** Where it is created. */
  file: string;
  statements: string[];
  parents: string[];
}

interface Definition {
  file: string;
  sql: string;
  /** Of its folder's migrations, which do not alter another folder's tables. */
  folder: string;
}

/** goose, dbmate, sql-migrate, MyBatis and TypeORM keep the way back in the same file. */
const WAY_BACK =
  /^\s*--\s*(?:\+(?:goose|migrate) down|migrate:down|\/\/@UNDO)|\b(?:async|function|def|func) down\w*\s*\(/im;
const DEFINES = /^(?:create\s+(?:unique\s+)?(?:table|index)|alter\s+table|drop\s+(?:table|index)|rename\s+table)\b/i;
const DJANGO = /^from django\.db import/m;
const WHOLE_SCHEMA = /(?:schema|structure)[^/]*$/i;
const SIDE_FILE = /(?:^|\/)(?:tests?|spec|fixtures?|examples?|docs?)\//i;

const read = new WeakMap<SchemaSource, Definition[]>();

export class ProjectTables {
  /** By lower-case name. */
  private readonly tables = new Map<string, ProjectTable & { folder: string; rank: number }>();

  constructor(
    sources: readonly SchemaSource[],
    private readonly grammar: Grammar,
  ) {
    const apps = new Map<string, DjangoApp>();
    const definitions = sources.flatMap((source) => definitionsOf(source, apps));
    // Alembic's files are named by hashes, so one that alters a table may come before the one that makes it.
    const isLate = ({ file, sql }: Definition): number => Number(file.includes('versions/') && /^alter/i.test(sql));
    for (const definition of definitions.sort((a, b) => isLate(a) - isLate(b))) this.add(definition);
  }

  get all(): ProjectTable[] {
    return [...this.tables.values()];
  }

  /** Those that the project defines, with the tables that their foreign keys refer to. */
  find(names: string[], isKnown: (name: string) => boolean): ProjectTable[] {
    const found = new Set<ProjectTable>();
    const queue = [...names];
    for (const name of queue) {
      const table = this.tables.get(name.toLowerCase());
      if (!table || found.has(table) || isKnown(name)) continue;
      found.add(table);
      queue.push(...table.parents);
    }
    return [...found].reverse();
  }

  private add({ file, folder, sql }: Definition): void {
    const statement = parseStatement(sql, this.grammar);
    const [name = '', ...parents] = tablesOf(statement).map((table) => table.name);
    const known = this.tables.get(name.toLowerCase());
    const isOwn = known?.folder === folder || (known?.rank === 1 && !SIDE_FILE.test(file));
    if (statement.kind === 'create-table') {
      // A dump of the whole schema is what the migrations came to, and a test's table is the least likely.
      const rank = SIDE_FILE.test(file) ? 0 : WHOLE_SCHEMA.test(file) ? 2 : 1;
      if (known && (known.rank > rank || (statement.ifNotExists && known.rank === rank))) return;
      this.tables.set(name.toLowerCase(), { name, file, folder, rank, statements: [sql], parents });
    } else if (!known) return;
    else if (statement.kind === 'alter-table') {
      // A migration that the schema has had already fails, and is left out.
      if (!isOwn && SIDE_FILE.test(file)) return;
      known.statements.push(sql);
      const renaming = statement.alterations.find((alteration) => alteration.kind === 'rename-table');
      if (renaming) this.rename(known, renaming.to.name);
      else known.parents.push(...parents);
    } else if (isOwn && statement.kind === 'rename-table' && statement.renames.length === 1) {
      known.statements.push(sql);
      this.rename(known, parents[0] ?? name);
    } else if (isOwn && statement.kind === 'drop-table') this.tables.delete(name.toLowerCase());
  }

  private rename(table: ProjectTable & { folder: string; rank: number }, name: string): void {
    this.tables.delete(table.name.toLowerCase());
    this.tables.set(name.toLowerCase(), { ...table, name });
  }
}

/** Every table of the project, as a text. */
export function projectSchema(sources: readonly SchemaSource[]): string {
  const statements = new ProjectTables(sources, NEWEST_GRAMMAR).all.flatMap((table) => table.statements);
  const [creations, changes] = [true, false].map((creates) =>
    statements.filter((sql) => /^create\s+table/i.test(sql) === creates),
  );
  return ['SET FOREIGN_KEY_CHECKS = 0', ...(creations ?? []), ...(changes ?? [])].map((sql) => `${sql};\n`).join('');
}

export function definitionsOf(source: SchemaSource, apps = new Map<string, DjangoApp>()): Definition[] {
  const definitions = read.get(source) ?? definitionsIn(source, apps);
  // A Django migration means what the ones before it made it mean.
  if (!DJANGO.test(source.text)) read.set(source, definitions);
  return definitions;
}

/** Where a migration's way back starts, or else its end. */
export function wayBackAt(text: string): number {
  return WAY_BACK.exec(text)?.index ?? text.length;
}

function definitionsIn({ name, text }: SchemaSource, apps: Map<string, DjangoApp>): Definition[] {
  const folder = name.replace(/[^/]*$/, '');
  return statementsIn(name, text, apps)
    .filter((sql) => DEFINES.test(sql))
    .map((sql) => ({ file: name, folder, sql }));
}

/** A transcript's tables are props for its story, and not the project's. */
function statementsIn(name: string, text: string, apps: Map<string, DjangoApp>): string[] {
  if (DJANGO.test(text)) {
    const label = /(\w+)\/migrations\//.exec(name)?.[1] ?? 'app';
    const app = apps.get(label) ?? new DjangoApp(label);
    apps.set(label, app);
    return app.definitionsIn(text);
  }
  if (/^from alembic import/m.test(text)) return alembicDefinitions(text);
  if (name.endsWith('.rb')) return railsDefinitions(text);
  if (text.includes('Schema::')) return laravelDefinitions(text);
  const { setup, script, sessions, inCode, complete } = readTranscript(text.split(WAY_BACK)[0] ?? '');
  if (!inCode && (sessions.length > 1 || complete)) return [];
  return [...setup, ...script].flatMap((entry) => ('sql' in entry ? entry.sql : []));
}
