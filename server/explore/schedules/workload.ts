import { unique } from '../../advice/wording/words.js';
import { readStatement, type Setup, type Table } from '../../engine/index.js';
import type { InsertStatement, Statement } from '../../sql/ast/index.js';
import { tablesOf } from '../../sql/index.js';
import type { SessionStatement } from '../../transcript/model.js';

/** One session's statements, in its own order. */
export interface Program {
  session: string;
  statements: SessionStatement[];
}

/** What the text of a statement says about whom it can affect. */
export interface Traits {
  /** As the set-up left them. */
  tables: Table[];
  /** DDL, LOCK TABLES, SET GLOBAL and their like, which are taken to bear on everything. */
  global: boolean;
  /** Where an insert gets its AUTO_INCREMENT values. */
  numbering: 'generated' | 'given' | 'mixed';
  /** Its session keeps what it reads in variables, so even a plain SELECT can change what is locked later. */
  remembers: boolean;
  /** A SELECT that asks for no lock, and whose result only the client sees. */
  onlyLooks: boolean;
}

const CONFINED = new Set<Statement['kind']>([
  'select',
  'insert',
  'update',
  'delete',
  'begin',
  'commit',
  'rollback',
  'savepoint',
  'rollback-to-savepoint',
  'release-savepoint',
  'show-variables',
  'show-engine-status',
  'show-tables',
  'show-create-table',
  'use',
  'do',
  'prepare',
  'deallocate',
  'empty',
  'unmodelled',
  'invalid',
]);

/** The programs whose schedules are searched, and the state that they start from. */
export class Workload {
  readonly sessions: string[];
  /** For each program, the COMMIT that ends a transaction which the file leaves open. */
  readonly closings: SessionStatement[];
  /** The tables that the statements name. */
  readonly tables: Table[];
  private readonly traits = new Map<object, Traits>();

  constructor(
    readonly setup: Setup,
    readonly programs: readonly Program[],
  ) {
    const database = setup.database.fork();
    this.sessions = programs.map(({ session }) => session);
    this.closings = programs.map(({ session, statements }) => {
      const { line, span } = statements.at(-1) as SessionStatement;
      return { kind: 'statement', session, sql: 'COMMIT', line, span };
    });
    for (const [at, { statements }] of programs.entries()) {
      const remembers = statements.some(({ sql }) => /(?<![\w@])@[\w`'"]|\bfound_rows\b/i.test(sql));
      for (const entry of [...statements, this.closings[at] as SessionStatement]) {
        const statement = readStatement(entry.sql, setup.dialect);
        const tables = unique(tablesOf(statement).flatMap(({ name }) => database.table(name) ?? []));
        const numbering = statement.kind === 'insert' ? numberingOf(statement, tables[0]) : 'given';
        const onlyLooks = statement.kind === 'select' && !remembers && !/\b(?:update|share)\b/i.test(entry.sql);
        this.traits.set(entry, { tables, global: isGlobal(statement), numbering, remembers, onlyLooks });
      }
    }
    this.tables = unique([...this.traits.values()].flatMap(({ tables }) => tables));
  }

  traitsOf(entry: object): Traits {
    return this.traits.get(entry) as Traits;
  }
}

function isGlobal(statement: Statement): boolean {
  if (statement.kind === 'set-transaction') return statement.scope === 'global';
  if (statement.kind === 'set') return statement.items.some((item) => 'scope' in item && item.scope === 'global');
  return !CONFINED.has(statement.kind);
}

function numberingOf({ columns, source }: InsertStatement, table: Table | undefined): Traits['numbering'] {
  const column = table?.definition.columns.find(({ autoIncrement }) => autoIncrement);
  if (!column) return 'given';
  const place = columns?.findIndex((name) => name.toLowerCase() === column.name.toLowerCase()) ?? column.position;
  if (place < 0) return 'generated';
  if (source.kind === 'query') return 'mixed';
  const given = source.rows.map((row) => row[place]).map((value) => (value?.kind === 'literal' ? value.text : '?'));
  if (given.every((text) => text === 'NULL')) return 'generated';
  return given.every((text) => /^[1-9]\d*$/.test(text)) ? 'given' : 'mixed';
}
