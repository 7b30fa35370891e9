import type { Grammar } from '../../../dialect/index.js';
import type { Statement, TableName } from '../../../sql/ast/index.js';
import { parseStatement, tokenize } from '../../../sql/index.js';
import { wordSet } from '../../../sql/lex/keywords.js';
import { definitionFault, otherSchemaFault } from './definitions.js';
import { functionFault } from './functions.js';
import { nodesIn, statementsIn } from './nodes.js';
import { textFault, withoutComments } from './text.js';
import { assignmentFault, plainString, scopeFault, type UserVariables } from './variables.js';

export interface Surroundings {
  grammar: Grammar;
  variables: UserVariables;
  /** The scratch databases. */
  databases: string[];
  /** The transcript's own stored functions, in upper case. */
  functions: Set<string>;
}

type Rule<S> = (statement: S, sql: string, around: Surroundings) => string | undefined;

/** The server's own views of its locks, which a plain SELECT may read, as it may all of information_schema. */
const LOCK_VIEWS = wordSet(`
  performance_schema.data_locks performance_schema.data_lock_waits performance_schema.metadata_locks
`);

const definition: Rule<Statement> = (_, sql, { grammar, databases }) => definitionFault(sql, grammar, databases);
const allow = (): undefined => undefined;
const ownDatabase: Rule<{ name: string }> = ({ name }, _, { databases }) =>
  databases.includes(name) ? undefined : otherSchemaFault(name);
const refuseBody = (what: string): string =>
  `LockLens does not read the body of ${what}, so it cannot tell what that would reach.`;

/** A kind of statement that is added to the reader does not compile until it has a rule here. */
const RULES: { [Kind in Statement['kind']]: Rule<Statement & { kind: Kind }> } = {
  select: allow,
  insert: allow,
  update: allow,
  delete: allow,
  do: allow,
  begin: allow,
  commit: allow,
  rollback: allow,
  savepoint: allow,
  'rollback-to-savepoint': allow,
  'release-savepoint': allow,
  'lock-tables': allow,
  'unlock-tables': allow,
  'show-variables': allow,
  'show-engine-status': allow,
  'show-tables': allow,
  'show-create-table': allow,
  execute: allow,
  deallocate: allow,
  'drop-table': allow,
  'truncate-table': allow,
  'rename-table': allow,
  'analyze-table': allow,
  'optimize-table': allow,
  empty: allow,
  set: setFault,
  'set-transaction': ({ scope }) => scopeFault(scope),
  prepare: prepareFault,
  'create-table': definition,
  'alter-table': definition,
  'flush-tables': ({ tables }) =>
    tables.length > 0 ? undefined : 'FLUSH TABLES with no table named acts on the whole server.',
  use: allow,
  'create-database': (statement, sql, around) =>
    ownDatabase(statement, sql, around) ?? definition(statement, sql, around),
  'drop-database': ownDatabase,
  'create-program': allow,
  call: allow,
  signal: allow,
  'get-diagnostics': allow,
  xa: () => 'A prepared XA transaction would outlive the replay. Write BEGIN and COMMIT.',
  'create-view': allow,
  'drop-view': allow,
  'create-object': () => refuseBody('an event'),
  'drop-program': allow,
  'drop-object': ({ type }) => `The scratch database can have no ${type} to drop. Leave this out.`,
  unmodelled: ({ what }) => `LockLens does not model ${what}, so it cannot tell what this would reach.`,
  invalid: ({ message }) => `LockLens could not read it: ${message}`,
};

/** Why a statement may not be sent, if it may not. `sql` is what `withoutComments` gave. */
export function statementFault(sql: string, around: Surroundings): string | undefined {
  const statement = parseStatement(sql, around.grammar);
  const ruled = ({ statement: each, sql: text }: { statement: Statement; sql: string }): string | undefined =>
    (RULES[each.kind] as Rule<Statement>)(each, text, around);
  const unread = nodesIn(statement).filter(({ kind }) => kind === 'unmodelled' || kind === 'invalid');
  const parts = [
    ...statementsIn(statement, sql),
    ...unread.map((node) => ({ statement: node as unknown as Statement, sql })),
  ];
  return (
    parts.map(ruled).find(Boolean) ??
    textFault(sql, around.grammar) ??
    databaseFault(statement, around.databases) ??
    functionFault(statement, around.functions)
  );
}

export function describesServer({ database = '', name }: TableName): boolean {
  return database.toLowerCase() === 'information_schema' || LOCK_VIEWS.has(`${database}.${name}`.toLowerCase());
}

function databaseFault(statement: Statement, databases: string[]): string | undefined {
  const onlyShows = statement.kind === 'select' && !statement.into;
  // A column can reach no table but those that the statement names.
  const names = nodesIn(statement).filter(({ kind, database }) => database !== undefined && kind !== 'column');
  const other = (names as unknown as Required<TableName>[]).find(
    (name) => !databases.includes(name.database) && !(onlyShows && describesServer(name)),
  );
  return other && otherSchemaFault(other.database);
}

function setFault({ items }: Statement & { kind: 'set' }, sql: string, around: Surroundings): string | undefined {
  const fault = items.map((item) => assignmentFault(item, around.variables)).find(Boolean);
  if (fault || !items.some(({ kind }) => kind === 'names')) return fault;
  const takesServers = tokenize(sql, around.grammar).some(({ keyword }) => /^CHAR(SET|ACTER)$/.test(keyword));
  return takesServers ? "SET CHARACTER SET takes the server's character set. Write SET NAMES utf8mb4." : undefined;
}

function prepareFault({ text }: Statement & { kind: 'prepare' }, _: string, around: Surroundings): string | undefined {
  for (const sql of around.variables.valuesOf(text).map(plainString)) {
    if (sql === undefined) return 'The text to prepare is not known beforehand. Write it as one string.';
    if (parseStatement(sql, around.grammar).kind === 'prepare') return 'The text to prepare is itself a PREPARE.';
    if (withoutComments(sql, around.grammar).trim() !== sql.trim()) return 'The text to prepare has a comment in it.';
    const fault = statementFault(sql, around);
    if (fault) return `In the text to prepare: ${fault}`;
  }
  return undefined;
}
