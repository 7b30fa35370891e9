// A transcript's own databases get scratch names. The guard reads the text after that, so a name that is missed is refused.
import type { Grammar } from '../../../dialect/index.js';
import { parseStatement, type Token, tokenize } from '../../../sql/index.js';
import type { ScratchDatabases } from '../scratch.js';
import { nodesIn } from './nodes.js';

const SERVERS_OWN = /^(mysql|sys|information_schema|performance_schema)$/i;
const MAY_OWN = /^(USE|CREATE|DROP)\b/i;
const BEFORE_NAME = new Set(['USE', 'DATABASE', 'SCHEMA', 'EXISTS']);

/** The databases that a transcript uses, creates or makes a table in, and the scratch database for each. */
export class OwnDatabases implements ScratchDatabases {
  readonly all: string[];
  readonly given: string[];
  private readonly scratchNames = new Map<string, string>();

  constructor(
    statements: { sql: string }[],
    private readonly grammar: Grammar,
    readonly main: string,
  ) {
    const mentions = new Map<string, string[]>();
    for (const { sql } of statements.filter((each) => MAY_OWN.test(each.sql))) {
      const statement = parseStatement(sql, grammar);
      const { kind } = statement;
      let name = kind === 'create-database' || kind === 'drop-database' ? statement.name : undefined;
      if (kind === 'use') name = statement.database;
      if (kind === 'create-table') name = statement.table.database;
      if (name && !SERVERS_OWN.test(name)) mentions.set(name, [...(mentions.get(name) ?? []), kind]);
    }
    this.all = [main];
    this.given = [main];
    // Tables that were defined without a database belong to the first one that is taken for granted.
    const granted = [...mentions].find(([, kinds]) => !kinds.some((kind) => kind.endsWith('-database')))?.[0];
    for (const [name, [first]] of mentions) {
      const scratch = name === granted ? main : `${main}_${this.all.length}`;
      this.scratchNames.set(name, scratch);
      if (scratch !== main) this.all.push(scratch);
      if (scratch !== main && first !== 'create-database') this.given.push(scratch);
    }
  }

  /** Of a text without comments. */
  renamed(sql: string): string {
    if (![...this.scratchNames.keys()].some((name) => sql.includes(name))) return sql;
    const tokens = tokenize(sql, this.grammar);
    return tokens
      .filter(({ value }, at) => this.scratchNames.has(value) && this.namesDatabase(sql, tokens, at))
      .reduceRight((text, token) => replaced(text, token, this.scratchNames.get(token.value) ?? ''), sql);
  }

  /** What a server said or was sent, with the names that the user wrote. */
  restored(text: string): string {
    const written = new Map([...this.scratchNames].map(([name, scratch]) => [scratch, name]));
    return text.replace(new RegExp(`${this.main}(_\\d+)?`, 'g'), (scratch) => written.get(scratch) ?? scratch);
  }

  /** A table or an alias may have the database's name, so the reader is asked what the word is. */
  private namesDatabase(sql: string, tokens: Token[], at: number): boolean {
    const before = tokens[at - 1]?.keyword ?? '';
    const qualifies = tokens[at + 1]?.keyword === '.';
    if (qualifies && before === 'REFERENCES') return true;
    if (!qualifies && !BEFORE_NAME.has(before)) return false;
    const statement = parseStatement(replaced(sql, tokens[at] as Token, this.main), this.grammar);
    if (statement.kind === 'create-database' || statement.kind === 'drop-database') return statement.name === this.main;
    return nodesIn(statement).some((node) => node.database === this.main);
  }
}

function replaced(sql: string, { start, end }: Token, name: string): string {
  const space = /\w/.test(sql.charAt(start - 1)) ? ' ' : '';
  return sql.slice(0, start) + space + name + sql.slice(end);
}
