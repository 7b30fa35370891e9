import type { Statement, TableName } from '../../../sql/ast/index.js';
import { parseStatement, tablesOf, tokenize } from '../../../sql/index.js';
import { wordSet } from '../../../sql/lex/keywords.js';
import { definitionFault, otherSchemaFault } from './definitions.js';
import { functionFault } from './functions.js';
import { textFault, withoutComments } from './text.js';
import { assignmentFault, plainString, scopeFault, type UserVariables } from './variables.js';

export interface Surroundings {
  version: number;
  variables: UserVariables;
}

type Rule<S> = (statement: S, sql: string, around: Surroundings) => string | undefined;

/** The server's own views of its locks, which a plain SELECT may read. */
const LOCK_VIEWS = wordSet(`
  performance_schema.data_locks performance_schema.data_lock_waits performance_schema.metadata_locks
  information_schema.innodb_trx information_schema.innodb_locks information_schema.innodb_lock_waits
`);

const allow = (): undefined => undefined;
const refuseDatabase = (): string => 'It works on a whole database. Leave it out: the transcript gets one of its own.';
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
  'create-table': (_, sql, { version }) => definitionFault(sql, version),
  'alter-table': (_, sql, { version }) => definitionFault(sql, version),
  'flush-tables': ({ tables }) =>
    tables.length > 0 ? undefined : 'FLUSH TABLES with no table named acts on the whole server.',
  use: () => 'USE would leave the scratch database.',
  'create-database': refuseDatabase,
  'drop-database': refuseDatabase,
  'create-program': ({ type }) => refuseBody(`a ${type}`),
  call: () => refuseBody('a procedure'),
  signal: allow,
  'get-diagnostics': () => 'GET DIAGNOSTICS would read what the replay itself did. Leave it out.',
  xa: () => 'A prepared XA transaction would outlive the replay. Write BEGIN and COMMIT.',
  'create-object': ({ type }) => refuseBody(type === 'event' ? 'an event' : `a ${type}`),
  // With no stored function of that name, DROP FUNCTION unloads one of the server's.
  'drop-program': ({ type }) => `The scratch database can have no ${type} to drop. Leave this out.`,
  'drop-object': ({ type }) => `The scratch database can have no ${type} to drop. Leave this out.`,
  unmodelled: ({ what }) => `LockLens does not model ${what}, so it cannot tell what this would reach.`,
  invalid: ({ message }) => `LockLens could not read it: ${message}`,
};

/** Why a statement may not be sent, if it may not. `sql` is what `withoutComments` gave. */
export function statementFault(sql: string, around: Surroundings): string | undefined {
  const statement = parseStatement(sql, around.version);
  return (
    (RULES[statement.kind] as Rule<Statement>)(statement, sql, around) ??
    textFault(sql, around.version) ??
    tableFault(statement) ??
    functionFault(statement)
  );
}

export function isLockView({ database, name }: TableName): boolean {
  return LOCK_VIEWS.has(`${database}.${name}`.toLowerCase());
}

function tableFault(statement: Statement): string | undefined {
  const onlyShows = statement.kind === 'select' && !statement.into;
  const { database } = tablesOf(statement).find((table) => table.database && !(onlyShows && isLockView(table))) ?? {};
  return database && otherSchemaFault(database);
}

function setFault({ items }: Statement & { kind: 'set' }, sql: string, around: Surroundings): string | undefined {
  const fault = items.map((item) => assignmentFault(item, around.variables)).find(Boolean);
  if (fault || !items.some(({ kind }) => kind === 'names')) return fault;
  const takesServers = tokenize(sql, around.version).some(({ keyword }) => /^CHAR(SET|ACTER)$/.test(keyword));
  return takesServers ? "SET CHARACTER SET takes the server's character set. Write SET NAMES utf8mb4." : undefined;
}

function prepareFault({ text }: Statement & { kind: 'prepare' }, _: string, around: Surroundings): string | undefined {
  for (const sql of around.variables.valuesOf(text).map(plainString)) {
    if (sql === undefined) return 'The text to prepare is not known beforehand. Write it as one string.';
    if (parseStatement(sql, around.version).kind === 'prepare') return 'The text to prepare is itself a PREPARE.';
    if (withoutComments(sql, around.version).trim() !== sql.trim()) return 'The text to prepare has a comment in it.';
    const fault = statementFault(sql, around);
    if (fault) return `In the text to prepare: ${fault}`;
  }
  return undefined;
}
