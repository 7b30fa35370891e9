import { unique } from '../../advice/wording/words.js';
import { type Database, type Execution, readStatement, type Setup, type Table } from '../../engine/index.js';
import type { QueryBlock, Statement } from '../../sql/ast/index.js';
import { tablesOf } from '../../sql/index.js';
import type { SessionStatement } from '../../transcript/model.js';

/** One session's statements, in its own order. */
export interface Program {
  session: string;
  statements: SessionStatement[];
  /** For code that acts on its results: what it runs after these. It must give one object for one statement. */
  next?: (ran: readonly Execution[]) => SessionStatement | undefined;
}

/** The little that is taken from a statement's tree. What it reads and changes, the engine records as it runs. */
export interface Traits {
  /** Those that it names, as the set-up left them. */
  tables: Table[];
  /** DDL, LOCK TABLES and their like, which are taken to bear on everything. */
  global: boolean;
  /** A SELECT that can neither ask for a lock nor run code, whatever rows it meets. */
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
  'execute',
  'set',
  'set-transaction',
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
  /** For each program, whether it is the one before over again, values and all. */
  readonly twins: boolean[];
  private readonly traits = new Map<object, Traits>();
  private readonly database: Database;

  constructor(
    readonly setup: Setup,
    readonly programs: readonly Program[],
  ) {
    this.database = setup.database.fork();
    this.sessions = programs.map(({ session }) => session);
    this.twins = programs.map((program, at) => isTwin(program, programs[at - 1]));
    this.closings = programs.map(({ session, statements }) => {
      const { line, span } = statements.at(-1) as SessionStatement;
      return { kind: 'statement', session, sql: 'COMMIT', line, span };
    });
  }

  /** As the set-up left it. */
  initial(name: string): Table | undefined {
    return this.database.table(name);
  }

  traitsOf(entry: object): Traits {
    let traits = this.traits.get(entry);
    if (traits) return traits;
    const statement = readStatement((entry as SessionStatement).sql, this.setup.dialect);
    const named = tablesOf(statement).map(({ name }) => this.initial(name));
    traits = {
      tables: unique(named.flatMap((table) => table ?? [])),
      global: !CONFINED.has(statement.kind),
      // A name that is no table is a view, which can hold anything.
      onlyLooks: statement.kind === 'select' && !named.includes(undefined) && !mayLockOrCall(statement),
    };
    this.traits.set(entry, traits);
    return traits;
  }
}

function isTwin({ statements, next }: Program, before: Program | undefined): boolean {
  const isSame = ({ sql, span }: SessionStatement, at: number): boolean =>
    span === before?.statements[at]?.span && sql === before.statements[at].sql;
  return !next && statements.length === before?.statements.length && statements.every(isSame);
}

function mayLockOrCall(node: object): boolean {
  if ('kind' in node && node.kind === 'call') return true;
  if ('locking' in node && (node as QueryBlock).locking.length > 0) return true;
  return Object.values(node).some((child) => typeof child === 'object' && child !== null && mayLockOrCall(child));
}
