/** Cuts a log's statements into transactions, connection by connection. */
import { type IsolationLevel, placeholdersOf } from '../sql/index.js';
import { type LogEntry, type LogFormat, USE_GENERAL_LOG } from '../transcript/index.js';
import type { LoggedStatement, LoggedTransaction } from './model.js';
import { hasSavepoints, insideTest, withoutSavepoints } from './test-wrappers.js';

/** Something that the log lacks. With a `gap` there can be no all-clear. */
export interface LogNote {
  /** One word, which a log has one note of at most. */
  topic: string;
  line: number;
  message: string;
  gap: boolean;
}

interface Connection {
  autocommit: boolean;
  isolation: IsolationLevel | undefined;
  /** From a bare SET TRANSACTION. */
  nextIsolation?: IsolationLevel | undefined;
  open?: (Pick<LoggedTransaction, 'statements' | 'isolation'> & { depth: number }) | undefined;
}

const DATA =
  /^[(\s]*(?:insert|replace|update|delete|call|with|select\b[\s\S]*?(?:\bfrom\b|_lock(?:s)?\s*\()|do\s+\w+_lock)/i;
const ABOUT_THE_SERVER = /\bfrom\s+`?(?:information_schema|performance_schema|mysql|sys|dual)\b/i;
const LEVEL = /isolation(?:\s+level\s+|\s*=\s*['"]?)(read[ -](?:un)?committed|repeatable[ -]read|serializable)/i;
const AUTOCOMMIT = /\bautocommit\s*=\s*['"]?(\w+)/i;
const DEFINES = /^(?:create|alter|drop|rename|truncate)\s+(?!temporary\b)/i;
/** A transaction this long is a whole test class or a bulk load. It is cut, so that memory stays bounded. */
const LONGEST = 50_000;
const MOST_HELD = 1000;
const MOST_DEFINITIONS = 20_000;

export class TransactionCutter {
  /** What the log's own migrations define. */
  readonly definitions: string[] = [];
  private readonly connections = new Map<string, Connection>();
  private readonly notes = new Map<string, LogNote>();
  private globalIsolation: IsolationLevel | undefined;
  /** Rolled back with no savepoint in them. They are tests if others turn out to be. */
  private held: LoggedTransaction[] = [];
  private wrapsTests = false;
  private hasBoundaries = false;
  private firstLine: number | undefined;

  constructor(private readonly emit: (transaction: LoggedTransaction) => void) {}

  add({ connection: id, sql, line, source }: LogEntry, format: LogFormat): void {
    const connection = this.connections.get(id) ?? { autocommit: true, isolation: this.globalIsolation };
    this.connections.set(id, connection);
    const statement = { sql, line, ...(source && { source }) };
    if (DATA.test(sql)) this.data(connection, statement, format);
    else if (sql === '') {
      this.finish(connection, 'rollback');
      this.connections.delete(id);
    } else if (/^(?:savepoint|release\s+savepoint|rollback\s+(?:work\s+)?to)\b/i.test(sql)) {
      if (!connection.autocommit) this.open(connection);
      connection.open?.statements.push(statement);
    } else if (/^(?:begin|start\s+transaction|xa\s+(?:start|begin))\b/i.test(sql)) this.begin(connection, line, format);
    else if (/^(?:xa\s+)?(?:commit|rollback)\b/i.test(sql)) this.close(connection, statement);
    else if (/^set\b/i.test(sql)) this.set(connection, sql);
    else if (DEFINES.test(sql)) {
      this.finish(connection, 'commit');
      if (this.definitions.length < MOST_DEFINITIONS) this.definitions.push(sql);
    } else if (/^lock\s+tables?\b/i.test(sql))
      this.note('lock', line, 'LOCK TABLES is left out: the statements under it are compared as if it were not there.');
  }

  /** What the log lacked. */
  end(format: LogFormat): LogNote[] {
    for (const connection of this.connections.values())
      this.finish(connection, connection.open && hasSavepoints(connection.open) ? 'rollback' : 'commit');
    this.release();
    if (!this.hasBoundaries && this.firstLine !== undefined) {
      const message = `This ${format.name} log shows no BEGIN or COMMIT, so each statement was taken to commit at once. If the application has transactions, ${format.forBoundaries}.`;
      // The general log leaves nothing out, so there the application may just have none.
      this.note('boundaries', this.firstLine, message, format.name !== 'general');
    }
    return [...this.notes.values()];
  }

  private note(topic: string, line: number, message: string, gap = true): void {
    if (!this.notes.has(topic)) this.notes.set(topic, { topic, line, message, gap });
  }

  private data(connection: Connection, statement: LoggedStatement, format: LogFormat): void {
    const { sql, line } = statement;
    if (ABOUT_THE_SERVER.test(sql) && /^select/i.test(sql)) return;
    this.firstLine ??= line;
    if (sql.includes('?') && !this.notes.has('values') && placeholdersOf(sql).length > 0)
      this.note(
        'values',
        line,
        `This ${format.name} log has statements without their values. To get them, ${format.forValues ?? USE_GENERAL_LOG}.`,
      );
    const isAlone = connection.autocommit && !connection.open;
    const { statements, isolation } = this.open(connection);
    statements.push(statement);
    if (isAlone) {
      connection.open = undefined;
      this.emit({ statements, isolation, autocommit: true, end: 'commit' });
    } else if (statements.length >= LONGEST) {
      this.note('long', line, `A transaction of more than ${LONGEST.toLocaleString('en')} statements was cut here.`);
      this.finish(connection, 'rollback');
      this.open(connection);
    }
  }

  private open(connection: Connection): NonNullable<Connection['open']> {
    connection.open ??= { statements: [], isolation: connection.nextIsolation ?? connection.isolation, depth: 0 };
    connection.nextIsolation = undefined;
    return connection.open;
  }

  private begin(connection: Connection, line: number, format: LogFormat): void {
    const { open } = connection;
    this.hasBoundaries = true;
    if (open && format.nests) return void open.statements.push({ sql: `SAVEPOINT level${++open.depth}`, line });
    if (open?.statements.length && connection.autocommit && !format.namesConnections) {
      const message = `Transactions overlap here, and this ${format.name} log does not say which connection sent what. Run the tests one at a time, or ${USE_GENERAL_LOG}.`;
      this.note('overlap', line, message);
    }
    if (open?.statements.length !== 0) this.finish(connection, 'commit');
    this.open(connection);
  }

  private close(connection: Connection, { sql, line }: LoggedStatement): void {
    const { open } = connection;
    const end = /commit/i.test(sql) ? 'commit' : 'rollback';
    this.hasBoundaries = true;
    if (open?.depth)
      return void open.statements.push({
        sql: `${end === 'commit' ? 'RELEASE' : 'ROLLBACK TO'} SAVEPOINT level${open.depth--}`,
        line,
      });
    this.finish(connection, end);
    if (/\band\s+chain\b/i.test(sql)) this.open(connection).isolation = open?.isolation;
  }

  private set(connection: Connection, sql: string): void {
    const isGlobal = /^set\s+(?:global\b|@@global\.)/i.test(sql);
    const level = LEVEL.exec(sql)?.[1]?.toUpperCase().replace('-', ' ') as IsolationLevel | undefined;
    if (level && isGlobal) this.globalIsolation = level;
    else if (level && /^set\s+(?:transaction\b|@@\w+_isolation)/i.test(sql)) {
      // Some ORMs log their BEGIN before the level that they set for it.
      if (connection.open?.statements.length === 0) connection.open.isolation = level;
      else connection.nextIsolation = level;
    } else if (level) connection.isolation = level;
    const autocommit = isGlobal ? undefined : AUTOCOMMIT.exec(sql)?.[1];
    if (autocommit === undefined) return;
    const isOn = /^(?:1|on|true)$/i.test(autocommit);
    if (isOn && !connection.autocommit) this.finish(connection, 'commit');
    connection.autocommit = isOn;
  }

  private finish(connection: Connection, end: LoggedTransaction['end']): void {
    const { statements = [], isolation } = connection.open ?? {};
    connection.open = undefined;
    const transaction = { statements, isolation, autocommit: false, end };
    if (withoutSavepoints(statements).length === 0) return;
    if (end === 'commit') this.emit(transaction);
    else {
      this.wrapsTests ||= hasSavepoints(transaction);
      if (this.held.push(transaction) > MOST_HELD || this.wrapsTests) this.release();
    }
  }

  private release(): void {
    const [first] = this.held[0]?.statements ?? [];
    if (first && this.wrapsTests) {
      const message =
        'Tests run inside a transaction that is rolled back. Each savepoint in it was taken as a transaction of the application, and other statements as committing at once.';
      this.note('tests', first.line, message, false);
    }
    for (const transaction of this.held)
      for (const each of this.wrapsTests ? insideTest(transaction) : [transaction]) this.emit(each);
    this.held = [];
  }
}
