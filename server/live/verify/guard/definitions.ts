// The parts of CREATE TABLE and ALTER TABLE that bear on no lock, and so are not in the statement's tree.
import type { Grammar } from '../../../dialect/index.js';
import { parseStatement, type Token, tokenize } from '../../../sql/index.js';

/** Each option, with the one value that it may have. */
const OPTIONS = new Map<string, { only?: string; fault: string }>([
  ['ENGINE', { only: 'innodb', fault: 'Only InnoDB tables are allowed: other engines can reach files and servers.' }],
  ['SECONDARY_ENGINE', { fault: 'A secondary engine keeps the table outside the scratch database.' }],
  ['DIRECTORY', { fault: 'DATA DIRECTORY and INDEX DIRECTORY write files elsewhere on the server.' }],
  ['TABLESPACE', { only: 'innodb_file_per_table', fault: 'A tablespace is shared with other databases.' }],
  ['CONNECTION', { fault: 'CONNECTION names another server.' }],
  ['ENCRYPTION', { only: 'n', fault: "ENCRYPTION uses the server's keyring." }],
]);

/** A tree may leave out the table of a foreign key that has no effect, or of an exchanged partition. */
const BEFORE_TABLE = new Set(['REFERENCES', 'TABLE']);

export function definitionFault(sql: string, grammar: Grammar, databases: string[]): string | undefined {
  const tokens = tokenize(sql, grammar);
  for (const [at, token] of tokens.entries()) {
    const [next, second] = [tokens[at + 1], tokens[at + 2]];
    if (BEFORE_TABLE.has(token.keyword) && second?.keyword === '.' && !databases.includes(next?.value ?? ''))
      return otherSchemaFault(next?.value ?? '');
    if (token.keyword === 'UNION' && (next?.keyword === '=' || (next?.keyword === '(' && second?.keyword !== 'SELECT')))
      return 'The UNION option names other tables.';
    const option = OPTIONS.get(token.keyword);
    const value = (next?.keyword === '=' ? second : next)?.value.toLowerCase();
    if (option && value !== option.only && !isName(token, sql, grammar)) return option.fault;
  }
  return undefined;
}

/** A column may be called `engine`. Then the statement reads as well with the word in backticks. */
function isName({ start, end, value }: Token, sql: string, grammar: Grammar): boolean {
  const { kind } = parseStatement(`${sql.slice(0, start)}\`${value}\`${sql.slice(end)}`, grammar);
  return kind === 'create-table' || kind === 'alter-table';
}

export function otherSchemaFault(database: string): string {
  return `It names the database ${database}, which is not the transcript's own.`;
}
