import { prepare, type TableDefinition } from '../../engine/index.js';
import { type Statement, tablesOf } from '../../sql/index.js';
import { type IncludeResolver, readTranscript, type SetupStatement, type Transcript } from '../../transcript/index.js';
import type { Tables } from '../decode.js';
import type { LoggedDeadlock } from '../model.js';
import { oneLine, tokensOf, treeOf, withLocalNames } from '../sql-text.js';
import { isAbridged, tidied } from './loose.js';

export const NO_FOREIGN_KEY_CHECKS = 'SET FOREIGN_KEY_CHECKS = 0';
const DEFINES = /^\s*(?:\/\*[\s\S]*?\*\/\s*)*(?:create|alter|drop)\b/i;

/** Old tables have zero dates as defaults, which the default SQL mode refuses from 5.7 on. */
export function modesFor(definitions: string[]): string[] {
  return definitions.some((sql) => sql.includes("'0000-00-00")) ? ["SET sql_mode = 'NO_ENGINE_SUBSTITUTION'"] : [];
}

/** A longer text is a server's own log, which nobody has pasted definitions into. */
export const MAX_PASTE_LENGTH = 1 << 20;

const MAX_DEFINITION_LENGTH = 50_000;

/** A bug report often has SHOW CREATE TABLE beside the log. This is what the text has of that, and of rows, outside the reports. */
export function definitionsAround(text: string, deadlocks: readonly LoggedDeadlock[]): string | undefined {
  if (text.length > MAX_PASTE_LENGTH) return undefined;
  const starts = [...text.matchAll(/\bcreate\s+table\s+(?:if not exists\s+)?[^\s(]{1,200}\s*\(/gi)].map(
    ({ index }) => index,
  );
  const definitions = starts
    .map((start, at) => ({ start, end: Math.min(starts[at + 1] ?? text.length, start + MAX_DEFINITION_LENGTH) }))
    .filter(({ start }) => !deadlocks.some(({ span }) => span.start <= start && start < span.end))
    .flatMap(({ start, end }) => {
      const nextLog = deadlocks.find(({ span }) => span.start > start)?.span.start ?? end;
      const definition = definitionAtStartOf(text.slice(start, end));
      return [definition, ...rowsAtStartOf(text.slice(start + definition.length, Math.min(end, nextLog)))];
    });
  return definitions.map((sql) => `${sql};\n`).join('') || undefined;
}

/** The INSERTs that fill a table. Those after any sign of a transaction are steps of the story. */
function rowsAtStartOf(text: string): string[] {
  const [filling = ''] = text.split(/\b(?:begin|start transaction|autocommit|session|update|delete)\b/i, 1);
  return filling
    .split(/(?=\binsert\s+into\s)/i)
    .flatMap((part) => (/^insert\s/i.test(part) ? oneLine(part) : []))
    .filter((sql) => treeOf(sql).kind === 'insert');
}

/** After its brackets it runs to a semicolon, a table's border, or a line that is no part of a partitioning. */
function definitionAtStartOf(text: string): string {
  let depth = 0;
  let end = 0;
  let hasColumns = false;
  for (const { keyword, start, end: tokenEnd } of tokensOf(text)) {
    const startsLine =
      text.slice(end, start).includes('\n') && !/^(?:\(|(?:SUB)?PARTITIONS?|ENGINE|DEFAULT|COMMENT)$/.test(keyword);
    if (depth === 0 && hasColumns && (keyword === ';' || keyword === '|' || startsLine)) break;
    depth += Number(keyword === '(') - Number(keyword === ')');
    hasColumns ||= depth > 0;
    end = tokenEnd;
  }
  return text.slice(0, end) + (/^\s*\*\//.exec(text.slice(end))?.[0] ?? '');
}

/** The table definitions that came with a log: SHOW CREATE TABLE output, a dump, migrations or a transcript. */
export class Schema {
  readonly transcript: Transcript;
  readonly isAbridged: boolean;
  /** The statements that make each table, by its name. */
  private readonly definitions = new Map<string, string[]>();
  private readonly failures = new Map<string, string>();
  private readonly unreadable: string[] = [];
  private readonly built = new Map<string, TableDefinition | undefined>();

  constructor(
    readonly text: string,
    readonly include?: IncludeResolver,
  ) {
    this.isAbridged = isAbridged(text);
    this.transcript = readTranscript(tidied(text), { include });
    const { setup, script, namesSessions } = this.transcript;
    for (const entry of namesSessions ? setup : [...setup, ...script]) {
      if ('sql' in entry && DEFINES.test(entry.sql)) this.note(entry.sql, treeOf(entry.sql));
    }
  }

  /** It is a transcript with the application's own transactions in it. */
  get hasTransactions(): boolean {
    const { script, namesSessions } = this.transcript;
    return (
      (namesSessions && script.length > 0) ||
      script.some((entry) => 'sql' in entry && /^(?:select|update|delete)\b/i.test(entry.sql))
    );
  }

  /** Every statement that defines a table, those that could not be read included. */
  get definitionTexts(): string[] {
    return [...this.unreadable, ...new Set([...this.definitions.values()].flat())];
  }

  /** The INSERTs of its set-up. */
  get rowTexts(): string[] {
    return this.transcript.setup.flatMap(({ sql }) => (/^insert\b/i.test(sql) ? sql : []));
  }

  get names(): string[] {
    return [...this.definitions.keys()];
  }

  /** A table's name as it is defined. Servers on Windows and macOS log names in lower case. */
  spell(name: string): string {
    if (this.definitions.has(name)) return name;
    return this.names.find((known) => known.toLowerCase() === name.toLowerCase()) ?? name;
  }

  /** What must run to make these tables, in the order written. */
  statementsFor(names: Iterable<string>): string[] {
    const wanted = new Set([...names].map((name) => this.spell(name)));
    const statements = [...this.definitions].flatMap(([name, own]) => (wanted.has(name) ? own : []));
    return [...new Set(statements)].map((sql) => withLocalNames(sql));
  }

  /** Tables whose foreign keys may point at this one. */
  childrenOf(name: string): string[] {
    const refers = (sql: string): boolean => tablesOf(treeOf(sql)).some((table, at) => at > 0 && table.name === name);
    return [...this.definitions].filter(([, statements]) => statements.some(refers)).map(([child]) => child);
  }

  /** Each table is built when it is first asked for, so a schema of hundreds costs no more than those in the log. */
  tablesOn(server: string): Tables {
    return (name) => {
      const key = `${server} ${name}`;
      if (!this.built.has(key)) this.built.set(key, this.build(this.spell(name), server));
      return this.built.get(key);
    };
  }

  /** Why a table that the text tries to define could not be built. */
  failureOf(name: string): string | undefined {
    return this.failures.get(this.spell(name));
  }

  private note(sql: string, statement: Statement): void {
    if (statement.kind === 'create-table') {
      const model = statement.like ? (this.definitions.get(statement.like.name) ?? []) : [];
      this.definitions.set(statement.table.name, [...model, sql]);
    } else if (statement.kind === 'alter-table' && statement.alterations.length > 0) {
      this.definitions.get(statement.table.name)?.push(sql);
    } else if (statement.kind === 'invalid' || statement.kind === 'unmodelled') {
      const name = /^create\s+table\s+(?:if not exists\s+)?(?:\S+\.)?`?([^\s`(]+)/i.exec(sql)?.[1];
      if (!name) return;
      this.unreadable.push(sql);
      this.failures.set(
        name,
        statement.kind === 'invalid' ? statement.message : `LockLens does not model ${statement.what}.`,
      );
    }
  }

  private build(name: string, server: string): TableDefinition | undefined {
    if (!this.definitions.has(name)) return undefined;
    const located = (sql: string): SetupStatement => ({ sql, line: 1, span: { start: 0, end: 0 } });
    const statements = this.statementsFor([name]);
    const setup = [NO_FOREIGN_KEY_CHECKS, ...modesFor(statements), ...statements].map(located);
    const { database, problems } = prepare({ ...readTranscript(''), setup }, { server });
    const table = database.table(name)?.definition;
    if (!table && problems[0]) this.failures.set(name, problems[0].message);
    return table;
  }
}
