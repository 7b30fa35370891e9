import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import type { IsolationLevel } from '../../sql/ast/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import { defaultCollation } from '../values/index.js';
import { isFollowed } from './other-variables.js';

/** Values as SHOW VARIABLES prints them, by lower-case name. */
export type Variables = Map<string, string>;

interface Variable {
  initial: string | ((dialect: Dialect) => string);
  /** The allowed values, which may also be given by number. */
  choices?: string[];
  /** Fixed when the server starts. */
  readOnly?: boolean;
  exists?: (dialect: Dialect) => boolean;
}

const SWITCH = ['OFF', 'ON'];
const LEVELS = ['READ-UNCOMMITTED', 'READ-COMMITTED', 'REPEATABLE-READ', 'SERIALIZABLE'];
const defaultModes = ({ defaults }: Dialect): string =>
  [
    defaults.onlyFullGroupByDefault && 'ONLY_FULL_GROUP_BY',
    defaults.strictModeByDefault && 'STRICT_TRANS_TABLES',
    defaults.zeroDatesRefused && 'NO_ZERO_IN_DATE,NO_ZERO_DATE',
    defaults.strictModeByDefault && 'ERROR_FOR_DIVISION_BY_ZERO',
    'NO_ENGINE_SUBSTITUTION',
  ]
    .filter(Boolean)
    .join();
const serverCollation = (dialect: Dialect): string => defaultCollation('utf8mb4', dialect).name;

export const ISOLATION = 'transaction_isolation';
export const READ_ONLY = 'transaction_read_only';
const OLD_NAMES = new Map([
  ['tx_isolation', ISOLATION],
  ['tx_read_only', READ_ONLY],
]);

const VARIABLES = new Map<string, Variable>(
  Object.entries<Variable>({
    auto_increment_increment: { initial: '1' },
    auto_increment_offset: { initial: '1' },
    autocommit: { initial: 'ON', choices: SWITCH },
    binlog_format: { initial: 'ROW', choices: ['MIXED', 'STATEMENT', 'ROW'] },
    binlog_row_image: { initial: 'FULL', choices: ['MINIMAL', 'NOBLOB', 'FULL'] },
    character_set_client: { initial: 'utf8mb4' },
    character_set_connection: { initial: 'utf8mb4' },
    character_set_results: { initial: 'utf8mb4' },
    character_set_server: { initial: 'utf8mb4' },
    collation_connection: { initial: serverCollation },
    collation_server: { initial: serverCollation },
    cte_max_recursion_depth: { initial: '1000', exists: ({ grammar }) => grammar.commonTableExpressions },
    default_storage_engine: { initial: 'InnoDB' },
    foreign_key_checks: { initial: 'ON', choices: SWITCH },
    innodb_autoinc_lock_mode: {
      initial: (dialect) => (dialect.defaults.interleavedAutoIncrement ? '2' : '1'),
      choices: ['0', '1', '2'],
      readOnly: true,
    },
    innodb_deadlock_detect: { initial: 'ON', choices: SWITCH },
    innodb_lock_wait_timeout: { initial: '50' },
    innodb_locks_unsafe_for_binlog: {
      initial: 'OFF',
      choices: SWITCH,
      readOnly: true,
      exists: (dialect) => !dialect.defaults.unsafeForBinlogRemoved,
    },
    innodb_native_foreign_keys: {
      initial: 'OFF',
      choices: SWITCH,
      readOnly: true,
      exists: (dialect) => dialect.locking.sqlLayerForeignKeys,
    },
    innodb_print_all_deadlocks: { initial: 'OFF', choices: SWITCH },
    innodb_rollback_on_timeout: { initial: 'OFF', choices: SWITCH, readOnly: true },
    innodb_snapshot_isolation: {
      initial: ({ defaults }) => (defaults.snapshotIsolationByDefault ? 'ON' : 'OFF'),
      choices: SWITCH,
      exists: ({ defaults }) => defaults.snapshotIsolationVariable,
    },
    innodb_status_output_locks: { initial: 'OFF', choices: SWITCH },
    innodb_table_locks: { initial: 'ON', choices: SWITCH },
    lock_wait_timeout: { initial: '31536000' },
    log_bin: {
      initial: ({ defaults }) => (defaults.binaryLogByDefault ? 'ON' : 'OFF'),
      choices: SWITCH,
      readOnly: true,
    },
    lower_case_table_names: { initial: '0', readOnly: true },
    max_sp_recursion_depth: { initial: '0' },
    note_verbosity: { initial: 'basic,explain' },
    sql_auto_is_null: { initial: 'OFF', choices: SWITCH },
    sql_log_bin: { initial: 'ON', choices: SWITCH },
    sql_mode: { initial: defaultModes },
    sql_notes: { initial: 'ON', choices: SWITCH },
    time_zone: { initial: 'SYSTEM' },
    [ISOLATION]: {
      initial: 'REPEATABLE-READ',
      choices: LEVELS,
      exists: (dialect) => dialect.defaults.transactionIsolationVariable,
    },
    [READ_ONLY]: {
      initial: 'OFF',
      choices: SWITCH,
      exists: (dialect) => dialect.defaults.transactionIsolationVariable,
    },
    tx_isolation: { initial: '', choices: LEVELS, exists: (dialect) => !dialect.defaults.txIsolationVariableRemoved },
    tx_read_only: { initial: '', choices: SWITCH, exists: (dialect) => !dialect.defaults.txIsolationVariableRemoved },
    unique_checks: { initial: 'ON', choices: SWITCH },
    version: {
      initial: ({ number }) => `${Math.trunc(number / 10000)}.${Math.trunc(number / 100) % 100}.${number % 100}`,
      readOnly: true,
    },
    version_comment: { initial: 'simulated by LockLens', readOnly: true },
    xa_detach_on_prepare: {
      initial: 'ON',
      choices: SWITCH,
      exists: ({ locking }) => locking.preparedTransactionsDetach,
    },
  }),
);

/** An unknown variable that looks like these is a slip, which the server would refuse. */
const MISSPELLED = /isol|auto_?com|foreign/;

export function initialVariables(dialect: Dialect): Variables {
  return new Map(
    [...VARIABLES].map(([name, { initial }]) => [name, typeof initial === 'string' ? initial : initial(dialect)]),
  );
}

export function isKnownVariable(name: string): boolean {
  return VARIABLES.has(name);
}

export function isReadOnlyVariable(name: string): boolean {
  return VARIABLES.get(name)?.readOnly === true;
}

export function isSwitch(name: string): boolean {
  return VARIABLES.get(name)?.choices === SWITCH;
}

export function variableExists(name: string, dialect: Dialect): boolean {
  const variable = VARIABLES.get(name);
  return variable ? (variable.exists?.(dialect) ?? true) : !MISSPELLED.test(name);
}

/** The name that a variable is kept under; an error if this version lacks it. */
export function storedName(name: string, dialect: Dialect): string {
  if (!variableExists(name, dialect))
    throw new SqlError(ER.UNKNOWN_SYSTEM_VARIABLE, `Unknown system variable '${name}'`);
  return OLD_NAMES.get(name) ?? name;
}

/** The value as it is kept; an error if the variable cannot have it. */
export function storedValue(name: string, text: string): string {
  const upper = text.toUpperCase();
  if (!isFollowed(name, text, VARIABLES.has(name))) throw new Unmodelled(`${name} = ${text}`);
  const choices = VARIABLES.get(name)?.choices;
  if (!choices) return name === 'sql_mode' ? upper : text;
  const spelled = choices === SWITCH ? upper.replace(/^TRUE$/, 'ON').replace(/^FALSE$/, 'OFF') : upper;
  const choice = choices.find((candidate, number) => candidate === spelled || `${number}` === spelled);
  if (choice === undefined)
    throw new SqlError(ER.WRONG_VALUE_FOR_VAR, `Variable '${name}' can't be set to the value of '${text}'`);
  return choice;
}

export function isolationOf(value: string): IsolationLevel {
  return value.replace('-', ' ') as IsolationLevel;
}

export function isolationValue(level: IsolationLevel): string {
  return level.replace(' ', '-');
}
